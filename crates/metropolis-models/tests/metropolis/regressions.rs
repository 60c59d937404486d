//! Each law of a `Regression`, against its textbook formula.

use gibbs_models::{Design, ModelError, Prior};
use inverse_cdf::{logistic, normal};
use metropolis_models::{Law, LogDensity, Observations, Regression};
use proptest::prelude::*;
use statrs::function::gamma::ln_gamma;

use crate::seeded;

const COLUMNS: usize = 3;
const TRIALS: f64 = 60.0;
const LAWS: [Law; 6] = [
    Law::Logistic,
    Law::Probit,
    Law::Poisson,
    Law::NegativeBinomial(0.7),
    Law::Ordinal(2),
    Law::Ordinal(5),
];

/// Of one row with the linear predictor `eta`. `rest` are the parameters after the coefficients.
fn log_likelihood(law: Law, y: f64, eta: f64, rest: &[f64]) -> f64 {
    match law {
        Law::Logistic => y * logistic::cdf(eta).ln() + (TRIALS - y) * logistic::cdf(-eta).ln(),
        Law::Probit => y * normal::log_cdf(eta) + (TRIALS - y) * normal::log_cdf(-eta),
        Law::Poisson => y * eta - eta.exp(),
        Law::NegativeBinomial(_) => {
            let (size, mean) = ((-rest[0]).exp(), eta.exp());
            ln_gamma(y + size) - ln_gamma(size)
                + size * (size / (size + mean)).ln()
                + y * (mean / (size + mean)).ln()
        }
        _ => {
            let up_to = |cut: usize| rest.get(cut).map_or(1.0, |cut| logistic::cdf(cut - eta));
            (up_to(y as usize) - (y as usize).checked_sub(1).map_or(0.0, up_to)).ln()
        }
    }
}

proptest! {
    #![proptest_config(seeded(90))]

    /// Few values, so that rows repeat. The second column is dense and the third is sparse.
    #[test]
    fn each_density_is_its_textbook_sum_and_the_gradient_is_its_slope(
        law in prop::sample::select(&LAWS[..]),
        cells in prop::collection::vec((0..60_u8, 0..9_u8, 0..=60_u8, 1..4_u8, 0..3_u8), 10..500),
        steps in prop::array::uniform6(-0.9..0.9_f64),
    ) {
        let column = |value: &dyn Fn(usize) -> f64| Vec::from_iter((0..cells.len()).map(value));
        let rows = Vec::from_iter(cells.iter().flat_map(|it| [1.0, f64::from(it.0) / 30.0, f64::from(it.1 == 0)]));
        let categories = if let Law::Ordinal(count) = law { count } else { 0 };
        let response = column(&|row| match categories {
            0 => f64::from(cells[row].2),
            _ => (if row < categories { row } else { usize::from(cells[row].2) % categories }) as f64,
        });
        let (trials, weights, offsets) = (column(&|_| TRIALS), column(&|row| 0.7 * f64::from(cells[row].3)), column(&|row| 0.3 * f64::from(cells[row].4)));
        let observations = Observations::new(Design::from_rows(COLUMNS, &rows).unwrap(), &response);
        let observations = observations.with_trials(&trials).with_weights(&weights).with_offsets(&offsets);
        let (first, covered) = if categories > 0 { (1, COLUMNS + categories - 2) } else { (0, COLUMNS) };
        let prior = Prior::independent(&vec![0.5; covered], &vec![2.0; covered]).unwrap();
        let density = Regression::new(law, observations, &prior).unwrap();
        let (size, start) = (density.dimension(), density.starting_point().unwrap());

        let dot = |row: &[f64], with: &[f64]| row.iter().zip(with).map(|(a, b)| a * b).sum::<f64>();
        let textbook = |point: &[f64]| {
            let all = Vec::from_iter(density.basis().unwrap().chunks(size).map(|row| dot(row, point)));
            let (beta, rest) = all.split_at(COLUMNS - first);
            let terms = rows.chunks(COLUMNS).enumerate().map(|(i, row)| weights[i] * log_likelihood(law, response[i], offsets[i] + dot(&row[first..], beta), rest));
            let of_dispersion = if let Law::NegativeBinomial(mean) = law { rest[0] - rest[0].exp() / mean } else { 0.0 };
            terms.sum::<f64>() + of_dispersion - all[..covered].iter().map(|it| (it - 0.5).powi(2) / 8.0).sum::<f64>()
        };

        // Lane j + 1 is a small step from lane 0 along coordinate j, and lane 7 is the start.
        let point = Vec::from_iter(start.iter().zip(steps).map(|(start, step)| start + step));
        let entry = |j: usize, lane: usize| if lane == 7 { start[j] } else { point[j] + 1e-4 * f64::from(lane == j + 1) };
        let points = Vec::from_iter((0..size).map(|j| std::array::from_fn(|lane| entry(j, lane))));
        let mut gradients = points.clone();
        let levels = density.evaluate(&points, &mut gradients, &mut Vec::new());
        prop_assert!((levels[0] - levels[7] - (textbook(&point) - textbook(start))).abs() < 1e-7, "{law:?}");
        for (j, slopes) in gradients.iter().enumerate() {
            let found = (levels[j + 1] - levels[0]) / 1e-4;
            prop_assert!((found - 0.5 * (slopes[0] + slopes[j + 1])).abs() < 1e-5 * (1.0 + found.abs()), "{law:?}, {j}: {found}");
        }
    }
}

/// A rare level that the first few rows miss, and whose response is `rare` in both its rows.
fn identified(law: Law, rare: [f64; 2]) -> Result<(), ModelError> {
    let values = Vec::from_iter(
        (0..5000).flat_map(|row| [1.0, f64::from(row % 17), f64::from(row % 2500 == 5)]),
    );
    let mut response = Vec::from_iter((0..5000).map(|row| f64::from(row % 3)));
    [response[5], response[2505]] = rare;
    Observations::new(Design::from_rows(3, &values)?, &response)
        .with_trials(&[2.0; 5000])
        .check_identified(law)
}

#[test]
fn a_level_is_separated_exactly_when_its_response_is_at_an_end() {
    let separated = Err(ModelError::Separated { columns: vec![2] });
    for (law, has_top) in [
        (Law::Poisson, false),
        (Law::NegativeBinomial(1.0), false),
        (Law::Probit, true),
        (Law::Ordinal(3), true),
    ] {
        assert_eq!(identified(law, [0.0, 0.0]), separated, "{law:?}");
        assert_eq!(
            identified(law, [2.0, 2.0]),
            if has_top { separated.clone() } else { Ok(()) },
            "{law:?}"
        );
        assert_eq!(
            [[1.0, 1.0], [0.0, 2.0]].map(|rare| identified(law, rare)),
            [Ok(()), Ok(())],
            "{law:?}"
        );
    }
}

#[test]
fn observations_that_a_law_cannot_have_are_refused() {
    for (law, rare) in [
        (Law::Poisson, -1.0),
        (Law::Poisson, 0.5),
        (Law::Poisson, f64::NAN),
        (Law::Logistic, 3.0),
        (Law::Ordinal(3), 3.0),
    ] {
        assert!(
            matches!(
                identified(law, [rare, 1.0]),
                Err(ModelError::InvalidObservation { row: 5, .. })
            ),
            "{law:?}"
        );
    }
    assert!(matches!(
        identified(Law::Ordinal(4), [1.0; 2]),
        Err(ModelError::LengthMismatch { .. })
    ));
}
