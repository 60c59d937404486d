use gibbs_models::{Design, ModelError, Prior};
use inverse_cdf::normal;
use metropolis_models::{BinaryRegression, LogDensity};
use proptest::prelude::*;

use crate::seeded;

/// A slope, a rare dummy, a rare dummy that was centred, and perhaps a constant. Few values, so that
/// rows repeat.
fn rows(has_intercept: bool, cells: &[(u8, u8, bool)]) -> Vec<Vec<f64>> {
    let row = |&(x, level, _): &(u8, u8, bool)| {
        let values =
            [1e3 + f64::from(x), f64::from(level == 0), 3.0 * f64::from(level == 1) - 0.3, 2.0];
        values[..3 + usize::from(has_intercept)].to_vec()
    };
    cells.iter().map(row).collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_density_is_the_plain_sum_and_the_gradient_is_its_slope(
        cells in prop::collection::vec((0..40_u8, 0..9_u8, any::<bool>()), 1..700),
        has_intercept: bool,
        is_probit: bool,
        point in prop::array::uniform4(-30.0..30.0_f64),
    ) {
        let (rows, size) = (rows(has_intercept, &cells), 3 + usize::from(has_intercept));
        let (values, response) = (rows.concat(), Vec::from_iter(cells.iter().map(|it| f64::from(it.2))));
        let prior = Prior::independent(&vec![0.5; size], &vec![2.0; size]).unwrap();
        let make = if is_probit { BinaryRegression::probit } else { BinaryRegression::logistic };
        let density = make(Design::from_rows(size, &values).unwrap(), &response, &prior).unwrap();
        let plain = |point: &[f64]| {
            let dot = |row: &[f64], with: &[f64]| row.iter().zip(with).map(|(a, b)| a * b).sum::<f64>();
            let beta = Vec::from_iter(density.basis().unwrap().chunks(size).map(|row| dot(row, point)));
            let margins = rows.iter().zip(&response).map(|(row, y)| (2.0 * y - 1.0) * dot(row, &beta));
            let likelihood: f64 = margins.map(|it| if is_probit { normal::log_cdf(it) } else { -(-it).exp().ln_1p() }).sum();
            likelihood - beta.iter().map(|it| (it - 0.5).powi(2) / 8.0).sum::<f64>()
        };

        // Lane j + 1 is a small step along coordinate j, and lane 7 is broken.
        let entry = |j: usize, lane: usize| if lane == 7 { f64::NAN } else { point[j] + 1e-5 * f64::from(lane == j + 1) };
        let points = Vec::from_iter((0..size).map(|j| std::array::from_fn(|lane| entry(j, lane))));
        let mut gradients = points.clone();
        let levels = density.evaluate(&points, &mut gradients, &mut Vec::new());
        prop_assert!((levels[0] - plain(&point)).abs() < 1e-9 * (1.0 + levels[0].abs()));
        prop_assert_eq!(levels[0], levels[6]);
        prop_assert!(levels[7].is_nan());
        for (j, slopes) in gradients.iter().enumerate() {
            let found = (levels[j + 1] - levels[0]) / 1e-5;
            prop_assert!((found - 0.5 * (slopes[0] + slopes[j + 1])).abs() < 1e-5, "{j}: {found}");
        }
    }
}

/// The check looks at a few rows first, which must not hide what the others show, or invent it.
#[test]
fn a_flat_prior_is_refused_exactly_when_a_rare_level_separates() {
    let values = Vec::from_iter(
        (0..5000).flat_map(|row| [1.0, f64::from(row % 17), f64::from(row % 1700 == 5)]),
    );
    let mut response = Vec::from_iter((0..5000).map(|row| f64::from(row % 3 == 0)));
    let make = |response: &[f64]| {
        BinaryRegression::logistic(Design::from_rows(3, &values).unwrap(), response, &Prior::flat())
    };
    assert!(make(&response).is_ok());
    response[3405] = 0.0;
    assert!(matches!(make(&response), Err(ModelError::Separated { columns }) if columns == [2]));
}
