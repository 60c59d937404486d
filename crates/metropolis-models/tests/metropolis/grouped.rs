//! The scan, the sampler with quadrature and the straightened one, against sums over a grid.

use gibbs_models::{Checker, Design, Lanes, Prior, PriorLaw, Sampler};
use inverse_cdf::logistic;
use metropolis_models::{
    GroupScan, GroupTerm, GroupedSampler, Law, Observations, RegressionModel, Tuner, Tuning,
};
use ubmcqmc_estimator::{Draws, Driver, Plan, Runner, TestFunction};

use crate::score;

/// Of three trials, in each of six levels.
const SUCCESSES: [f64; 6] = [0.0, 0.0, 1.0, 3.0, 3.0, 0.0];
const LEVELS: [u32; 6] = [0, 1, 2, 3, 4, 5];
const ONES: [f64; 6] = [1.0; 6];
const SD_PRIOR: [PriorLaw; 1] = [PriorLaw::Gamma { shape: 2.0, rate: 1.5 }];

/// Gives `make` a logistic model whose intercept has a standard normal prior. Its effects are those of `terms` equal terms.
fn with_model<T>(terms: usize, make: impl FnOnce(RegressionModel<'_>, &[GroupTerm<'_>]) -> T) -> T {
    let ones = Design::from_rows(1, &ONES).unwrap();
    let rows = Observations::new(ones, &SUCCESSES).with_trials(&[3.0; 6]);
    let model =
        RegressionModel::new(Law::Logistic, rows, &Prior::independent(&[0.0], &[1.0]).unwrap());
    make(model, &vec![GroupTerm::with_priors(&LEVELS, ones, &SD_PRIOR, 1.0); terms])
}

fn scan(terms: usize) -> GroupScan {
    with_model(terms, |model, terms| model.scan(terms, None).unwrap())
}

fn integrated(terms: usize) -> GroupedSampler {
    let posterior = with_model(terms, |model, terms| model.integrated(terms, None).unwrap());
    let tuning = posterior.tune(&Tuner::new(1)).unwrap();
    GroupedSampler::new(posterior, tuning).unwrap()
}

/// Of two terms, the first is integrated out and the effects of the second follow its sd.
fn straightened() -> GroupedSampler {
    let posterior =
        with_model(2, |model, terms| model.integrated(terms, None)?.straightened()).unwrap();
    let tuning = posterior.tune(&Tuner::new(1)).unwrap();
    let stored = Tuning::from_numbers(&tuning.to_numbers()).unwrap();
    let sampler = GroupedSampler::new(posterior, stored).unwrap();
    assert!(sampler.normal_approximation().unwrap().marginal_scores().is_some());
    sampler
}

/// The means of the intercept, its square, the first sd and its square, and then of the first level's effect and of whether
/// that is below −1. Two terms on one grouping act as one whose variance is the sum of theirs.
fn exact(terms: usize) -> [f64; 6] {
    let axis =
        |from: i32, to: i32, step: f64| (from..to).map(move |it| step * (f64::from(it) + 0.5));
    // For each total sd, the sums over the intercept and the effects.
    let given = |sd: f64| {
        let step = 0.05_f64.min(1.0 / (4.0 / sd).ceil());
        let reach = (7.0 * sd / step) as i32 + 1;
        let mut sums = [0.0; 5];
        for intercept in axis(-15, 15, 0.4) {
            let mut of_counts = [[0.0; 3]; 4];
            for effect in axis(-reach, reach, step) {
                let chance = logistic::cdf(intercept + effect);
                for (count, sums) in (0..).zip(&mut of_counts) {
                    let mass = chance.powi(count)
                        * (1.0 - chance).powi(3 - count)
                        * (-0.5 * (effect / sd).powi(2)).exp()
                        * step
                        / sd;
                    *sums = [
                        sums[0] + mass,
                        sums[1] + mass * effect,
                        sums[2] + mass * f64::from(effect < -1.0),
                    ];
                }
            }
            let mass = (-0.5 * intercept * intercept).exp()
                * SUCCESSES.iter().map(|&it| of_counts[it as usize][0]).product::<f64>();
            let [total, effect, below] = of_counts[0];
            let values = [1.0, intercept, intercept * intercept, effect / total, below / total];
            sums.iter_mut().zip(values).for_each(|(sum, it)| *sum += mass * it);
        }
        sums
    };
    let prior = |sd: f64| sd * (-1.5 * sd).exp();
    let mut sums = [0.0; 7];
    for sd in axis(-50, 30, 0.1).map(f64::exp) {
        let [mass, intercept, square, effect, below] = given(sd);
        // In polar coordinates, the first of two sds is the total one times a cosine.
        let parts = match terms {
            1 => vec![(sd, sd * prior(sd))],
            _ => axis(0, 1000, std::f64::consts::FRAC_PI_2 / 1000.0)
                .map(|it| (sd * it.cos(), sd * sd * prior(sd * it.cos()) * prior(sd * it.sin())))
                .collect(),
        };
        for (first, weight) in parts {
            let values =
                [mass, intercept, square, mass * first, mass * first * first, effect, below];
            sums.iter_mut().zip(values).for_each(|(sum, it)| *sum += weight * it);
        }
    }
    std::array::from_fn(|at| sums[at + 1] / sums[0])
}

/// It is given a state, and a draw of each effect to write.
struct Outputs<F>(usize, F);

impl<F: Fn(&[Lanes], &mut [[Lanes; 2]]) + Sync> TestFunction for Outputs<F> {
    fn output_count(&self) -> usize {
        6
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        let Self(terms, draw) = self;
        let mut effects = vec![[[0.0; 8]; 2]; 7 * terms];
        draw(draws.state(), &mut effects);
        let effect: Lanes =
            std::array::from_fn(|lane| (0..*terms).map(|term| effects[6 * term][0][lane]).sum());
        let [intercept, sd] = [draws.parameters()[0], draws.parameters()[1]];
        out.copy_from_slice(&[
            intercept,
            intercept.map(|it| it * it),
            sd,
            sd.map(|it| it * it),
            effect,
            effect.map(|it| f64::from(it < -1.0)),
        ]);
    }
}

/// Only the state after one sweep is averaged. Tolerance: 4.5 standard errors, and without the correction some output misses by 10.
fn assert_unbiased(sampler: &impl Sampler, outputs: &impl TestFunction, exact: [f64; 6]) {
    let plan = Plan::builder().points(256).replicates(400).burn_in(1).steps(1).seed(1);
    let scores = |is_corrected: bool| {
        let plan = plan.clone().bias_correction(is_corrected).build().unwrap();
        let estimate = Runner::new().estimate(sampler, outputs, &plan).unwrap();
        Vec::from_iter(estimate.pooled().iter().zip(exact).map(|(&it, exact)| score(it, exact)))
    };
    let [corrected, uncorrected] = [true, false].map(scores);
    assert!(corrected.iter().all(|&it| it < 4.5), "{corrected:?}");
    assert!(uncorrected.iter().any(|&it| it > 10.0), "{uncorrected:?}");
}

#[test]
fn the_scan_has_no_bias_with_a_burn_in_of_one() {
    for terms in [1, 2] {
        let sampler = scan(terms);
        let outputs = Outputs(terms, |state: &[Lanes], out: &mut [[Lanes; 2]]| {
            sampler.effect_draws(state, out).unwrap()
        });
        assert_unbiased(&sampler, &outputs, exact(terms));
    }
}

#[test]
fn nor_has_the_sampler_with_quadrature() {
    for terms in [1, 2] {
        let sampler = integrated(terms).with_effect_draws();
        let outputs = Outputs(terms, |state: &[Lanes], out: &mut [[Lanes; 2]]| {
            sampler.effect_draws(state, out).unwrap()
        });
        assert_unbiased(&sampler, &outputs, exact(terms));
    }
}

#[test]
fn nor_has_the_straightened_one() {
    let sampler = straightened().with_effect_draws();
    let outputs = Outputs(2, |state: &[Lanes], out: &mut [[Lanes; 2]]| {
        sampler.effect_draws(state, out).unwrap()
    });
    assert_unbiased(&sampler, &outputs, exact(2));
}

/// Tolerance: 4.5 standard errors. The quantiles have no exact values, so those of the draws stand in.
#[test]
fn its_control_variates_cut_the_noise_and_move_nothing() {
    let sampler = straightened();
    let plan = Plan::builder().driver(Driver::Iid).points(64).replicates(100).burn_in(10).steps(40);
    let [controlled, plain] = [true, false].map(|is_on| {
        let plan = plan.clone().control_variates(is_on).seed(is_on.into()).build().unwrap();
        Runner::new().posterior(&sampler, &plan).unwrap()
    });
    for (j, &[mean, square]) in exact(2)[..4].as_chunks().0.iter().enumerate() {
        let [ours, other] = [&controlled, &plain].map(|it| it.moments().means()[j]);
        assert!(score(ours, mean) < 4.5, "{ours:?} and {mean}");
        assert!(score(controlled.moments().sds()[j], (square - mean * mean).sqrt()) < 4.5);
        assert!(1.5 * ours.standard_error() < other.standard_error(), "{ours:?} and {other:?}");
        for probability in [0.025, 0.5, 0.975] {
            let [ours, other] =
                [&controlled, &plain].map(|it| it.marginals()[j].quantile(probability).unwrap());
            let error = ours.standard_error().hypot(other.standard_error());
            assert!((ours.value() - other.value()).abs() < 4.5 * error, "{ours:?} and {other:?}");
        }
    }
}

#[test]
fn all_pass_the_checker() {
    Checker::new().sampler(&straightened()).unwrap();
    Checker::new().sampler(&scan(2)).unwrap();
    Checker::new().sampler(&integrated(2)).unwrap();
}

#[test]
fn a_scan_is_made_again_from_its_own_tuning_alone() {
    let first = scan(2);
    let again = |numbers: &[f64]| with_model(2, |model, terms| model.rescan(terms, numbers));
    assert_eq!(again(&first.tuning()).unwrap().density_check(), first.density_check());
    assert!(again(&scan(1).tuning()).is_err());
}
