//! Curved posteriors and funnels. The tolerance is 4.5 standard errors.

use gibbs_models::{Checker, Lanes};
use metropolis_models::{Error, LogDensity, Metropolis, Transform, Tuner, Tuning, from_fn};

use crate::{means_and_sds, planned_run, sampler_of, scores_without_burn_in, worst_score};

/// The effects of coaching in eight schools with their standard errors, from Rubin (J. Educ. Stat. 6, 1981).
const SCHOOLS: [[f64; 2]; 8] =
    [[28., 15.], [8., 10.], [-3., 16.], [7., 11.], [-1., 9.], [1., 11.], [18., 10.], [12., 18.]];
const BANANA: [[f64; 2]; 2] = [[0.0, 1.0], [1.0, 1.5]];

/// x ~ N(0, 1) and y ~ N(x², 0.5²).
fn banana() -> impl LogDensity {
    from_fn(2, |x, gradient| {
        let score = 2.0 * (x[1] - x[0] * x[0]);
        gradient.copy_from_slice(&[4.0 * x[0] * score - x[0], -2.0 * score]);
        -0.5 * (x[0] * x[0] + score * score)
    })
}

/// The log density of ln τ and its slope, if τ is half Cauchy with this scale. An infinite one makes τ flat.
fn half_cauchy(log: f64, scale: f64) -> [f64; 2] {
    let square = (log.exp() / scale).powi(2);
    [log - square.ln_1p(), 1.0 - 2.0 * square / (1.0 + square)]
}

/// The coordinates are μ ~ N(0, 5²), ln τ, and then each group's effect or its score.
fn hierarchy(groups: &[[f64; 2]], is_centred: bool, scale: f64) -> impl LogDensity {
    from_fn(groups.len() + 2, move |x, gradient| {
        let tau = x[1].exp();
        let [mut level, slope] = half_cauchy(x[1], scale);
        level -= x[0] * x[0] / 50.0;
        gradient[..2].copy_from_slice(&[-x[0] / 25.0, slope]);
        for (j, [y, error]) in (2..).zip(groups) {
            let [effect, score] =
                if is_centred { [x[j], (x[j] - x[0]) / tau] } else { [x[0] + tau * x[j], x[j]] };
            let pull = (y - effect) / (error * error);
            level -= 0.5 * (score * score + pull * (y - effect));
            let [of_mean, of_log, own] = if is_centred {
                level -= x[1];
                [score / tau, score * score - 1.0, pull - score / tau]
            } else {
                [pull, pull * tau * score, pull * tau - score]
            };
            gradient[0] += of_mean;
            gradient[1] += of_log;
            gradient[j] = own;
        }
        level
    })
}

/// Of μ and ln τ, by a sum over the second.
fn exact_hierarchy(groups: &[[f64; 2]], scale: f64) -> [[f64; 2]; 2] {
    means_and_sds((-1000..400).map(|node| {
        let log = 0.02 * f64::from(node);
        let (mut precision, mut pull, mut level) = (1.0 / 25.0, 0.0, half_cauchy(log, scale)[0]);
        for [y, error] in groups {
            let weight = (error * error + (2.0 * log).exp()).recip();
            precision += weight;
            pull += weight * y;
            level += 0.5 * (weight.ln() - weight * y * y);
        }
        (
            level + 0.5 * (pull * pull / precision - f64::ln(precision)),
            [[pull / precision, 1.0 / precision], [log, 0.0]],
        )
    }))
}

/// v ~ N(0, 3²), and so many further coordinates that are N(0, exp v) (Neal, Ann. Stat. 31, 2003).
fn funnel(further: usize) -> impl LogDensity {
    from_fn(further + 1, move |x, gradient| {
        let precision = (-x[0]).exp();
        let squares: f64 = x[1..].iter().map(|it| precision * it * it).sum();
        (1..=further).for_each(|j| gradient[j] = -precision * x[j]);
        gradient[0] = 0.5 * (squares - further as f64) - x[0] / 9.0;
        -0.5 * (squares + further as f64 * x[0] + x[0] * x[0] / 9.0)
    })
}

/// Of so many seeds, those that meet the tolerance. All must be right.
fn meeting_the_tolerance<D: LogDensity>(
    density: impl Fn() -> D,
    exact: &[[f64; 2]],
    seeds: u64,
) -> usize {
    let meets = |&seed: &u64| {
        let moments = planned_run(&sampler_of(density(), &Tuner::new(seed)), seed);
        assert!(worst_score(&moments, exact) < 4.5, "{seed}: {:?}", moments.means());
        moments.relative_error() <= 0.01
    };
    (1..=seeds).filter(meets).count()
}

#[test]
fn a_banana_meets_its_tolerance() {
    assert!(meeting_the_tolerance(banana, &BANANA, 10) >= 9);
}

/// Under the flat prior, the density has no mode: it grows with τ while the scores shrink.
#[test]
fn non_centred_schools_meet_their_tolerance() {
    for scale in [5.0, f64::INFINITY] {
        let exact = exact_hierarchy(&SCHOOLS, scale);
        assert!(meeting_the_tolerance(|| hierarchy(&SCHOOLS, false, scale), &exact, 10) >= 9);
    }
}

#[test]
fn a_mapped_sampler_is_stored_and_is_unbiased_with_a_burn_in_of_one() {
    /// It reports the exponential of the first coordinate.
    struct Reported<D>(D);
    impl<D: LogDensity> LogDensity for Reported<D> {
        fn dimension(&self) -> usize {
            self.0.dimension()
        }

        fn evaluate(
            &self,
            points: &[Lanes],
            gradients: &mut [Lanes],
            work: &mut Vec<f64>,
        ) -> Lanes {
            self.0.evaluate(points, gradients, work)
        }

        fn transform(&self, parameter: usize) -> Transform {
            if parameter == 0 { Transform::Exp } else { Transform::Identity }
        }
    }
    let numbers = Tuner::new(1).tune(&Reported(banana())).unwrap().to_numbers();
    let sampler =
        Metropolis::new(Reported(banana()), Tuning::from_numbers(&numbers).unwrap()).unwrap();
    let lognormal = [0.5_f64.exp(), (2_f64.exp() - 1_f64.exp()).sqrt()];
    let [with, without] = scores_without_burn_in(&sampler, &[lognormal, BANANA[1]]);
    assert!(with < 4.5 && without > 10.0, "{with} and {without}");
    Checker::new().draws(2000).sampler(&sampler).unwrap();
}

#[test]
fn a_funnel_is_named() {
    let many = Vec::from_iter((0..177).map(|group| [f64::from(group).sin(), 1.0]));
    for seed in 1..=3 {
        let tuner = Tuner::new(seed);
        let errors = [
            tuner.tune(&hierarchy(&SCHOOLS, true, 5.0)),
            tuner.tune(&hierarchy(&many, true, 5.0)),
            tuner.tune(&funnel(9)),
            tuner.tune(&funnel(1)),
        ];
        assert_eq!(errors.map(Result::err).to_vec(), vec![Some(Error::Funnel); 4]);
    }
    assert!(Error::Funnel.to_string().contains("non-centred"));
}

/// The error's second piece of advice.
#[test]
fn a_start_near_the_answer_avoids_a_neck_that_holds_no_mass() {
    let groups = Vec::from_iter((0..20).map(|group| [4.0 * f64::from(group).sin(), 1.0]));
    assert_eq!(Tuner::new(1).tune(&hierarchy(&groups, true, 5.0)).err(), Some(Error::Funnel));
    let start = Vec::from_iter([0.0, 2.0].into_iter().chain(groups.iter().map(|it| it[0])));
    let moments =
        planned_run(&sampler_of(hierarchy(&groups, true, 5.0), &Tuner::new(1).start(&start)), 1);
    assert!(worst_score(&moments, &exact_hierarchy(&groups, 5.0)) < 4.5);
}
