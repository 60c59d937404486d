use coupling::Spare;
use inverse_cdf::polya_gamma_proposal::{self as proposal, MAX_REJECTION_PROBABILITY, SPLIT};
use inverse_cdf::{normal, polya_gamma};

use crate::sampler::check_length;
use crate::{LANES, Lanes, SweepError};

/// Every loop here accepts at least four attempts in ten.
const MAX_ATTEMPTS: usize = 1000;

/// How a Pólya-Gamma variable is made from uniforms. Each way gives the exact law PG(1, c).
///
/// All but the first are the rejection sampler of Polson, Scott and Windle (JASA 108, 2013), whose
/// proposal has an inverse Gaussian and an exponential piece. They differ in which of its first
/// uniforms come from the row, as in the three approaches of Du and He (arXiv 2403.04407). After a
/// rejection, all use spare uniforms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum PolyaGammaMethod {
    /// The law's own quantile function. It has no rejection, and gains most from even uniforms.
    #[default]
    Inversion,
    /// Devroye's method, with no uniform from the row.
    Devroye,
    /// Approach 1: a spare uniform picks the piece, and the row drives the draw from it.
    DrivenDraw,
    /// Approach 2: the row picks the piece, and its next uniform drives the draw.
    DrivenPieceAndDraw,
    /// Approach 3: the quantile function of the whole proposal.
    InvertedProposal,
}

impl PolyaGammaMethod {
    /// The uniforms that one draw takes from the row.
    pub fn uniforms_per_draw(self) -> usize {
        match self {
            Self::Devroye => 0,
            Self::Inversion | Self::DrivenDraw | Self::InvertedProposal => 1,
            Self::DrivenPieceAndDraw => 2,
        }
    }

    /// Writes a draw for each of `tilts`. `uniforms` holds those of the first draw, then those of
    /// the second, and so on. A tilt that is not finite gives NaN.
    ///
    /// # Errors
    /// [`SweepError::BufferLength`] and [`SweepError::NothingAccepted`].
    pub fn draw(
        self,
        tilts: &[Lanes],
        uniforms: &[Lanes],
        spare: Spare<'_>,
        out: &mut [Lanes],
    ) -> Result<(), SweepError> {
        check_length("row", tilts.len() * self.uniforms_per_draw(), uniforms.len())?;
        check_length("output", tilts.len(), out.len())?;
        let (tilts, out) = (tilts.as_flattened(), out.as_flattened_mut());
        let flat = uniforms.as_flattened();
        match self {
            Self::Inversion => return Ok(polya_gamma::quantiles(tilts, flat, out)?),
            Self::InvertedProposal => proposal::quantiles(tilts, flat, out)?,
            Self::Devroye => propose_by_piece(tilts, |_, spare| [spare(), spare()], spare, out)?,
            Self::DrivenDraw => {
                propose_by_piece(tilts, |at, spare| [spare(), flat[at]], spare, out)?
            }
            Self::DrivenPieceAndDraw => {
                let pair = |at: usize| [0, 1].map(|k| uniforms[2 * (at / LANES) + k][at % LANES]);
                propose_by_piece(tilts, |at, _| pair(at), spare, out)?;
            }
        }
        replace_rejections(tilts, spare, out)
    }

    /// The time of a draw, in multiply-adds.
    pub(crate) fn cost(self) -> u64 {
        match self {
            Self::Inversion | Self::InvertedProposal => 300,
            Self::Devroye | Self::DrivenDraw | Self::DrivenPieceAndDraw => 1500,
        }
    }
}

/// `uniforms(index, spare)` gives the uniform that picks a piece and the one that drives its draw.
fn propose_by_piece(
    tilts: &[f64],
    uniforms: impl Fn(usize, Spare<'_>) -> [f64; 2],
    spare: Spare<'_>,
    out: &mut [f64],
) -> Result<(), SweepError> {
    proposal::exponential_shares(tilts, out)?;
    for (index, (value, &tilt)) in out.iter_mut().zip(tilts).enumerate() {
        let (share, [choice, u]) = (*value, uniforms(index, spare));
        if choice < share {
            *value = SPLIT - (1.0 - u).ln() / proposal::exponential_rate(tilt);
        } else if !share.is_nan() {
            *value = truncated_inverse_gaussian(0.5 * tilt.abs(), u, spare)? / 4.0;
        }
    }
    Ok(())
}

/// The inverse Gaussian law with mean 1/z and shape 1, below four times the split, by the two
/// rejection samplers that Polson, Scott and Windle use. `u` drives the first attempt.
fn truncated_inverse_gaussian(z: f64, mut u: f64, spare: Spare<'_>) -> Result<f64, SweepError> {
    const BOUND: f64 = 4.0 * SPLIT;
    /// Φ(−1/√`BOUND`).
    const TAIL_MASS: f64 = 0.105_649_773_666_855_25;
    for _ in 0..MAX_ATTEMPTS {
        if z * BOUND < 1.0 {
            // If z = 0, then 1/√x is the tail of a normal law.
            let x = normal::quantile((1.0 - u) * TAIL_MASS).powi(-2);
            if spare() <= (-0.5 * z * z * x).exp() {
                return Ok(x);
            }
        } else {
            // The two roots of Michael, Schucany and Haas are share/z and 1/(share·z).
            let half_score = 0.5 * normal::quantile(u).abs() / z.sqrt();
            let share = (half_score + (half_score * half_score + 1.0).sqrt()).powi(-2);
            let x = if spare() * (1.0 + share) <= 1.0 { share } else { share.recip() } / z;
            if x <= BOUND {
                return Ok(x);
            }
        }
        u = spare();
    }
    Err(SweepError::NothingAccepted)
}

/// A proposal can only be rejected if its uniform falls below the largest rejection probability.
/// Those few are a geometric distance apart, so the others need no uniform at all.
fn replace_rejections(
    tilts: &[f64],
    spare: Spare<'_>,
    values: &mut [f64],
) -> Result<(), SweepError> {
    let gap = |u: f64| (u.ln() / (-MAX_REJECTION_PROBABILITY).ln_1p()) as usize;
    let mut index = gap(spare());
    while index < values.len() {
        if spare() * MAX_REJECTION_PROBABILITY < proposal::rejection_probability(values[index]) {
            // Starting again with IID uniforms ends in the exact law, however it is done.
            values[index] = polya_gamma::quantile(tilts[index], spare());
        }
        index = gap(spare()).saturating_add(index + 1);
    }
    Ok(())
}
