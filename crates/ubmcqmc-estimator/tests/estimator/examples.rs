//! The examples, against closed forms and quadrature. The tolerance is 4.5 standard errors.

#[path = "../../examples/bivariate_normal.rs"]
mod bivariate_normal;
#[path = "../../examples/hierarchical.rs"]
mod hierarchical;
#[path = "../../examples/lasso.rs"]
mod lasso;
#[path = "../../examples/pumps.rs"]
mod pumps;

use gibbs_models::{Checker, Gibbs};
use ubmcqmc_estimator::{Driver, Plan, Runner, Scheme, Tolerance, from_fn};

use crate::score;

/// From nodes that each have a log weight, and each parameter's mean and variance there.
fn means_and_sds(nodes: impl Iterator<Item = (f64, Vec<[f64; 2]>)>) -> Vec<[f64; 2]> {
    let (mut total, mut sums) = (0.0, Vec::new());
    for (log_weight, moments) in nodes {
        let weight = log_weight.exp();
        total += weight;
        sums.resize(moments.len(), [0.0; 2]);
        for ([first, second], [mean, variance]) in sums.iter_mut().zip(moments) {
            *first += weight * mean;
            *second += weight * (variance + mean * mean);
        }
    }
    let finish = |[first, second]: [f64; 2]| {
        [first / total, (second / total - (first / total).powi(2)).sqrt()]
    };
    sums.into_iter().map(finish).collect()
}

/// Evenly spaced in the logarithm, where the trapezoid rule converges exponentially.
fn log_grid(from: f64, to: f64, nodes: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=nodes).map(move |node| from * (to / from).powf(f64::from(node) / f64::from(nodes)))
}

fn check(sampler: &Gibbs<'_>, exact: &[[f64; 2]], least_gain: f64) {
    Checker::new().draws(10_000).gibbs(sampler).unwrap();
    let (runner, tolerance) = (Runner::new(), Tolerance::default());
    let plan = runner.plan(sampler, tolerance, &Plan::builder().replicates(40).seed(1)).unwrap();
    let moments = runner.moments(sampler, plan.plan()).unwrap();
    assert!(tolerance.is_met_by(&moments) && moments.means().len() == exact.len());
    for ((&mean, &sd), exact) in moments.means().iter().zip(moments.sds()).zip(exact) {
        assert!(score(mean, exact[0]).max(score(sd, exact[1])) < 4.5, "{mean}, {sd}: {exact:?}");
    }
    let iid =
        runner.moments(sampler, &plan.plan().to_builder().driver(Driver::Iid).build().unwrap());
    let gain = (iid.unwrap().relative_error() / moments.relative_error()).powi(2);
    assert!(gain > least_gain, "{gain}");
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn each_runs_to_its_end() {
    for main in [bivariate_normal::main, pumps::main, hierarchical::main, lasso::main] {
        main().unwrap();
    }
}

#[test]
fn the_bivariate_normal_has_its_moments_and_its_quadrant() {
    let sampler = bivariate_normal::sampler(0.5).unwrap();
    check(&sampler, &[[0.0, 1.0]; 2], 10.0);
    // The sequential scheme's bias, of order 1/N, is below its error here.
    let plan = Plan::builder().scheme(Scheme::Sequential).points(1 << 16).burn_in(20).seed(1);
    let quadrant = from_fn(1, |v, _| f64::from(v[0] > 0.0 && v[1] > 0.0));
    let estimate = Runner::new().estimate(&sampler, &quadrant, &plan.build().unwrap()).unwrap();
    assert!(score(estimate.pooled()[0], 1.0 / 3.0) < 4.5);
}

/// The rates integrate out.
#[test]
fn the_pumps_match_quadrature() {
    let node = |beta: f64| {
        let (mut log_weight, mut moments) = (0.1 * beta.ln() - beta, vec![[beta, 0.0]]);
        for (failures, time) in pumps::FAILURES.into_iter().zip(pumps::TIMES) {
            let (shape, rate) = (1.802 + failures, beta + time);
            log_weight += 1.802 * beta.ln() - shape * rate.ln();
            moments.push([shape / rate, shape / rate / rate]);
        }
        (log_weight, moments)
    };
    check(&pumps::sampler().unwrap(), &means_and_sds(log_grid(0.01, 100.0, 400).map(node)), 10.0);
}

/// Given tau2, all else is normal.
#[test]
fn the_hierarchy_matches_quadrature() {
    let node = |tau2: f64| {
        let schools = hierarchical::EFFECTS.into_iter().zip(hierarchical::ERRORS);
        let weighted = schools.map(|(y, error)| (y, (error * error + tau2).recip()));
        let precision: f64 = weighted.clone().map(|(_, weight)| weight).sum();
        let mu = weighted.clone().map(|(y, weight)| y * weight).sum::<f64>() / precision;
        let mut log_weight = -3.0 * tau2.ln() - 100.0 / tau2 - 0.5 * precision.ln();
        let mut moments = vec![[mu, precision.recip()], [tau2, 0.0]];
        for (y, weight) in weighted {
            log_weight += 0.5 * (weight.ln() - weight * (y - mu).powi(2));
            let pooling = 1.0 - tau2 * weight;
            moments.push([y + pooling * (mu - y), pooling * (tau2 + pooling / precision)]);
        }
        (log_weight, moments)
    };
    check(
        &hierarchical::sampler().unwrap(),
        &means_and_sds(log_grid(0.5, 1e6, 400).map(node)),
        2.0,
    );
}

/// With the Laplace prior itself, and no latents. Simpson's rule has a node at each kink.
#[test]
fn the_lasso_matches_quadrature() {
    let simpson = (-160..=160).map(|k| (f64::from(k) / 32.0, f64::from(k & 1) * 2_f64.ln()));
    let betas = simpson.clone().flat_map(|a| simpson.clone().map(move |b| (a, b)));
    let nodes = betas.flat_map(|((a, first), (b, second))| {
        let residual =
            |(i, y): (usize, &f64)| y - a * lasso::COLUMNS[0][i] - b * lasso::COLUMNS[1][i];
        let squares: f64 =
            lasso::RESPONSE.iter().enumerate().map(|row| residual(row).powi(2)).sum();
        log_grid(0.02, 200.0, 40).map(move |sigma2| {
            let exponent = 0.5 * squares / sigma2 + 2.0 * (a.abs() + b.abs()) / sigma2.sqrt();
            (first + second - 7.0 * sigma2.ln() - exponent, vec![[a, 0.0], [b, 0.0], [sigma2, 0.0]])
        })
    });
    check(
        &lasso::sampler(&lasso::COLUMNS, lasso::RESPONSE, 2.0).unwrap(),
        &means_and_sds(nodes),
        2.0,
    );
}
