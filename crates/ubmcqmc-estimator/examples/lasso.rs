//! The Bayesian lasso of Park and Casella (JASA 103, 2008), on a small made-up table.
//!
//! y ~ N(X·beta, sigma2), each betaⱼ is Laplace with the rate penalty / √sigma2, and the prior of
//! sigma2 is 1 / sigma2. Given a latent weightⱼ, betaⱼ is N(0, sigma2 / weightⱼ).

use gibbs_models::laws::{InverseGamma, InverseGaussian, MultivariateNormal};
use gibbs_models::{Gibbs, ModelError};
use ubmcqmc_estimator::{Driver, Plan, Runner, Tolerance};

pub(crate) const COLUMNS: [&[f64]; 2] = [
    &[-1.6, -1.2, -0.9, -0.5, -0.3, -0.1, 0.1, 0.4, 0.6, 0.9, 1.1, 1.5],
    &[-0.8, -1.4, 0.3, -0.9, 0.7, -0.2, -0.6, 1.1, -0.3, 1.3, 0.1, 0.7],
];
pub(crate) const RESPONSE: &[f64] =
    &[-2.1, -0.7, -1.5, 0.2, -0.9, 0.6, -0.4, 1.0, 0.1, 0.8, 1.9, 1.0];

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn sampler<'a>(
    x: &'a [&[f64]],
    y: &'a [f64],
    penalty: f64,
) -> Result<Gibbs<'a>, ModelError> {
    let gram: Vec<Vec<f64>> = x.iter().map(|a| x.iter().map(|b| dot(a, b)).collect()).collect();
    let products: Vec<f64> = x.iter().map(|column| dot(column, y)).collect();
    let mut model = Gibbs::builder();
    let (beta, sigma2) = (model.vector("beta", &vec![0.0; x.len()]), model.scalar("sigma2", 1.0));
    let weights = model.vector("weight", &vec![1.0; x.len()]);
    model.update(beta, move |s| {
        let precision =
            |i: usize, j: usize| (gram[i][j] + f64::from(i == j) * s[weights][i]) / s[sigma2];
        MultivariateNormal::canonical(products.iter().map(|it| it / s[sigma2]), precision)
    });
    model.update(sigma2, move |s| {
        let fitted =
            |i: usize| x.iter().zip(&s[beta]).map(|(column, b)| column[i] * b).sum::<f64>();
        let residual: f64 = y.iter().enumerate().map(|(i, y)| (y - fitted(i)).powi(2)).sum();
        let shrinkage: f64 = s[beta].iter().zip(&s[weights]).map(|(b, w)| w * b * b).sum();
        InverseGamma::new((y.len() + x.len()) as f64 / 2.0, (residual + shrinkage) / 2.0)
    });
    model.update_each(weights, move |s, j| {
        InverseGaussian::new(penalty * s[sigma2].sqrt() / s[beta][j].abs(), penalty * penalty)
    });
    // The weights have no finite posterior mean.
    model.omit(weights).build()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (sampler, runner) = (sampler(&COLUMNS, RESPONSE, 2.0)?, Runner::new());
    let choices = Plan::builder().seed(1);
    let plan = runner.plan(&sampler, Tolerance::default(), &choices)?.plan().clone();
    let iid_plan = plan.to_builder().driver(Driver::Iid).build()?;
    let (moments, iid) = (runner.moments(&sampler, &plan)?, runner.moments(&sampler, &iid_plan)?);
    for ((name, mean), iid) in
        sampler.parameter_names().iter().zip(moments.means()).zip(iid.means())
    {
        let gain = (iid.standard_error() / mean.standard_error()).powi(2);
        println!("{name:8} mean {mean}; IID inputs leave {gain:.0} times the variance");
    }
    Ok(())
}
