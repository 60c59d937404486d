//! Each coupling against closed forms: the follower's law, and the rate of meeting.

use coupling::{
    CommonRandomNumbers, Coupling, Distance, Error, Family, Law, Leader, Maximal, NormalLaw,
    Reflection, TwoScale,
};
use cud_drivers::Stream;
use inverse_cdf::normal;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const DRAWS: usize = 20_000;
/// In standard errors. These tests make about 2,000 comparisons.
const TOLERANCE: f64 = 5.0;

/// x = mean + scale · (ξ₁, ξ₁ + ξ₂).
#[derive(Debug, Clone, Copy)]
struct Bivariate {
    mean: [f64; 2],
    scale: f64,
}

impl Bivariate {
    fn scores(&self, value: &[f64]) -> [f64; 2] {
        let mut deviation = [0, 1].map(|i| value[i] - self.mean[i]);
        self.whiten(&mut deviation);
        deviation
    }
}

impl Law for Bivariate {
    fn dimension(&self) -> usize {
        2
    }
    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        let [first, second] = [0, 1].map(|i| self.scale * normal::quantile(uniforms[i]));
        value.copy_from_slice(&[self.mean[0] + first, self.mean[1] + first + second]);
    }
    fn log_density(&self, value: &[f64]) -> f64 {
        self.scores(value).map(normal::log_density).iter().sum::<f64>() - 2.0 * self.scale.ln()
    }
}

impl NormalLaw for Bivariate {
    fn mean(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.mean);
    }
    fn whiten(&self, deviation: &mut [f64]) {
        deviation[1] = (deviation[1] - deviation[0]) / self.scale;
        deviation[0] /= self.scale;
    }
}

impl Distance for Bivariate {
    fn distance(&self, other: &Self) -> f64 {
        let [a, b] = self.scores(&other.mean);
        a.hypot(b)
    }
}

struct Exponentials;

impl Family for Exponentials {
    fn draw(&self, rates: &[f64], uniforms: &[f64], values: &mut [f64]) {
        for ((x, rate), u) in values.iter_mut().zip(rates).zip(uniforms) {
            *x = -u.ln() / rate;
        }
    }
    fn log_density(&self, rate: f64, value: f64) -> f64 {
        rate.ln() - rate * value
    }
}

#[track_caller]
fn assert_rate(count: usize, probability: f64) {
    let expected = DRAWS as f64 * probability;
    // Half a count covers probabilities too small for the normal approximation.
    let error = (expected * (1.0 - probability)).sqrt().max(0.5);
    assert!(
        (count as f64 - expected).abs() <= TOLERANCE * error,
        "{count} events, not {expected} ± {error}"
    );
}

#[track_caller]
fn assert_uniform(values: &[f64]) {
    for level in [0.05, 0.3, 0.5, 0.7, 0.95] {
        assert_rate(values.iter().filter(|&&u| u < level).count(), level);
    }
}

/// Checks that the follower has law `q`, and returns the number of meetings.
#[track_caller]
fn meetings(mut coupling: impl Coupling<Bivariate>, p: Bivariate, q: Bivariate) -> usize {
    let mut stream = Stream::new(1, 0, 0, 0);
    let (mut count, mut scores) = (0, Vec::new());
    for _ in 0..DRAWS {
        let (uniforms, mut x, mut y) = ([stream.uniform(), stream.uniform()], [0.0; 2], [0.0; 2]);
        p.draw(&uniforms, &mut x);
        let leader = Leader::new(&p, &uniforms, &x).unwrap();
        let met = coupling.couple(leader, &q, &mut y, &mut || stream.uniform()).unwrap();
        assert_eq!(met, x == y);
        count += usize::from(met);
        scores.push(q.scores(&y));
    }
    for [a, b] in [[1.0, 0.0], [0.0, 1.0], [0.6, 0.8]] {
        assert_uniform(
            &scores
                .iter()
                .map(|score| normal::cdf(a * score[0] + b * score[1]))
                .collect::<Vec<_>>(),
        );
    }
    count
}

/// 1 − TV for two exponential laws whose rates have this ratio, above 1.
fn exponential_overlap(ratio: f64) -> f64 {
    1.0 - ratio.powf(-1.0 / (ratio - 1.0)) * (1.0 - 1.0 / ratio)
}

const STANDARD: Bivariate = Bivariate { mean: [0.0; 2], scale: 1.0 };

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 16, max_shrink_iters: 20, ..ProptestConfig::default() })]

    #[test]
    fn shifted_laws_keep_their_marginals_and_meet_at_one_minus_tv(mean in prop::array::uniform2(-1.5..1.5), scale in 0.5..3.0) {
        let (p, q) = (Bivariate { scale, ..STANDARD }, Bivariate { mean, scale });
        let overlap = 2.0 * normal::cdf(-p.distance(&q) / 2.0);
        assert_rate(meetings(Maximal::new(), p, q), overlap);
        assert_rate(meetings(Reflection::new(), p, q), overlap);
        assert_eq!(meetings(CommonRandomNumbers, p, q), 0);
        let two_scale = |factor: f64| TwoScale::new(Reflection::new()).with_threshold(factor * p.distance(&q)).unwrap();
        assert_rate(meetings(two_scale(1.01), p, q), overlap);
        assert_eq!(meetings(two_scale(0.99), p, q), 0);
    }

    /// The squared radius is exponential under both laws.
    #[test]
    fn scaled_laws_keep_their_marginals_and_meet_at_one_minus_tv(scale in 1.05..4.0_f64) {
        let wide = Bivariate { scale, ..STANDARD };
        assert_rate(meetings(Maximal::new(), STANDARD, wide), exponential_overlap(scale * scale));
        assert_rate(meetings(TwoScale::new(Maximal::new()), wide, STANDARD), exponential_overlap(scale * scale));
    }

    #[test]
    fn coordinates_keep_their_marginals_and_meet_at_one_minus_tv(rate in 1.05..9.0) {
        let mut stream = Stream::new(1, 0, 0, 0);
        let [mut uniforms, theirs, ours, mut x, mut y] = [0.0, 1.0, rate, 0.0, 0.0].map(|value| vec![value; DRAWS]);
        stream.fill(&mut uniforms);
        Exponentials.draw(&theirs, &uniforms, &mut x);
        let equal = Maximal::new().couple_each(&Exponentials, &theirs, &x, &ours, &mut y, &mut || stream.uniform()).unwrap();
        assert_eq!(equal, x.iter().zip(&y).filter(|(x, y)| x == y).count());
        assert_rate(equal, exponential_overlap(rate));
        assert_uniform(&y.iter().map(|y| (-rate * y).exp()).collect::<Vec<_>>());
    }

    #[test]
    fn equal_laws_always_meet(mean in prop::array::uniform2(-9.0..9.0), scale in 0.1..9.0) {
        let law = Bivariate { mean, scale };
        assert_eq!(meetings(Maximal::new(), law, law), DRAWS);
        assert_eq!(meetings(Reflection::new(), law, law), DRAWS);
        assert_eq!(meetings(CommonRandomNumbers, law, law), DRAWS);
    }
}

#[test]
fn laws_whose_densities_underflow_are_still_coupled() {
    let far = Bivariate { mean: [1e4, -1e4], scale: 1.0 };
    assert_eq!(meetings(Maximal::new(), STANDARD, far), 0);
    assert_eq!(meetings(Reflection::new(), STANDARD, far), 0);
}

#[test]
fn broken_laws_are_errors() {
    let leader = Leader::new(&STANDARD, &[0.6, 0.7], &[0.25, 0.78]).unwrap();
    let attempt = |coupling: &mut dyn Coupling<Bivariate>, scale, length| {
        coupling
            .couple(leader, &Bivariate { scale, ..STANDARD }, &mut vec![0.0; length], &mut || 0.5)
            .unwrap_err()
    };
    assert_eq!(attempt(&mut Maximal::new(), f64::NAN, 2), Error::Incomparable);
    assert_eq!(attempt(&mut Reflection::new(), 2.0, 2), Error::CovariancesDiffer);
    assert_eq!(
        attempt(&mut CommonRandomNumbers, 1.0, 3),
        Error::LengthMismatch { expected: 2, found: 3 }
    );
    // A constant source keeps proposing the mean, where the leader's density is the higher.
    assert_eq!(
        attempt(&mut Maximal::new().with_max_attempts(50), 9.0, 2),
        Error::TooManyAttempts(50)
    );
    assert_eq!(
        TwoScale::new(Maximal::new()).with_threshold(0.0).unwrap_err(),
        Error::InvalidThreshold(0.0)
    );
}
