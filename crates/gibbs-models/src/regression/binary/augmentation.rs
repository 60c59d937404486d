//! What sets one binary model apart from the other.

use coupling::{Family, Spare};

use super::whitened::Whitened;
use crate::algebra::kernels::Rows;
use crate::regression::block::PrecisionRoot;
use crate::{Lanes, SweepError};

/// A model's latents, and how they determine the law of the coefficients.
///
/// A state is the coefficients and then their next law, which starts with its mean.
pub(super) trait Augmentation: Sync {
    type Latent: LatentLaw;

    fn latent_law(&self) -> &Self::Latent;
    /// The law of the latents at step 0.
    fn starting_law(&self) -> &Self::Latent {
        self.latent_law()
    }
    /// A row's expected share of the conditional precision, at a margin.
    fn mean_weight(margin: f64) -> f64;
    fn sweep_cost(&self, model: &Whitened) -> u64;

    /// The length of the part of the law after the mean.
    fn root_len(columns: usize) -> usize;
    /// Reads that part.
    fn root(rest: &[Lanes]) -> PrecisionRoot<'_>;

    fn sums_len(columns: usize) -> usize;
    /// The uniforms that [`Self::finish`] takes. In a row they come before the latents'.
    fn finishing_uniforms(&self) -> usize {
        0
    }
    /// Sets the sums to what no latent contributes.
    fn reset(model: &Whitened, sums: &mut [Lanes]);
    fn absorb(&self, rows: Rows<'_>, predictors: &[Lanes], latents: &[Lanes], sums: &mut [Lanes]);
    /// Writes the law into `state`.
    fn finish(
        &self,
        sums: &mut [Lanes],
        uniforms: &[Lanes],
        state: &mut [Lanes],
    ) -> Result<(), SweepError>;
}

/// The law of a latent given its linear predictor, and how a leader draws from it.
pub(super) trait LatentLaw: Family {
    /// Whether [`Self::lead`] is [`Family::draw`], so that a follower can share its uniforms.
    fn leads_by_inversion(&self) -> bool {
        true
    }

    fn uniforms_per_latent(&self) -> usize {
        1
    }

    fn lead(
        &self,
        predictors: &[Lanes],
        uniforms: &[Lanes],
        _: Spare<'_>,
        latents: &mut [Lanes],
    ) -> Result<(), SweepError> {
        self.draw(predictors.as_flattened(), uniforms.as_flattened(), latents.as_flattened_mut());
        Ok(())
    }
}
