//! A method's error against its time.

use crate::measured::Measured;
use crate::models::Model;

#[derive(Debug, Clone, Default)]
pub(super) struct Curve {
    /// Seconds, and the worst mean's standard error in posterior sds. In order of time.
    pub points: Vec<(f64, f64)>,
    /// The largest gap from an exact mean in the last run, in combined standard errors.
    pub worst_score: f64,
    /// The same in posterior sds.
    pub worst_shift: f64,
}

impl Curve {
    pub fn add(&mut self, model: &Model, seconds: f64, means: &[Measured]) {
        let pairs = || means.iter().zip(model.parameters());
        let worst =
            |values: Vec<f64>| values.into_iter().max_by(f64::total_cmp).unwrap_or(f64::NAN).abs();
        self.points
            .push((seconds, worst(pairs().map(|(mean, exact)| mean.error / exact.sd).collect())));
        self.worst_shift = worst(
            pairs().map(|(mean, exact)| ((mean.value - exact.mean) / exact.sd).abs()).collect(),
        );
        let gaps = pairs().map(|(&mean, exact)| mean - Measured::new(exact.mean, exact.mean_error));
        self.worst_score = worst(gaps.map(|gap| (gap.value / gap.error).abs()).collect());
    }

    /// The time to an error. Between runs it follows a power law. Past the last it keeps the rate
    /// of the last three, or 1/√time if there is one run or that is better.
    pub fn seconds_to(&self, error: f64) -> f64 {
        let along = |(t0, e0): (f64, f64), (t1, e1): (f64, f64)| (t1 / t0).ln() / (e0 / e1).ln();
        let last = self.points.len() - 1;
        let (from, power) = match self.points.iter().position(|&(_, reached)| reached <= error) {
            _ if last == 0 => (0, 2.0),
            Some(0) => (0, 0.0),
            Some(next) => (next, along(self.points[next - 1], self.points[next])),
            None => {
                let power = along(self.points[last.saturating_sub(2)], self.points[last]);
                (last, if (0.0..2.0).contains(&power) { power } else { 2.0 })
            }
        };
        let (seconds, reached) = self.points[from];
        seconds * (reached / error).powf(power)
    }
}

#[test]
fn times_follow_the_curve_and_its_rate() {
    let curve = |points: &[(f64, f64)]| Curve { points: points.into(), ..Curve::default() };
    let (chain, net) = (curve(&[(3.0, 0.01)]), curve(&[(1.0, 0.1), (10.0, 0.01), (100.0, 0.001)]));
    let times =
        [chain.seconds_to(0.001), net.seconds_to(0.5), net.seconds_to(0.05), net.seconds_to(1e-5)];
    approx::assert_relative_eq!(&times[..], &[300.0, 1.0, 2.0, 1e4][..], max_relative = 1e-12);
}
