//! Simulation-based calibration (Cook, Gelman and Rubin, 2006): if the parameters are drawn from the prior and
//! the data from the model, each parameter's place in its posterior is uniform.

use cud_drivers::Stream;
use inverse_cdf::{beta, gamma, logistic, normal};
use ubmcqmc_fit::{Column, Data, Family, Report, Specification, fit};

const SIMULATIONS: u64 = 300;
const ROWS: usize = 30;
const BINS: usize = 10;
pub const TRIALS: f64 = 6.0;
const PRIOR_SD: f64 = 0.7;

/// A response for a linear predictor, given the parameters that follow the slope.
pub fn draw(family: Family, predictor: f64, rest: &[f64], stream: &mut Stream) -> f64 {
    let mut successes =
        |chance: f64| (0..TRIALS as u32).map(|_| f64::from(stream.uniform() < chance)).sum();
    match family {
        Family::Logistic => successes(logistic::cdf(predictor)),
        Family::Probit => successes(normal::cdf(predictor)),
        Family::Ordinal => {
            let uniform = stream.uniform();
            rest.iter().map(|cut| f64::from(logistic::cdf(cut - predictor) < uniform)).sum()
        }
        Family::Linear => predictor + rest[0].sqrt() * normal::quantile(stream.uniform()),
        Family::Lognormal => draw(Family::Linear, predictor, rest, stream).exp(),
        Family::Gamma => {
            predictor.exp() * rest[0] * gamma::quantile(rest[0].recip(), stream.uniform())
        }
        Family::Beta => {
            let [a, b] = [predictor, -predictor].map(|it| logistic::cdf(it) / rest[0]);
            beta::quantile(a, b, stream.uniform())
        }
        _ => {
            let factor = rest.first().map_or(1.0, |dispersion| {
                dispersion * gamma::quantile(dispersion.recip(), stream.uniform())
            });
            let mut time = 0.0;
            (0..)
                .take_while(|_| {
                    time -= stream.uniform().ln();
                    time < factor * predictor.exp()
                })
                .count() as f64
        }
    }
}

/// The families with a continuous response are tested under these statements, and the others under options.
pub fn statements(family: Family) -> Vec<String> {
    let of_spread = match family {
        Family::Lognormal => "sigma ~ normal(0, 0.5)",
        Family::Gamma | Family::Beta => "dispersion ~ gamma(3, 20)",
        _ => return Vec::new(),
    };
    vec![format!("slopes ~ student_t(7, 0, {PRIOR_SD})"), of_spread.to_owned()]
}

/// What turns a normal draw into one of that t law, and a draw of the spread.
pub fn draw_stated(family: Family, stream: &mut Stream) -> [f64; 2] {
    let widening = (3.5 / gamma::quantile(3.5, stream.uniform())).sqrt();
    let spread = match family {
        Family::Lognormal => (0.5 * normal::quantile(stream.uniform())).powi(2),
        _ => gamma::quantile(3.0, stream.uniform()) / 20.0,
    };
    [widening, spread]
}

/// Whether the family's support holds `y`, with digits to spare.
pub fn is_usable(family: Family, y: f64) -> bool {
    family != Family::Beta || (1e-100..1.0 - 1e-12).contains(&y)
}

/// Each parameter's bin. None if a category does not occur or a proportion rounds to 1, which depends on the data alone and so biases nothing.
fn simulate(family: Family, seed: u64) -> Option<Vec<usize>> {
    let stream = &mut Stream::new(seed, 0, 0, u32::from_be_bytes(*b"test"));
    let mut truth = Vec::from_iter((0..3).map(|_| PRIOR_SD * normal::quantile(stream.uniform())));
    match family {
        Family::Ordinal => truth[1..].sort_by(f64::total_cmp),
        Family::NegativeBinomial => truth[2] = -0.5 * stream.uniform().ln(),
        Family::Lognormal | Family::Gamma | Family::Beta => {
            let [widening, spread] = draw_stated(family, stream);
            truth[1] *= widening;
            truth[2] = spread;
        }
        _ => truth.truncate(2),
    }
    let (intercept, slope, rest) = if family == Family::Ordinal {
        (0.0, truth[0], &truth[1..])
    } else {
        (truth[0], truth[1], &truth[2..])
    };
    let (x, offset) =
        (|row: usize| (row % 5) as f64 / 2.0 - 1.0, |row: usize| (row % 3) as f64 / 2.0);
    let y = Vec::from_iter(
        (0..ROWS).map(|row| draw(family, intercept + slope * x(row) + offset(row), rest, stream)),
    );
    let lacks_category = family == Family::Ordinal && !(0..3).all(|it| y.contains(&f64::from(it)));
    if lacks_category || !y.iter().all(|&it| is_usable(family, it)) {
        return None;
    }

    let has_trials = matches!(family, Family::Logistic | Family::Probit);
    let mut given = Specification::new(format!(
        "{} ~ x + offset(t)",
        if has_trials { format!("cbind(y, {TRIALS} - y)") } else { "y".to_owned() }
    ));
    (given.family, given.prior_sd, given.seed) = (Some(family), Some(PRIOR_SD), Some(seed));
    (given.points, given.replicates, given.burn_in, given.steps) =
        (Some(64), Some(4), Some(12), Some(12));
    given.dispersion_prior = (family == Family::NegativeBinomial).then_some(0.5);
    given.priors = statements(family);
    let columns = [
        Column::numbers("y", y),
        Column::numbers("x", (0..ROWS).map(x)),
        Column::numbers("t", (0..ROWS).map(offset)),
    ];
    Some(bins(&fit(&given, Data::columns(columns)).unwrap(), &truth))
}

pub fn bins(report: &Report, truth: &[f64]) -> Vec<usize> {
    let bin = |(j, value): (usize, &f64)| {
        (1..BINS)
            .filter(|&edge| {
                report.parameters()[j].quantile(edge as f64 / BINS as f64).unwrap().value() < *value
            })
            .count()
    };
    truth.iter().enumerate().map(bin).collect()
}

fn check(family: Family) {
    assert_uniform(
        family,
        &Vec::from_iter((0..SIMULATIONS).filter_map(|seed| simulate(family, seed))),
    );
}

/// The mean of the bins shows a shift, and that of their squared distance from the middle shows a wrong width.
/// Tolerance: 4 standard errors.
pub fn assert_uniform(family: Family, bins: &[Vec<usize>]) {
    assert!(bins.len() > 90);
    for (parameter, power) in
        (0..bins[0].len()).flat_map(|parameter| [(parameter, 1), (parameter, 2)])
    {
        let term = |bin: usize| (bin as f64 - 0.5 * (BINS - 1) as f64).powi(power);
        let expected = (0..BINS).map(term).sum::<f64>() / BINS as f64;
        let variance =
            (0..BINS).map(|bin| (term(bin) - expected).powi(2)).sum::<f64>() / BINS as f64;
        let score = bins.iter().map(|it| term(it[parameter]) - expected).sum::<f64>()
            / (variance * bins.len() as f64).sqrt();
        println!("{family}, parameter {parameter}, power {power}: {score:.1}");
        assert!(score.abs() < 4.0);
    }
}

#[test]
fn poisson_regression_is_calibrated() {
    check(Family::Poisson);
}

#[test]
fn negative_binomial_regression_is_calibrated() {
    check(Family::NegativeBinomial);
}

#[test]
fn ordinal_regression_is_calibrated() {
    check(Family::Ordinal);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn regressions_on_trials_are_calibrated() {
    check(Family::Logistic);
    check(Family::Probit);
}

#[test]
fn gamma_regression_is_calibrated_under_a_t_prior() {
    check(Family::Gamma);
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn so_are_the_other_continuous_families() {
    [Family::Lognormal, Family::Beta].into_iter().for_each(check);
}
