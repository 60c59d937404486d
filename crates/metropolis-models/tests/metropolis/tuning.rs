use std::f64::consts::PI;
use std::ops::ControlFlow;

use gibbs_models::Sampler;
use metropolis_models::{Error, LogDensity, Metropolis, Tuner, Tuning, from_fn};
use proptest::prelude::*;
use ubmcqmc_estimator::{Moments, Plan, Runner, Tolerance};

use crate::{log_exponentials, score, seeded};

fn tuned<D: LogDensity>(density: D, start: &[f64]) -> (Metropolis<D>, Moments) {
    let tuning = Tuner::new(1).start(start).tune(&density).unwrap();
    let (sampler, runner) = (Metropolis::new(density, tuning).unwrap(), Runner::new());
    let forecast = runner.plan(&sampler, Tolerance::new(0.005).unwrap(), &Plan::builder().seed(1));
    let moments = runner.moments(&sampler, forecast.unwrap().plan()).unwrap();
    (sampler, moments)
}

/// Tolerance: 4.5 standard errors.
#[test]
fn no_scale_has_to_be_known() {
    let laws = [(3e-5, 1e-6), (-2e4, 1e5), (7.0, 1.0)];
    let density = from_fn(3, |x, gradient| {
        let term = |(j, (mean, sd)): (usize, (f64, f64))| {
            gradient[j] = (mean - x[j]) / (sd * sd);
            -0.5 * ((x[j] - mean) / sd).powi(2)
        };
        laws.into_iter().enumerate().map(term).sum()
    });
    let (sampler, moments) = tuned(density, &[0.0; 3]);
    assert!(sampler.controlled_variance().unwrap() < 1e-6);
    for (j, (mean, sd)) in laws.into_iter().enumerate() {
        assert!(score(moments.means()[j], mean) < 4.5 && score(moments.sds()[j], sd) < 4.5);
    }
}

/// Stein's identity fails at the edge of a half-normal law, and would give the mean 0. Tolerance: 4.5
/// standard errors.
#[test]
fn a_density_with_an_edge_gets_no_control_variates() {
    let density = from_fn(1, |x, gradient| {
        gradient[0] = -x[0];
        if x[0] > 0.0 { -0.5 * x[0] * x[0] } else { f64::NEG_INFINITY }
    });
    let (sampler, moments) = tuned(density, &[1.0]);
    assert!(sampler.normal_approximation().is_none());
    assert!(score(moments.means()[0], (2.0 / PI).sqrt()) < 4.5);
}

#[test]
fn what_cannot_be_sampled_is_refused() {
    let refusal = |function: fn(&[f64], &mut [f64]) -> f64| {
        Tuner::new(1).tune(&from_fn(1, function)).unwrap_err()
    };
    let lacks_a_factor = refusal(|x, gradient| {
        gradient[0] = -x[0];
        -x[0] * x[0]
    });
    assert!(matches!(lacks_a_factor, Error::WrongGradient { .. }), "{lacks_a_factor}");
    assert_eq!(refusal(|_, _| f64::NAN), Error::NotFiniteAtStart);
    assert_eq!(refusal(|_, _| 0.0), Error::KeepsSpreading);
    let density = log_exponentials();
    assert_eq!(
        Tuner::new(1).start(&[0.0]).tune(&density).unwrap_err(),
        Error::LengthMismatch("start")
    );
    assert_eq!(
        Tuner::new(1).on_step(|| ControlFlow::Break(())).tune(&density).unwrap_err(),
        Error::Cancelled
    );
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_tuning_is_read_back_and_a_damaged_one_cannot_panic(seed: u64, place: prop::sample::Index, value in prop::num::f64::ANY) {
        let mut numbers = Tuner::new(seed).tune(&log_exponentials()).unwrap().to_numbers();
        prop_assert_eq!(&Tuning::from_numbers(&numbers).unwrap().to_numbers(), &numbers);
        prop_assert!(Tuning::from_numbers(&numbers[..numbers.len() - 1]).is_err());
        *place.get_mut(&mut numbers) = value;
        let sampler = Tuning::from_numbers(&numbers).and_then(|it| Metropolis::new(log_exponentials(), it));
        prop_assert!(value.is_finite() || sampler.is_err());
    }
}
