//! The update of the latent block, for both chains.

use coupling::{Maximal, Spare};

use super::augmentation::{Augmentation, LatentLaw};
use crate::algebra::kernels::{MAX_CHUNK_ROWS, Matrix};
use crate::{Chains, CouplingMethod, Lanes, SweepError};

/// The start of each chain's working memory: a chunk's linear predictors, then its latents.
pub(super) const CHUNK_WORK: usize = 2 * MAX_CHUNK_ROWS;

/// Draws every row's latent given the coefficients at the start of each state, and passes each
/// chunk to the augmentation with that chain's working memory past [`CHUNK_WORK`].
pub(super) struct LatentUpdate<'a, F, A> {
    pub(super) rows: &'a Matrix,
    pub(super) columns: usize,
    pub(super) coupling: CouplingMethod,
    pub(super) family: &'a F,
    pub(super) augmentation: &'a A,
}

impl<F: LatentLaw, A: Augmentation> LatentUpdate<'_, F, A> {
    pub(super) fn run(
        &self,
        chains: &Chains<'_>,
        uniforms: &[Lanes],
        spare: Spare<'_>,
        work: &mut [Vec<Lanes>; 2],
    ) -> Result<(), SweepError> {
        let [leader_work, follower_work] = work;
        let shares_uniforms =
            self.coupling == CouplingMethod::TwoScale && self.family.leads_by_inversion();
        let mut unread = uniforms;
        for rows in self.rows.chunks() {
            let uniforms;
            (uniforms, unread) = unread.split_at(rows.count() * self.family.uniforms_per_latent());
            let (leader_predictors, leader_latents, sums) = split(leader_work, rows.count());
            rows.multiply(&chains.leader[..self.columns], leader_predictors);
            self.family.lead(leader_predictors, uniforms, spare, leader_latents)?;
            self.augmentation.absorb(rows, leader_predictors, leader_latents, sums);

            let Some(follower) = &chains.follower else { continue };
            let (predictors, latents, sums) = split(follower_work, rows.count());
            rows.multiply(&follower[..self.columns], predictors);
            if shares_uniforms {
                self.family.lead(predictors, uniforms, spare, latents)?;
            } else {
                Maximal::new().couple_each(
                    self.family,
                    leader_predictors.as_flattened(),
                    leader_latents.as_flattened(),
                    predictors.as_flattened(),
                    latents.as_flattened_mut(),
                    spare,
                )?;
            }
            self.augmentation.absorb(rows, predictors, latents, sums);
        }
        Ok(())
    }
}

fn split(work: &mut [Lanes], rows: usize) -> (&mut [Lanes], &mut [Lanes], &mut [Lanes]) {
    let (chunk, sums) = work.split_at_mut(CHUNK_WORK);
    let (predictors, latents) = chunk.split_at_mut(MAX_CHUNK_ROWS);
    (&mut predictors[..rows], &mut latents[..rows], sums)
}
