//! Draws from the Pólya-Gamma proposal by picking a piece, as Polson, Scott and Windle do.
//!
//! Draws are sorted by the sampler that they need, and each sampler makes one attempt for all of
//! its draws at once. That leaves no branch to mispredict, and lets the quantiles be vectors.

use coupling::Spare;
use inverse_cdf::normal;
use inverse_cdf::polya_gamma_proposal::{self as proposal, SPLIT};

use crate::SweepError;

/// Each sampler accepts at least four attempts in ten.
const MAX_ATTEMPTS: usize = 1000;
const BLOCK: usize = 512;
/// The lower piece is a quarter of an inverse Gaussian variable, with mean 1/z and shape 1, that
/// lies below this.
const BOUND: f64 = 4.0 * SPLIT;
/// Φ(−1/√`BOUND`).
const TAIL_MASS: f64 = 0.105_649_773_666_855_25;

/// Draws that are still to be made, each with the uniform that drives its next attempt.
struct Pending {
    count: usize,
    indices: [u16; BLOCK],
    uniforms: [f64; BLOCK],
}

/// `uniforms(index, spare)` gives the uniform that picks a piece and the one that drives its draw.
pub(crate) fn propose_by_piece(
    tilts: &[f64],
    uniforms: impl Fn(usize, Spare<'_>) -> [f64; 2],
    spare: Spare<'_>,
    out: &mut [f64],
) -> Result<(), SweepError> {
    proposal::exponential_shares(tilts, out)?;
    let mut groups =
        [(); 3].map(|()| Pending { count: 0, indices: [0; BLOCK], uniforms: [0.0; BLOCK] });
    for (block, (tilts, out)) in tilts.chunks(BLOCK).zip(out.chunks_mut(BLOCK)).enumerate() {
        for (index, (&share, tilt)) in out.iter().zip(tilts).enumerate() {
            let [choice, u] = uniforms(block * BLOCK + index, spare);
            let has_low_mean = 0.5 * tilt.abs() * BOUND >= 1.0;
            let group = &mut groups[usize::from(choice >= share) << usize::from(has_low_mean)];
            (group.indices[group.count], group.uniforms[group.count]) = (index as u16, u);
            group.count += usize::from(!share.is_nan());
        }
        let [exponential, high_mean, low_mean] = &mut groups;
        for (&index, u) in
            exponential.indices[..exponential.count].iter().zip(&exponential.uniforms)
        {
            let index = usize::from(index);
            out[index] = SPLIT - (1.0 - u).ln() / proposal::exponential_rate(tilts[index]);
        }
        exponential.count = 0;
        high_mean.settle(|u| (1.0 - u) * TAIL_MASS, from_normal_tail, tilts, spare, out)?;
        low_mean.settle(|u| u, from_two_roots, tilts, spare, out)?;
    }
    Ok(())
}

impl Pending {
    /// `attempt(z, score, spare uniform)` gives a value and whether it is accepted. The score is the
    /// normal quantile at `level` of the driving uniform.
    fn settle(
        &mut self,
        level: impl Fn(f64) -> f64,
        attempt: impl Fn(f64, f64, f64) -> (f64, bool),
        tilts: &[f64],
        spare: Spare<'_>,
        out: &mut [f64],
    ) -> Result<(), SweepError> {
        let mut scores = [0.0; BLOCK];
        for _ in 0..MAX_ATTEMPTS {
            let (levels, scores) = (&mut self.uniforms[..self.count], &mut scores[..self.count]);
            levels.iter_mut().for_each(|u| *u = level(*u));
            normal::quantiles(levels, scores)?;
            self.count = 0;
            for (position, &score) in scores.iter().enumerate() {
                let index = usize::from(self.indices[position]);
                let (value, is_accepted) = attempt(0.5 * tilts[index].abs(), score, spare());
                (out[index], self.indices[self.count]) = (value / 4.0, index as u16);
                self.count += usize::from(!is_accepted);
            }
            if self.count == 0 {
                return Ok(());
            }
            self.uniforms[..self.count].fill_with(&mut *spare);
        }
        Err(SweepError::NothingAccepted)
    }
}

/// If z = 0, then 1/√x is the tail of a normal law.
fn from_normal_tail(z: f64, score: f64, u: f64) -> (f64, bool) {
    let x = score.powi(-2);
    (x, u <= (-0.5 * z * z * x).exp())
}

/// The two roots of Michael, Schucany and Haas are share/z and 1/(share·z).
fn from_two_roots(z: f64, score: f64, u: f64) -> (f64, bool) {
    let half_score = 0.5 * score.abs() / z.sqrt();
    let share = (half_score + (half_score * half_score + 1.0).sqrt()).powi(-2);
    let x = if u * (1.0 + share) <= 1.0 { share } else { share.recip() } / z;
    (x, x <= BOUND)
}
