//! The paper draws the coefficients with the lower Cholesky factor of their covariance, and our samplers with other roots.
//!
//! The chain's law is the same, but the root decides what each quasi-random column does.

use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Lanes, Sampler, SweepError};
use inverse_cdf::normal;
use nalgebra::DMatrix;

use super::conditional::Conditional;

/// A chain is at a typical state after so many sweeps.
const SETTLING_SWEEPS: usize = 300;

/// It rotates the coefficients' normal scores, so that the root is the lower factor at a typical state. In a probit model
/// that holds at every state, and in the others nearly so.
pub(super) struct LowerRoot<S> {
    sampler: S,
    rotation: DMatrix<f64>,
}

impl<S: Sampler> LowerRoot<S> {
    pub fn new(sampler: S, coefficients: usize) -> Result<Self, SweepError> {
        let mut stream = Stream::new(0, 0, 0, 0);
        let mut scratch = sampler.scratch();
        let mut state = vec![[0.0; LANES]; sampler.state_len()];
        let mut row = vec![[0.0; LANES]; sampler.row_len()];
        for step in 0..=SETTLING_SWEEPS {
            stream.fill(row.as_flattened_mut());
            let spare = &mut || stream.uniform();
            match step {
                0 => sampler.start(&mut state, &row, spare, &mut scratch)?,
                _ => sampler.sweep(Chains::single(&mut state), &row, spare, &mut scratch)?,
            }
        }
        let law = Conditional::after(
            &sampler,
            &state,
            0,
            coefficients,
            &mut || stream.uniform(),
            &mut scratch,
        )?;
        Ok(Self { rotation: law.root.transpose().qr().q(), sampler })
    }
}

impl<S: Sampler> Sampler for LowerRoot<S> {
    /// With the rotated row, and the scores before and after.
    type Scratch = (S::Scratch, [Vec<Lanes>; 3]);

    fn parameter_count(&self) -> usize {
        self.sampler.parameter_count()
    }

    fn state_len(&self) -> usize {
        self.sampler.state_len()
    }

    fn row_len(&self) -> usize {
        self.sampler.row_len()
    }

    fn sweep_cost(&self) -> u64 {
        self.sampler.sweep_cost()
    }

    fn scratch(&self) -> Self::Scratch {
        let lengths = [self.row_len(), self.rotation.ncols(), self.rotation.ncols()];
        (self.sampler.scratch(), lengths.map(|length| vec![[0.0; LANES]; length]))
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: coupling::Spare<'_>,
        scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        self.sampler.start(state, row, spare, &mut scratch.0)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: coupling::Spare<'_>,
        scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        let (inner, [rotated_row, scores, rotated]) = scratch;
        let count = scores.len();
        normal::quantiles(row[..count].as_flattened(), scores.as_flattened_mut())?;
        rotated.fill([0.0; LANES]);
        for (column, score) in self.rotation.as_slice().chunks(count).zip(&*scores) {
            for (sum, weight) in rotated.iter_mut().zip(column) {
                *sum = std::array::from_fn(|lane| sum[lane] + weight * score[lane]);
            }
        }
        let uniforms = rotated_row[..count].as_flattened_mut();
        normal::cdfs(rotated.as_flattened(), uniforms)?;
        uniforms.iter_mut().for_each(|it| *it = it.clamp(f64::EPSILON, 1.0 - f64::EPSILON));
        rotated_row[count..].copy_from_slice(&row[count..]);
        self.sampler.sweep(chains, rotated_row, spare, inner)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        self.sampler.parameters(state, out)
    }
}

/// Boston has a diagonal root of its own, Vaso an upper one, and German one that keeps zeros.
#[test]
fn the_root_is_lower_triangular_at_other_states_too() {
    use crate::models::Dataset::{Boston, German, Vaso};
    for (dataset, tolerance) in [(Boston, 1e-3), (Vaso, 1e-9), (German, 0.25)] {
        let count = dataset.paper_coefficients().len();
        let plain = dataset.paper_sampler(&gibbs_models::Settings::default()).unwrap();
        let sampler = LowerRoot::new(plain, count).unwrap();
        let (mut scratch, mut stream) = (sampler.scratch(), Stream::new(1, 0, 0, 0));
        let mut state = vec![[0.0; LANES]; sampler.state_len()];
        let row = Vec::from_iter((0..sampler.row_len()).map(|_| [stream.uniform(); LANES]));
        sampler.start(&mut state, &row, &mut || 0.5, &mut scratch).unwrap();
        let root =
            Conditional::after(&sampler, &state, 0, count, &mut || 0.5, &mut scratch).unwrap().root;
        let above = (root.upper_triangle() - DMatrix::from_diagonal(&root.diagonal())).norm();
        assert!(above < tolerance * root.norm(), "{dataset}: {above} of {}", root.norm());
    }
}
