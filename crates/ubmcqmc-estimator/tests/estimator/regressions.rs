//! The three regressions against quadrature, under every start and coupling and a correlated prior.
//!
//! The burn-in is 0, so the followers' law matters as much as the leaders'. With 64 replicates and
//! some 250 comparisons, the tolerance is 4.5 standard errors.

use gibbs_models::{
    CouplingMethod, Design, Linear, Logistic, PolyaGammaMethod, Prior, Probit, Sampler, Settings,
    Start, VariancePrior,
};
use inverse_cdf::normal;
use ubmcqmc_estimator::{Moments, Plan, Runner};

use crate::score;

const X: [f64; 12] = [-1.5, -1.1, -0.6, -0.2, 0.0, 0.3, 0.5, 0.9, 1.2, 1.4, 2.0, 2.3];
const OUTCOMES: [f64; 12] = [0., 1., 0., 0., 1., 0., 1., 1., 0., 1., 0., 1.];
const MEASUREMENTS: [f64; 12] = [-0.9, 0.4, -0.3, 0.2, 1.3, 0.1, 1.0, 1.9, 0.7, 1.5, 1.2, 2.6];
const PRIOR_MEAN: [f64; 2] = [0.5, -0.4];
const PRIOR_COVARIANCE: [f64; 4] = [0.5, 0.2, 0.2, 0.3];
const VARIANCE_PRIOR: [f64; 2] = [4.0, 1.5];

fn design_values() -> Vec<f64> {
    X.iter().flat_map(|&x| [1.0, x]).collect()
}

/// None for a flat prior. Probit's parameter expansion needs that, or a mean of 0.
type PriorMean = Option<[f64; 2]>;

fn log_prior(mean: PriorMean, beta: [f64; 2]) -> f64 {
    let Some(mean) = mean else { return 0.0 };
    let ([a, b, _, d], [u, v]) = (PRIOR_COVARIANCE, [0, 1].map(|i| beta[i] - mean[i]));
    -0.5 * (d * u * u - 2.0 * b * u * v + a * v * v) / (a * d - b * b)
}

/// Each parameter's mean and sd by the trapezoid rule, which converges geometrically here.
/// `at` gives the log density of β, and each parameter's first two moments given β.
fn quadrature(at: impl Fn([f64; 2]) -> (f64, Vec<[f64; 2]>)) -> Vec<[f64; 2]> {
    let axis = || (-300..=300).map(|i| f64::from(i) / 25.0);
    let (mut mass, mut sums) = (0.0, vec![[0.0; 2]; at([0.0; 2]).1.len()]);
    for beta in axis().flat_map(|a| axis().map(move |b| [a, b])) {
        let (log_density, moments) = at(beta);
        mass += log_density.exp();
        for (sum, moment) in sums.as_flattened_mut().iter_mut().zip(moments.as_flattened()) {
            *sum += log_density.exp() * moment;
        }
    }
    sums.iter()
        .map(|[first, second]| [first / mass, (second / mass - (first / mass).powi(2)).sqrt()])
        .collect()
}

fn exact_binary(mean: PriorMean, log_link: fn(f64) -> f64) -> Vec<[f64; 2]> {
    quadrature(|beta| {
        let terms = X
            .iter()
            .zip(OUTCOMES)
            .map(|(x, y)| log_link((2.0 * y - 1.0) * (beta[0] + beta[1] * x)));
        (log_prior(mean, beta) + terms.sum::<f64>(), beta.map(|b| [b, b * b]).to_vec())
    })
}

fn exact_linear(mean: PriorMean) -> Vec<[f64; 2]> {
    quadrature(|beta| {
        let squares: f64 =
            X.iter().zip(MEASUREMENTS).map(|(x, y)| (y - beta[0] - beta[1] * x).powi(2)).sum();
        let (shape, scale) =
            (VARIANCE_PRIOR[0] + X.len() as f64 / 2.0, VARIANCE_PRIOR[1] + squares / 2.0);
        let variance = [scale / (shape - 1.0), scale * scale / ((shape - 1.0) * (shape - 2.0))];
        (
            log_prior(mean, beta) - shape * scale.ln(),
            beta.iter().map(|&b| [b, b * b]).chain([variance]).collect(),
        )
    })
}

fn check<S: Sampler>(
    priors: &[PriorMean],
    exact: impl Fn(PriorMean) -> Vec<[f64; 2]>,
    build: impl Fn(&Prior, &Settings) -> S,
) {
    let plan = Plan::builder().points(1024).replicates(64).burn_in(0).steps(4).seed(1);
    let run = |sampler: &S, is_corrected| -> Moments {
        Runner::new()
            .moments(sampler, &plan.clone().bias_correction(is_corrected).build().unwrap())
            .unwrap()
    };
    let far = Start::Coefficients(vec![-4.0, 4.0]);
    for &mean in priors {
        let prior =
            mean.map_or(Prior::flat(), |mean| Prior::normal(&mean, &PRIOR_COVARIANCE).unwrap());
        let exact = exact(mean);
        let starts = [Start::NearPosterior, far.clone()]
            .into_iter()
            .chain(mean.is_some().then_some(Start::Paper));
        for (start, coupling) in starts.flat_map(|start| {
            [(start.clone(), CouplingMethod::TwoScale), (start, CouplingMethod::Maximal)]
        }) {
            let is_paper = start == Start::Paper && coupling == CouplingMethod::Maximal;
            let mut settings = if is_paper { Settings::paper() } else { Settings::default() };
            (settings.start, settings.coupling) = (start, coupling);
            let sampler = build(&prior, &settings);
            let worst = |moments: Moments| {
                let estimates =
                    moments.means().iter().zip(moments.sds()).flat_map(|(&mean, &sd)| [mean, sd]);
                estimates
                    .zip(exact.as_flattened())
                    .map(|(estimate, &exact)| score(estimate, exact))
                    .fold(0.0, f64::max)
            };
            let corrected = worst(run(&sampler, true));
            assert!(corrected < 4.5, "{mean:?}, {settings:?}: {corrected} standard errors");
            if settings.start == far {
                assert!(
                    worst(run(&sampler, false)) > 10.0,
                    "the far start left no bias to correct"
                );
            }
        }
    }
}

#[test]
fn probit_matches_quadrature() {
    let values = design_values();
    check(
        &[None, Some(PRIOR_MEAN), Some([0.0; 2])],
        |mean| exact_binary(mean, normal::log_cdf),
        |prior, settings| {
            Probit::new(Design::from_rows(2, &values).unwrap(), &OUTCOMES, prior, settings).unwrap()
        },
    );
}

#[test]
fn logistic_matches_quadrature() {
    check_logistic(PolyaGammaMethod::Inversion);
}

/// These two take the fewest uniforms from a row, and the most.
#[test]
fn logistic_with_rejection_sampling_matches_quadrature() {
    check_logistic(PolyaGammaMethod::Devroye);
    check_logistic(PolyaGammaMethod::DrivenPieceAndDraw);
}

fn check_logistic(method: PolyaGammaMethod) {
    let values = design_values();
    check(
        &[None, Some(PRIOR_MEAN)],
        |mean| exact_binary(mean, |margin| -(-margin).exp().ln_1p()),
        |prior, settings| {
            let mut settings = settings.clone();
            settings.polya_gamma = method;
            Logistic::new(Design::from_rows(2, &values).unwrap(), &OUTCOMES, prior, &settings)
                .unwrap()
        },
    );
}

#[test]
fn linear_matches_quadrature() {
    let (values, variance_prior) =
        (design_values(), VariancePrior::new(VARIANCE_PRIOR[0], VARIANCE_PRIOR[1]).ok());
    check(&[None, Some(PRIOR_MEAN)], exact_linear, |prior, settings| {
        Linear::new(
            Design::from_rows(2, &values).unwrap(),
            &MEASUREMENTS,
            prior,
            variance_prior,
            settings,
        )
        .unwrap()
    });
}
