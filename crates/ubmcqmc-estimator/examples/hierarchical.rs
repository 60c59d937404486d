//! A normal hierarchy in three blocks, on the eight schools of Rubin (J. Educ. Stat. 6, 1981).
//!
//! effectᵢ ~ N(thetaᵢ, errorᵢ²), thetaᵢ ~ N(mu, tau2), tau2 ~ InverseGamma(3, 100), and mu is flat.

use gibbs_models::laws::{InverseGamma, Normal};
use gibbs_models::{Gibbs, ModelError};
use ubmcqmc_estimator::{Driver, Plan, Runner, Tolerance};

pub(crate) const EFFECTS: [f64; 8] = [28., 8., -3., 7., -1., 1., 18., 12.];
pub(crate) const ERRORS: [f64; 8] = [15., 10., 16., 11., 9., 11., 10., 18.];

pub(crate) fn sampler() -> Result<Gibbs<'static>, ModelError> {
    let mut model = Gibbs::builder();
    let (mu, tau2) = (model.scalar("mu", 0.0), model.scalar("tau2", 50.0));
    let theta = model.vector("theta", &EFFECTS);
    model.update(mu, move |s| {
        Normal::new(s[theta].iter().sum::<f64>() / 8.0, (s[tau2] / 8.0).sqrt())
    });
    model.update(tau2, move |s| {
        let squares: f64 = s[theta].iter().map(|theta| (theta - s[mu]).powi(2)).sum();
        InverseGamma::new(3.0 + 8.0 / 2.0, 100.0 + squares / 2.0)
    });
    model.update_each(theta, move |s, i| {
        let weight = ERRORS[i].powi(-2);
        Normal::canonical(weight * EFFECTS[i] + s[mu] / s[tau2], weight + 1.0 / s[tau2])
    });
    model.build()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (sampler, runner) = (sampler()?, Runner::new());
    let tolerance = Tolerance::default().with_interval(0.9)?;
    let plan = runner.plan(&sampler, tolerance, &Plan::builder().seed(1))?.plan().clone();
    let posterior = runner.posterior(&sampler, &plan)?;
    let means = sampler.parameter_names().into_iter().zip(posterior.moments().means());
    for ((name, mean), marginal) in means.zip(posterior.marginals()) {
        if let [Some(low), Some(high)] = [0.05, 0.95].map(|share| marginal.quantile(share)) {
            println!("{name:8} mean {mean}, 90% from {low} to {high}");
        }
    }
    let iid = runner.moments(&sampler, &plan.to_builder().driver(Driver::Iid).build()?)?;
    let gain = (iid.relative_error() / posterior.moments().relative_error()).powi(2);
    println!("IID inputs leave {gain:.0} times the variance in the worst mean");
    Ok(())
}
