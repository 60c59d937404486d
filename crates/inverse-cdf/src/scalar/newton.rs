//! Inverts a CDF through the logarithm of its smaller tail.

const MAX_STEPS: usize = 200;

/// One tail of a law at a point, and its density there.
pub(crate) struct Tail {
    pub(crate) is_upper: bool,
    pub(crate) log_probability: f64,
    pub(crate) log_density: f64,
}

/// The quantile at `u` of a law on the line whose density is log-concave. Both log tails are then
/// concave, so Newton's method converges from any start.
pub(crate) fn quantile(u: f64, mut x: f64, tail_at: impl Fn(f64) -> Tail) -> f64 {
    let (is_upper, target) = (u > 0.5, u.min(1.0 - u).ln());
    for _ in 0..MAX_STEPS {
        let tail = tail_at(x);
        let known = tail.log_probability;
        let log_tail = if tail.is_upper == is_upper { known } else { log_complement(known) };
        let step = (target - log_tail) * (log_tail - tail.log_density).exp();
        // Where the tail is flat, a whole step would leap to where the way back is slow.
        let reach = if log_tail > target { 2.0 + x.abs() } else { f64::INFINITY };
        x += if is_upper { -step } else { step }.clamp(-reach, reach);
        if (target - log_tail).abs() < 1e-8 || step.abs() <= f64::EPSILON * x.abs() {
            break;
        }
    }
    x
}

/// ln(1 − p) from ln p. A p that rounding pushed to 1 counts as just below it.
pub(crate) fn log_complement(log_probability: f64) -> f64 {
    if log_probability < -1.0 {
        (-log_probability.exp()).ln_1p()
    } else {
        (-log_probability.exp_m1()).max(1e-17).ln()
    }
}
