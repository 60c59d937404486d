//! Two-block Gibbs on a standard bivariate normal, started five sds from its centre.

use gibbs_models::laws::Normal;
use gibbs_models::{Gibbs, ModelError};
use ubmcqmc_estimator::{Driver, Plan, Runner, Tolerance, from_fn};

pub(crate) fn sampler(correlation: f64) -> Result<Gibbs<'static>, ModelError> {
    let sd = (1.0 - correlation * correlation).sqrt();
    let mut model = Gibbs::builder();
    let (x, y) = (model.scalar("x", 5.0), model.scalar("y", 5.0));
    model.update(x, move |s| Normal::new(correlation * s[y], sd));
    model.update(y, move |s| Normal::new(correlation * s[x], sd));
    model.build()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (sampler, runner) = (sampler(0.5)?, Runner::new());
    let forecast = runner.plan(&sampler, Tolerance::new(1e-4)?, &Plan::builder().seed(1))?;
    let iid_plan = forecast.plan().to_builder().driver(Driver::Iid).build()?;

    let names = ["E[x]", "E[xy]", "P(x > 0, y > 0)"];
    let function = from_fn(3, |v, j| [v[0], v[0] * v[1], f64::from(v[0] > 0.0 && v[1] > 0.0)][j]);
    let estimate = runner.estimate(&sampler, &function, forecast.plan())?;
    let iid = runner.estimate(&sampler, &function, &iid_plan)?;
    for ((name, ours), iid) in names.iter().zip(estimate.pooled()).zip(iid.pooled()) {
        let gain = (iid.standard_error() / ours.standard_error()).powi(2);
        println!("{name} = {ours}; IID inputs leave {gain:.0} times the variance");
    }
    Ok(())
}
