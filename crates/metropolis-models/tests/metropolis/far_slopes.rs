//! A slope on a column of years, against sums over a grid.

use gibbs_models::{Checker, Design, ModelError, Prior, PriorLaw};
use inverse_cdf::normal;
use metropolis_models::{GroupTerm, GroupedSampler, Observations, RegressionModel, Tuner, Tuning};
use ubmcqmc_estimator::{Plan, Runner};

use crate::score;

const LEVELS: usize = 12;
const MEAN_YEAR: f64 = 2012.0;
const YEARS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
const RATES: [f64; 2] = [5e-4, 1.0];
/// Of the levels' slopes. With the first they may well be equal, with the second the posterior has two modes, and with the third
/// they clearly differ.
const SLOPE_SDS: [f64; 3] = [0.3, 0.62, 1.5];

/// A level's mean response at the mean year, and its slope.
fn line(level: usize, slope_sd: f64) -> [f64; 2] {
    let score = |rank: usize| normal::quantile((rank as f64 + 0.5) / LEVELS as f64);
    [2.0 * score(level), slope_sd * score(5 * level % LEVELS)]
}

/// Gives `make` a linear model with a flat prior and a known variance of 1, whose rows lie on those lines.
fn with_model<T>(
    slope_sd: f64,
    make: impl FnOnce(RegressionModel<'_>, &[GroupTerm<'_>]) -> T,
) -> T {
    let rows = || (0..LEVELS).flat_map(|level| YEARS.map(|year| (level, year)));
    let levels = Vec::from_iter(rows().map(|(level, _)| level as u32));
    let columns = Vec::from_iter(rows().flat_map(|(_, year)| [1.0, MEAN_YEAR + year]));
    let response = Vec::from_iter(rows().map(|(level, year)| {
        let [mean, slope] = line(level, slope_sd);
        mean + slope * year
    }));
    let design = Design::from_rows(2, &columns).unwrap();
    let model = RegressionModel::normal_with_known_variances(
        Observations::new(design, &response),
        &Prior::flat(),
    );
    let priors = RATES.map(|rate| PriorLaw::Exponential { rate });
    make(model, &[GroupTerm::with_priors(&levels, design, &priors, 1.0)])
}

fn sampler(slope_sd: f64) -> GroupedSampler {
    let posterior =
        with_model(slope_sd, |model, terms| model.grouped(terms)?.straightened()).unwrap();
    let tuning = posterior.tune(&Tuner::new(1)).unwrap();
    GroupedSampler::new(posterior, Tuning::from_numbers(&tuning.to_numbers()).unwrap()).unwrap()
}

/// The means of the two sds and of their correlation. The grid is in the logarithms of s, the intercept's sd, of t, the slope's
/// times the mean year, and of c, the sd at that year. A uniform correlation gives those the density c².
fn exact(slope_sd: f64) -> [f64; 3] {
    let axis = |[from, to]: [f64; 2], count: u32| {
        let step = (to / from).ln() / f64::from(count);
        (0..count).map(move |at| (from * (step * (f64::from(at) + 0.5)).exp(), step))
    };
    let sum = |a: usize, b: usize| -> f64 {
        (0..LEVELS).map(|level| line(level, slope_sd)[a] * line(level, slope_sd)[b]).sum()
    };
    let [of_means, mixed, of_slopes] = [sum(0, 0), sum(0, 1), sum(1, 1)];
    let mut sums = [0.0; 4];
    for (c, _) in axis([0.5, 12.0], 50) {
        for (ratio, _) in axis([1e-5, 1e5], 4000) {
            let t = ratio * c;
            for (s, step) in axis([(c - t).abs(), c + t], 24) {
                let slope = t / MEAN_YEAR;
                let covariance = (c * c + t * t - s * s) / (2.0 * MEAN_YEAR);
                let [a, b] = [c * c + 0.2, slope * slope + 0.1];
                let determinant = a * b - covariance * covariance;
                let squares =
                    (b * of_means + a * of_slopes - 2.0 * covariance * mixed) / determinant;
                let mass = step
                    * c
                    * c
                    * determinant.powf(-0.5 * (LEVELS - 1) as f64)
                    * (-0.5 * squares - RATES[0] * s - RATES[1] * slope).exp();
                let values = [1.0, s, slope, (c * c - s * s - t * t) / (2.0 * s * t)];
                sums.iter_mut().zip(values).for_each(|(sum, it)| *sum += mass * it);
            }
        }
    }
    [1, 2, 3].map(|at| sums[at] / sums[0])
}

/// The scores of the sds and the correlation.
fn scores(slope_sd: f64, plan: &Plan) -> Vec<f64> {
    let moments = Runner::new().moments(&sampler(slope_sd), plan).unwrap();
    moments.means()[2..].iter().zip(exact(slope_sd)).map(|(&it, exact)| score(it, exact)).collect()
}

/// Tolerance: 4.5 standard errors.
#[test]
fn the_means_are_right_whether_or_not_the_slopes_may_be_equal() {
    let plan =
        Plan::builder().points(32).replicates(40).burn_in(10).steps(50).seed(1).build().unwrap();
    for slope_sd in SLOPE_SDS {
        let scores = scores(slope_sd, &plan);
        assert!(scores.iter().all(|&it| it < 4.5), "{slope_sd}: {scores:?}");
    }
}

/// Only the state after one sweep is averaged. Tolerance: 4.5 standard errors, and without the correction some mean misses by 10.
#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn two_modes_leave_no_bias_with_a_burn_in_of_one() {
    let plan = Plan::builder().points(256).replicates(400).burn_in(1).steps(1).seed(1);
    let [corrected, uncorrected] = [true, false]
        .map(|it| scores(SLOPE_SDS[1], &plan.clone().bias_correction(it).build().unwrap()));
    assert!(corrected.iter().all(|&it| it < 4.5), "{corrected:?}");
    assert!(uncorrected.iter().any(|&it| it > 10.0), "{uncorrected:?}");
    Checker::new().sampler(&sampler(SLOPE_SDS[1])).unwrap();
}

/// Tolerance: 4.5 standard errors.
#[test]
fn the_scan_takes_one_mode_and_refuses_two() {
    let scan = |slope_sd: f64| with_model(slope_sd, |model, terms| model.scan(terms, None));
    assert!(matches!(scan(SLOPE_SDS[1]), Err(ModelError::TwoModes { parameter: 3 })));
    let plan =
        Plan::builder().points(32).replicates(40).burn_in(20).steps(30).seed(1).build().unwrap();
    let moments = Runner::new().moments(&scan(SLOPE_SDS[2]).unwrap(), &plan).unwrap();
    for (&ours, exact) in moments.means()[2..].iter().zip(exact(SLOPE_SDS[2])) {
        assert!(score(ours, exact) < 4.5, "{ours:?} and {exact}");
    }
}
