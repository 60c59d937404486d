//! Control variates around the normal law that β has at a typical σ².
//!
//! Means and squares are the conditional ones, which no gradient improves on.

use std::array::from_fn;

use nalgebra::DVector;

use super::diagonalized::{Coordinates, Diagonalized};
use crate::algebra::kernels::Matrix;
use crate::{ControlVariates, Lanes, NormalApproximation};

#[derive(Debug, Clone)]
pub(super) struct Controls {
    pub(super) approximation: NormalApproximation,
    /// The mean and sd of each θⱼ at the typical σ².
    typical: Vec<[f64; 2]>,
    /// From θ to β, both in sds.
    rotation: Matrix,
    squared_rotation: Matrix,
}

/// What one state says of its two blocks.
pub(super) struct Conditionals<'a> {
    pub(super) state: &'a [Lanes],
    /// Of θ given σ².
    pub(super) means: &'a [Lanes],
    pub(super) precision_roots: &'a [Lanes],
    /// Of σ² given θ. The shape is above 2.
    pub(super) shape: f64,
    pub(super) scales: Lanes,
}

impl Controls {
    /// Takes the typical σ², and the mean and sd of σ² on its working scale. None if the approximation overflows.
    pub(super) fn new(
        model: &Diagonalized,
        coordinates: &Coordinates,
        variance: f64,
        [working_mean, working_sd]: [f64; 2],
    ) -> Option<Self> {
        let law = |(gain, target): (f64, f64)| {
            let precision = model.prior_precision + gain * gain / variance;
            [gain * target / variance / precision, precision.sqrt().recip()]
        };
        let typical: Vec<[f64; 2]> = model.terms().map(law).collect();
        let size = typical.len();
        let mut root = coordinates.to_coefficients.clone().resize(size + 1, size + 1, 0.0);
        root.column_iter_mut().zip(&typical).for_each(|(mut column, [_, sd])| column *= *sd);
        root[(size, size)] = working_sd;
        let centre = DVector::from_iterator(size, typical.iter().map(|[mean, _]| *mean));
        let means =
            (&coordinates.origin + &coordinates.to_coefficients * centre).push(working_mean);
        let approximation = NormalApproximation::from_root(&means, &mut root)?;
        let rotation = root.resize(size, size, 0.0);
        Some(Self {
            approximation,
            typical,
            squared_rotation: Matrix::from_dense(&rotation.map(|x| x * x)),
            rotation: Matrix::from_dense(&rotation),
        })
    }

    /// `work` needs one element for each coefficient.
    pub(super) fn evaluate(
        &self,
        given: &Conditionals<'_>,
        out: &mut ControlVariates,
        work: &mut [Lanes],
    ) {
        let (p, work) = (self.typical.len(), &mut work[..self.typical.len()]);
        let Conditionals { state, means, precision_roots: roots, shape, scales } = *given;
        let mut map = |matrix: &Matrix, out: &mut [Lanes], f: &dyn Fn(usize, [f64; 2]) -> Lanes| {
            work.iter_mut().enumerate().for_each(|(j, lanes)| *lanes = f(j, self.typical[j]));
            matrix.whole().multiply(work, &mut out[..p]);
        };
        let in_sds = |lanes: Lanes, [mean, sd]: [f64; 2]| {
            let factor = sd.recip();
            lanes.map(|value| (value - mean) * factor)
        };
        map(&self.rotation, &mut out.deviations, &|j, law| in_sds(state[j], law));
        map(&self.rotation, &mut out.means, &|j, law| in_sds(means[j], law));
        map(&self.rotation, &mut out.scores, &|j, [_, sd]| {
            from_fn(|lane| (means[j][lane] - state[j][lane]) * (roots[j][lane].powi(2) * sd))
        });
        map(&self.squared_rotation, &mut out.squares, &|j, [_, sd]| {
            roots[j].map(|root| (root * sd).powi(2).recip())
        });

        let law = [self.approximation.means()[p], self.approximation.sds()[p]];
        let mean = scales.map(|scale| scale / (shape - 1.0));
        (out.deviations[p], out.means[p]) = (in_sds(state[p], law), in_sds(mean, law));
        out.scores[p] =
            from_fn(|lane| (scales[lane] / state[p][lane] - shape - 1.0) * law[1] / state[p][lane]);
        out.squares[p] = mean.map(|mean| (mean / law[1]).powi(2) / (shape - 2.0));
        for (square, mean) in out.squares.iter_mut().zip(&out.means) {
            *square = from_fn(|lane| square[lane] + mean[lane] * mean[lane]);
        }
    }
}
