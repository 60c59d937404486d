//! How much noise the bias correction adds, for any burn-in and number of steps.

use crate::MeetingTimes;

/// The tail is followed until it has fallen this much.
const NEGLIGIBLE: f64 = 1e-12;

/// The correction is Σ min(1, (t − k)/M)·Δₜ over t > k, where Δₜ is the gap between the chains. By
/// Minkowski's inequality its root mean square is at most the same sum over that of each Δₜ, Gₜ.
pub(super) struct CorrectionNoise {
    /// For each k, Σ Gₜ and Σ (t − k)·Gₜ.
    sums: Vec<[f64; 2]>,
}

impl CorrectionNoise {
    /// `squared_gaps` are summed over the pairs, from step 1 on, in units of `unit` posterior sds.
    pub(super) fn new(squared_gaps: &[f64], times: &MeetingTimes, unit: f64) -> Self {
        let pairs = times.pairs() as f64;
        let mut gaps: Vec<f64> =
            squared_gaps.iter().map(|sum| unit * (sum / pairs).sqrt()).collect();

        // From there on, pairs are taken to meet at a steady rate and to keep their gaps until then.
        let (last_known, chance) = times.tail();
        let decay = (1.0 - chance).sqrt();
        let start = gaps.get(last_known as usize - 1).copied().unwrap_or(0.0);
        let tail = std::iter::successors(Some(decay), |share| Some(share * decay));
        let tail = tail.take_while(|&share| share > NEGLIGIBLE && chance > 0.0);
        for (index, share) in (last_known as usize..).zip(tail) {
            gaps.resize(gaps.len().max(index + 1), 0.0);
            gaps[index] = gaps[index].max(start * share);
        }

        let mut sums = vec![[0.0; 2]; gaps.len() + 1];
        for (burn_in, gap) in gaps.iter().enumerate().rev() {
            let [plain, weighted] = sums[burn_in + 1];
            sums[burn_in] = [plain + gap, weighted + plain + gap];
        }
        Self { sums }
    }

    /// A bound on the variance of one pair's correction, in posterior variances.
    pub(super) fn variance(&self, burn_in: u64, steps: u64) -> f64 {
        let [plain, weighted] = self.sums.get(burn_in as usize).copied().unwrap_or_default();
        plain.min(weighted / steps as f64).powi(2)
    }

    /// The burn-in past which there is nothing to gain.
    pub(super) fn horizon(&self) -> u64 {
        self.sums.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// Half of the pairs meet at each step, and a pair that is apart has a gap of 1.
    #[test]
    fn a_geometric_tail_is_summed_and_carried_on() {
        let mut times = MeetingTimes::new(1);
        (2..=17).for_each(|time| times.record(time, 1 << (17 - time)));
        times.record(19, 1);
        let squared_gaps: Vec<f64> = (1..=17).map(|step| f64::from(1 << (17 - step))).collect();
        let noise = CorrectionNoise::new(&squared_gaps, &times, 3.0);
        let decay = 0.5_f64.sqrt();
        let exact = |burn_in, steps: f64| {
            (3.0 * decay.powi(burn_in) / (1.0 - decay).powi(2) / steps).powi(2)
        };
        assert_relative_eq!(noise.variance(2, 50), exact(2, 50.0), max_relative = 0.05);
        assert!((1.0..10.0).contains(&(noise.variance(25, 50) / exact(25, 50.0))));
        assert_eq!(noise.variance(noise.horizon(), 1), 0.0);
    }
}
