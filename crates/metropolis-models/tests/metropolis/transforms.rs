//! A parameter that is reported as the exponential of its coordinate.

use gibbs_models::Sampler;
use metropolis_models::{Lanes, LogDensity, Metropolis, Transform, Tuner};
use ubmcqmc_estimator::{Job, Plan, Runner, Worker};

use crate::{EULER, log_exponentials, score};

/// The first parameter is now a standard exponential variable, whose density is largest at its bound.
struct Exponentiated<D>(D);

impl<D: LogDensity> LogDensity for Exponentiated<D> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        self.0.evaluate(points, gradients, work)
    }

    fn transform(&self, parameter: usize) -> Transform {
        if parameter == 0 { Transform::Exp } else { Transform::Identity }
    }
}

fn sampler() -> impl Sampler {
    let density = Exponentiated(log_exponentials());
    let tuning = Tuner::new(1).tune(&density).unwrap();
    Metropolis::new(density, tuning).unwrap()
}

/// Its mean and sd are 1, and so is its covariance with its own logarithm. Tolerance: 4.5 standard errors. The
/// covariance has no error bar, and is allowed 0.01.
#[test]
fn every_summary_is_on_the_parameters_own_scale() {
    for control_variates in [false, true] {
        let plan = Plan::builder().points(1024).burn_in(10).replicates(50).seed(1);
        let plan = plan.control_variates(control_variates).build().unwrap();
        let posterior = Runner::new().posterior(&sampler(), &plan).unwrap();
        let (moments, marginal) = (posterior.moments(), &posterior.marginals()[0]);
        let mut pairs = vec![
            (moments.means()[0], 1.0),
            (moments.sds()[0], 1.0),
            (moments.means()[1], -2.0 * EULER),
        ];
        pairs.extend(
            [0.025, 0.5, 0.975_f64].map(|p| (marginal.quantile(p).unwrap(), -(-p).ln_1p())),
        );
        pairs.push((marginal.tail(2.0).unwrap(), (-2.0_f64).exp()));
        for (estimate, exact) in pairs {
            assert!(
                score(estimate, exact) < 4.5 && estimate.standard_error() < 0.01,
                "{estimate} for {exact}"
            );
        }
        assert!((posterior.covariance()[1] - 1.0).abs() < 0.01, "{:?}", posterior.covariance());
        assert!((marginal.density(1.0) - (-1.0_f64).exp()).abs() < 0.01);
        assert_eq!((marginal.cdf(-1.0).unwrap().value(), marginal.density(-1.0)), (0.0, 0.0));
    }
}

#[test]
fn a_stored_job_keeps_the_transform() {
    let (sampler, plan) =
        (sampler(), Plan::builder().points(64).burn_in(5).control_variates(true).build().unwrap());
    let job = Job::from_bytes(&Job::new(&sampler, &(), &plan).unwrap().to_bytes()).unwrap();
    let worker = Worker::new(&job, &sampler, &()).unwrap();
    assert_eq!(
        job.merge(|index| worker.compute(index).ok()).unwrap(),
        Runner::new().posterior(&sampler, &plan).unwrap()
    );
}
