//! Failure rates of ten pumps: the model of Gelfand and Smith (JASA 85, 1990), on the data of Gaver
//! and O'Muircheartaigh (Technometrics 29, 1987).
//!
//! failuresᵢ ~ Poisson(rateᵢ·timeᵢ), rateᵢ ~ Gamma(1.802, beta), beta ~ Gamma(0.1, 1).

use gibbs_models::laws::Gamma;
use gibbs_models::{Gibbs, ModelError};
use ubmcqmc_estimator::{Driver, Plan, Runner, Tolerance};

pub(crate) const FAILURES: [f64; 10] = [5., 1., 5., 14., 3., 19., 1., 1., 4., 22.];
/// In thousands of hours.
pub(crate) const TIMES: [f64; 10] =
    [94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48];
const SHAPE: f64 = 1.802;

pub(crate) fn sampler() -> Result<Gibbs<'static>, ModelError> {
    let mut model = Gibbs::builder();
    let (beta, rates) = (model.scalar("beta", 1.0), model.vector("rate", &[1.0; 10]));
    model.update(beta, move |s| Gamma::new(0.1 + 10.0 * SHAPE, 1.0 + s[rates].iter().sum::<f64>()));
    model.update_each(rates, move |s, i| Gamma::new(SHAPE + FAILURES[i], s[beta] + TIMES[i]));
    model.build()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (sampler, runner) = (sampler()?, Runner::new());
    let forecast = runner.plan(&sampler, Tolerance::default(), &Plan::builder().seed(1))?;
    let moments = runner.moments(&sampler, forecast.plan())?;
    for (index, name) in sampler.parameter_names().iter().enumerate() {
        println!("{name:8} mean {}, sd {}", moments.means()[index], moments.sds()[index]);
    }
    let iid =
        runner.moments(&sampler, &forecast.plan().to_builder().driver(Driver::Iid).build()?)?;
    let gain = (iid.relative_error() / moments.relative_error()).powi(2);
    println!("IID inputs leave {gain:.0} times the variance in the worst mean");
    Ok(())
}
