//! The update of the latent block, for both chains.

use coupling::{Family, Maximal, Spare};

use crate::kernels::{CHUNK_ROWS, Matrix, Rows};
use crate::{Chains, CouplingMethod, Lanes, SweepError};

/// The start of each chain's working memory: a chunk's linear predictors, then its latents.
pub(super) const CHUNK_WORK: usize = 2 * CHUNK_ROWS;

/// Draws every row's latent given the coefficients at the start of each state, and passes each
/// chunk to `absorb` with that chain's working memory past [`CHUNK_WORK`].
pub(super) struct LatentUpdate<'a, F, A> {
    pub(super) rows: &'a Matrix,
    pub(super) columns: usize,
    pub(super) coupling: CouplingMethod,
    pub(super) family: &'a F,
    pub(super) absorb: A,
}

impl<F: Family, A: Fn(Rows<'_>, &[Lanes], &mut [Lanes])> LatentUpdate<'_, F, A> {
    pub(super) fn run(
        &self,
        chains: &Chains<'_>,
        uniforms: &[Lanes],
        spare: Spare<'_>,
        work: &mut [Vec<Lanes>; 2],
    ) -> Result<(), SweepError> {
        let [leader_work, follower_work] = work;
        for (rows, uniforms) in self.rows.chunks().zip(uniforms.chunks(CHUNK_ROWS)) {
            let (leader_predictors, leader_latents, sums) = split(leader_work, uniforms.len());
            rows.multiply(&chains.leader[..self.columns], leader_predictors);
            let (uniforms, leader_predictors) =
                (uniforms.as_flattened(), leader_predictors.as_flattened());
            self.family.draw(leader_predictors, uniforms, leader_latents.as_flattened_mut());
            (self.absorb)(rows, leader_latents, sums);

            let Some(follower) = &chains.follower else { continue };
            let (predictors, latents, sums) = split(follower_work, leader_latents.len());
            rows.multiply(&follower[..self.columns], predictors);
            let (predictors, values) = (predictors.as_flattened(), latents.as_flattened_mut());
            match self.coupling {
                CouplingMethod::TwoScale => self.family.draw(predictors, uniforms, values),
                CouplingMethod::Maximal => {
                    let leader_values = leader_latents.as_flattened();
                    Maximal::new().couple_each(
                        self.family,
                        leader_predictors,
                        leader_values,
                        predictors,
                        values,
                        spare,
                    )?;
                }
            }
            (self.absorb)(rows, latents, sums);
        }
        Ok(())
    }
}

fn split(work: &mut [Lanes], rows: usize) -> (&mut [Lanes], &mut [Lanes], &mut [Lanes]) {
    let (chunk, sums) = work.split_at_mut(CHUNK_WORK);
    let (predictors, latents) = chunk.split_at_mut(CHUNK_ROWS);
    (&mut predictors[..rows], &mut latents[..rows], sums)
}
