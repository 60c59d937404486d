//! Stated priors, against quadrature and closed forms.

use ubmcqmc_fit::{Column, Data, Error, Family, Report, Sampler, Specification, fit};

const VALUES: [f64; 9] = [4.1, 5.3, 3.2, 6.0, 4.4, 5.1, 2.9, 4.8, 5.6];
const SDS: [f64; 9] = [0.3, 1.1, 0.5, 0.9, 0.4, 1.5, 0.8, 0.6, 0.7];

fn fit_with(
    formula: &str,
    priors: &[&str],
    set: impl Fn(&mut Specification),
) -> Result<Report, Error> {
    let mut given = Specification::new(formula);
    given.family = Some(Family::Linear);
    given.priors = priors.iter().map(|&it| it.to_owned()).collect();
    given.seed = Some(1);
    given.replicates = Some(40);
    set(&mut given);
    let columns = [
        Column::numbers("y", VALUES),
        Column::numbers("s", SDS),
        Column::numbers("w", SDS.map(|sd| sd.powi(-2))),
        Column::numbers("study", (0..9).map(f64::from)),
    ];
    fit(&given, Data::columns(columns))
}

/// Compares a location and a `power` of a scale with the trapezoid rule on their `log_density`. Tolerance: 4.5 standard errors.
#[track_caller]
fn assert_matches(report: &Report, power: i32, log_density: impl Fn(f64, f64) -> f64) {
    let mut sums = [[0.0; 3]; 2];
    for location in (-1500..2000).map(|it| 0.01 * f64::from(it)) {
        for scale in (-500..110).map(|it| (0.04 * f64::from(it)).exp()) {
            let mass = scale * log_density(location, scale).exp();
            for (sums, value) in sums.iter_mut().zip([location, scale.powi(power)]) {
                *sums = [sums[0] + mass, sums[1] + mass * value, sums[2] + mass * value * value];
            }
        }
    }
    for (parameter, [total, first, second]) in report.parameters().iter().zip(sums) {
        let mean = first / total;
        let sd = (second / total - mean * mean).sqrt();
        for (ours, exact) in [(parameter.mean(), mean), (parameter.sd(), sd)] {
            let error = ours.standard_error();
            assert!(error < 0.02 * sd, "{}: {ours:?}", parameter.name());
            assert!((ours.value() - exact).abs() < 4.5 * error.hypot(1e-7), "{ours:?} and {exact}");
        }
    }
}

fn log_likelihood(location: f64, sd: impl Fn(usize) -> f64) -> f64 {
    (0..9).map(|row| -sd(row).ln() - 0.5 * ((VALUES[row] - location) / sd(row)).powi(2)).sum()
}

#[test]
fn every_law_on_sigma_gives_its_posterior_with_either_sampler() {
    type LogDensity = fn(f64) -> f64;
    let laws: [(&str, LogDensity); 6] = [
        ("normal(0.5, 0.4)", |x| -0.5 * ((x - 0.5) / 0.4).powi(2)),
        ("student_t(9, 0, 0.5)", |x| -5.0 * (4.0 * x * x / 9.0).ln_1p()),
        ("exponential(2)", |x| -2.0 * x),
        ("gamma(3, 4)", |x| 2.0 * x.ln() - 4.0 * x),
        ("inv_gamma(9, 5)", |x| -10.0 * x.ln() - 5.0 / x),
        ("lognormal(-1, 0.5)", |x| -x.ln() - 2.0 * (x.ln() + 1.0).powi(2)),
    ];
    for (law, log_prior) in laws {
        for sampler in [Sampler::Gibbs, Sampler::Metropolis] {
            let priors = ["(Intercept) ~ normal(3, 1)", &format!("sigma ~ {law}")];
            let report = fit_with("y ~ 1", &priors, |it| it.sampler = sampler).unwrap();
            assert_matches(&report, 2, |location, sigma| {
                log_likelihood(location, |_| sigma) + log_prior(sigma)
                    - 0.5 * (location - 3.0).powi(2)
            });
        }
    }
}

#[test]
fn precision_weights_divide_the_variance_under_a_cauchy_prior() {
    let priors = ["(Intercept) ~ cauchy(3, 1)", "sigma ~ exponential(1)"];
    let report =
        fit_with("y ~ 1", &priors, |it| it.precision_weights = Some("w".to_owned())).unwrap();
    assert_matches(&report, 2, |location, sigma| {
        log_likelihood(location, |row| sigma * SDS[row]) - sigma - (location - 3.0).powi(2).ln_1p()
    });
}

#[test]
fn a_meta_analysis_has_the_posterior_of_its_marginal_model() {
    let priors = ["(Intercept) ~ normal(0, 10)", "sd ~ normal(0, 1)"];
    let report = fit_with("y | se(s) ~ (1 | study)", &priors, |_| {}).unwrap();
    assert_eq!(report.parameters().len(), 2);
    assert_matches(&report, 1, |location, sd| {
        log_likelihood(location, |row| sd.hypot(SDS[row]))
            - 0.5 * sd * sd
            - 0.005 * location * location
    });
}

/// Either the location follows the data, or it follows the prior and sigma takes up the gap.
#[test]
fn two_modes_are_both_found_or_else_refused() {
    let priors = ["(Intercept) ~ normal(-7, 2)", "sigma ~ lognormal(2, 0.9)"];
    let report = fit_with("y ~ 1", &priors, |_| {}).unwrap();
    let location = &report.parameters()[0];
    let [low, high] = [0.1, 0.9].map(|it| location.quantile(it).unwrap().value());
    assert!(low < 0.0 && high > 3.0, "{low} {high}");
    assert_matches(&report, 2, |location, sigma| {
        let of_sigma = -sigma.ln() - 0.5 * ((sigma.ln() - 2.0) / 0.9).powi(2);
        log_likelihood(location, |_| sigma) + of_sigma - 0.125 * (location + 7.0).powi(2)
    });

    let error =
        fit_with("y | se(6 * s) ~ 1", &["(Intercept) ~ cauchy(0, 0.001)"], |_| {}).unwrap_err();
    assert!(error.to_string().contains("two modes"), "{error}");
}
