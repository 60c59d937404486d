//! Group terms in every family, against methods that share nothing with the sampler.

use std::f64::consts::TAU;

use cud_drivers::Stream;
use inverse_cdf::{gamma, logistic, normal};
use nalgebra::Complex;
use ubmcqmc_fit::{Column, Data, Family, Fitter, Pooled, Sampler, Specification, fit};

use crate::calibration::{assert_uniform, bins, is_usable};
use crate::grouped_models::{MODELS, Model, table};

const PURPOSE: u32 = u32::from_be_bytes(*b"test");
const RESPONSE: [f64; 9] = [2.0, 0.0, 1.0, 2.0, 1.0, 1.0, 2.0, 0.0, 2.0];
const BATCHES: usize = 40;
const DRAWS: usize = 15_000;

/// The mean and sd of each parameter, effect and prediction, from draws of the prior that the likelihood weights.
fn by_importance(model: &Model) -> Vec<[Pooled; 2]> {
    let stream = &mut Stream::new(1, 0, 0, PURPOSE);
    let batch = |_| {
        let (mut total, mut sums) = (0.0, Vec::new());
        for _ in 0..DRAWS {
            let truth = model.draw(stream);
            let weight = RESPONSE
                .iter()
                .enumerate()
                .map(|(row, &y)| model.log_likelihood(&truth, row, model.response(y)))
                .sum::<f64>()
                .exp();
            let predictions = [0, 1]
                .map(|row| model.mean_response(&truth, model.predictor(&truth, row, row == 1)));
            let values = [&truth.parameters[..], &truth.effects, &predictions].concat();
            sums.resize(values.len(), [0.0; 2]);
            total += weight;
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, it)| *sum = [sum[0] + weight * it, sum[1] + weight * it * it]);
        }
        Vec::from_iter(sums.iter().map(|[first, second]| {
            [first / total, (second / total - (first / total).powi(2)).sqrt()]
        }))
    };
    let batches = Vec::from_iter((0..BATCHES).map(batch));
    let pooled = |j: usize, part: usize| {
        Pooled::from_replicates(&Vec::from_iter(batches.iter().map(|it| it[j][part]))).unwrap()
    };
    (0..batches[0].len()).map(|j| [pooled(j, 0), pooled(j, 1)]).collect()
}

/// Tolerance: 4.5 combined standard errors.
#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn parameters_effects_and_predictions_agree_with_importance_sampling() {
    for (model, sampler) in MODELS.iter().flat_map(|it| [(it, Sampler::Auto), (it, Sampler::Gibbs)])
    {
        let mut given = model.specification(1);
        given.sampler = sampler;
        // On so few levels, and above all on nested ones, a rare pair of the scan meets later than its pilot foresees.
        given.burn_in = (sampler == Sampler::Gibbs).then_some(400);
        // Its sds of effects are noisier too, since it has no control variates.
        given.tolerance = Some(if sampler == Sampler::Gibbs { 0.003 } else { 0.005 });
        given.replicates = Some(40);
        let report = Fitter::new(&given)
            .unwrap()
            .fit(table(&RESPONSE.map(|y| model.response(y)), usize::MAX), Some(table(&[0.0; 2], 1)))
            .unwrap();
        let mut ours = Vec::from_iter(report.parameters().iter().map(|it| [it.mean(), it.sd()]));
        ours.extend(report.group_effects().iter().map(|it| [it.mean, it.sd]));
        ours.extend(report.predictions().iter().filter_map(|it| match it.probabilities() {
            [lowest, ..] => Some([lowest.mean, lowest.sd]),
            [] => Some([it.sd()?.derived(it.mean?, it.mcse_mean?), it.sd()?]),
        }));
        assert_eq!(
            Vec::from_iter(report.predictions().iter().map(|it| it.new_levels().is_empty())),
            [true, false]
        );
        let mut exact = by_importance(model);
        // With so few rows, a lognormal mean response has no mean of its own, and the report gives none.
        exact.truncate(exact.len() - 2 * usize::from(model.family == Family::Lognormal));
        assert_eq!(ours.len(), exact.len());
        // With so few rows and levels, a mean count's square has too long a tail for either method, and so has a new level's count.
        let count = 2 * ours.len()
            - 3 * usize::from(matches!(
                model.family,
                Family::Poisson | Family::NegativeBinomial | Family::Gamma
            ));
        for (at, (ours, exact)) in
            ours.as_flattened()[..count].iter().zip(exact.as_flattened()).enumerate()
        {
            let error = ours.standard_error().hypot(exact.standard_error());
            assert!(
                (ours.value() - exact.value()).abs() < 4.5 * error && error < 0.03,
                "{}, {sampler:?}, value {at}: {ours:?} and {exact:?}",
                model.family
            );
        }
    }
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn every_family_is_calibrated() {
    assert_calibrated(&MODELS, Sampler::Auto);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn the_scan_is_calibrated() {
    let families = [Family::Linear, Family::Logistic, Family::Ordinal, Family::Beta];
    assert_calibrated(MODELS.iter().filter(|it| families.contains(&it.family)), Sampler::Gibbs);
}

/// Each level has two rows of one trial.
#[test]
fn quadrature_is_calibrated() {
    const ROWS: usize = 100;
    let simulate = |seed: u64| {
        let stream = &mut Stream::new(seed, 0, 0, PURPOSE);
        let truth =
            [normal::quantile(stream.uniform()), gamma::quantile(8.0, stream.uniform()) / 2.0];
        let effects =
            Vec::from_iter((0..ROWS / 2).map(|_| truth[1] * normal::quantile(stream.uniform())));
        let y = (0..ROWS)
            .map(|row| f64::from(stream.uniform() < logistic::cdf(truth[0] + effects[row / 2])));
        let columns =
            [Column::numbers("y", y), Column::numbers("g", (0..ROWS).map(|row| (row / 2) as f64))];
        let mut given = Specification::new("y ~ (1 | g)");
        given.prior_sd = Some(1.0);
        given.priors = vec!["sd ~ gamma(8, 2)".to_owned()];
        given.tolerance = Some(0.05);
        given.seed = Some(seed);
        let report = fit(&given, Data::columns(columns)).unwrap();
        // The choice depends on the data alone, and so biases nothing.
        report.to_string().contains("with quadrature").then(|| bins(&report, &truth))
    };
    assert_uniform(Family::Logistic, &Vec::from_iter((0..120).filter_map(simulate)));
}

fn assert_calibrated<'a>(models: impl IntoIterator<Item = &'a Model>, sampler: Sampler) {
    const ROWS: usize = 18;
    for model in models {
        let simulate = |seed: u64| {
            let stream = &mut Stream::new(seed, 0, 0, PURPOSE);
            let truth = model.draw(stream);
            // Both filters depend on the data alone, and so bias nothing.
            let y = Vec::from_iter((0..ROWS).map(|row| model.simulate(&truth, row, stream)));
            let has_all =
                model.family != Family::Ordinal || (0..3).all(|it| y.contains(&f64::from(it)));
            (has_all && y.iter().all(|&it| it < 1000.0 && is_usable(model.family, it))).then(|| {
                let mut given = model.specification(seed);
                given.sampler = sampler;
                // Sharp data on three levels make a deep funnel, in which pairs meet late.
                let burn_in =
                    if model.has_stated_priors() || sampler == Sampler::Gibbs { 75 } else { 25 };
                (given.points, given.replicates, given.burn_in, given.steps) =
                    (Some(32), Some(4), Some(burn_in), Some(16));
                let report = fit(&given, table(&y, ROWS));
                bins(&report.unwrap_or_else(|it| panic!("{it}: {y:?}")), &truth.parameters)
            })
        };
        assert_uniform(model.family, &Vec::from_iter((0..140).filter_map(simulate)));
    }
}

/// In a cyclic design, each frequency along the levels has its own 2 × 2 precision. So the marginal likelihood is a short
/// product, although the two groupings are crossed too densely to factor. Tolerance: 4.5 standard errors.
#[test]
fn densely_crossed_groupings_agree_with_quadrature() {
    const LEVELS: usize = 400;
    const SHIFTS: [usize; 6] = [0, 1, 13, 71, 158, 301];
    let stream = &mut Stream::new(1, 0, 0, PURPOSE);
    let mut scores =
        |count: usize| Vec::from_iter((0..count).map(|_| normal::quantile(stream.uniform())));
    let cells =
        Vec::from_iter((0..LEVELS).flat_map(|a| SHIFTS.map(|shift| [a, (a + shift) % LEVELS])));
    let (effects, noise) = ([scores(LEVELS), scores(LEVELS)], scores(cells.len()));
    let y = Vec::from_iter(
        cells
            .iter()
            .zip(noise)
            .map(|([a, c], noise)| effects[0][*a] + 0.6 * effects[1][*c] + noise),
    );

    let wave = |frequency: usize, place: usize| {
        Complex::from_polar(1.0, TAU * (frequency * place) as f64 / LEVELS as f64)
    };
    let spectrum = Vec::from_iter((0..LEVELS).map(|frequency| {
        let total = |side: usize| {
            cells
                .iter()
                .zip(&y)
                .map(|(cell, y)| wave(frequency, cell[side]) * y)
                .sum::<Complex<f64>>()
        };
        let overlap: Complex<f64> = SHIFTS.iter().map(|&shift| wave(frequency, shift)).sum();
        [
            total(0).norm_sqr(),
            total(1).norm_sqr(),
            (total(0) * overlap * total(1).conj()).re,
            overlap.norm_sqr(),
        ]
    }));
    let squares: f64 = y.iter().map(|y| y * y).sum();
    let log_density = |[first, second, variance]: [f64; 3]| {
        let [p, q] = [first, second].map(|sd| SHIFTS.len() as f64 + variance / (sd * sd));
        let of_frequency = |[a, c, cross, overlap]: &[f64; 4]| {
            let determinant = p * q - overlap;
            (q * a + p * c - 2.0 * cross) / (determinant * LEVELS as f64 * variance)
                - (determinant * (first * second / variance).powi(2)).ln()
        };
        // The flat prior of the intercept takes up all of frequency 0.
        let of_mean =
            spectrum[0][0] / (y.len() as f64 * variance) - (y.len() as f64 / variance).ln();
        let likelihood = spectrum[1..].iter().map(of_frequency).sum::<f64>() + of_mean
            - squares / variance
            - y.len() as f64 * variance.ln();
        0.5 * likelihood - first - second - 3.0 * variance.ln() - 1.0 / variance
    };
    let grid = Vec::from_iter((0..25 * 25 * 25).map(|at: i32| {
        let [i, j, k] = [at / 625, at / 25 % 25, at % 25].map(|it| f64::from(it - 12));
        [1.0 + 0.03 * i, 0.6 + 0.02 * j, 1.0 + 0.025 * k]
    }));
    let peak = log_density([1.0, 0.6, 1.0]);
    let weights = Vec::from_iter(grid.iter().map(|&it| (log_density(it) - peak).exp()));
    let mean = |f: &dyn Fn(&[f64; 3]) -> f64| {
        grid.iter().zip(&weights).map(|(it, weight)| f(it) * weight).sum::<f64>()
            / weights.iter().sum::<f64>()
    };

    let mut given = Specification::new("y ~ (1 | a) + (1 | c)");
    (given.flat_prior, given.group_sd_prior, given.variance_prior) =
        (true, Some(1.0), Some((2.0, 1.0)));
    (given.tolerance, given.seed) = (Some(0.02), Some(1));
    let levels =
        |name: &str, side: usize| Column::numbers(name, cells.iter().map(|it| it[side] as f64));
    let report = fit(
        &given,
        Data::columns([Column::numbers("y", y.iter().copied()), levels("a", 0), levels("c", 1)]),
    )
    .unwrap();
    for (j, parameter) in report.parameters()[1..].iter().enumerate() {
        let centre = mean(&|it| it[j]);
        for (ours, exact) in [
            (parameter.mean(), centre),
            (parameter.sd(), mean(&|it| (it[j] - centre).powi(2)).sqrt()),
        ] {
            assert!(
                (ours.value() - exact).abs() < 4.5 * ours.standard_error(),
                "{}: {ours:?} and {exact}",
                parameter.name()
            );
        }
    }
}
