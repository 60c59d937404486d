use coupling::Spare;
use inverse_cdf::polya_gamma;
use inverse_cdf::polya_gamma_proposal::{self as proposal, MAX_REJECTION_PROBABILITY};

use super::pieces::propose_by_piece;
use crate::sampler::check_length;
use crate::{LANES, Lanes, SweepError};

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
    /// Returns the uniforms that one draw takes from the row.
    pub fn uniform_count(self) -> usize {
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
    /// It fails with [`SweepError::LengthMismatch`] and [`SweepError::NothingAccepted`].
    pub fn draw(
        self,
        tilts: &[Lanes],
        uniforms: &[Lanes],
        spare: Spare<'_>,
        out: &mut [Lanes],
    ) -> Result<(), SweepError> {
        check_length("row", tilts.len() * self.uniform_count(), uniforms.len())?;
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
            Self::Inversion => 300,
            _ => 800,
        }
    }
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
