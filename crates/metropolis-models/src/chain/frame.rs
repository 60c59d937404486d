use std::array::from_fn;

use gibbs_models::Lanes;
use nalgebra::{DMatrix, DVector};

use super::Point;
use crate::LogDensity;
use crate::algebra::{Matrix, ZERO, add, shift, squared_length};

/// The map from z to the density's own coordinates: centre + root · z.
///
/// A density may have more coordinates than its frame. Those are *latent*: they are near standard normal
/// as they stand, and are not reported. Nothing takes more than linear time or memory in their number.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    pub(crate) centre: DVector<f64>,
    pub(crate) root: DMatrix<f64>,
    for_kernels: Matrix,
}

impl Frame {
    pub(crate) fn new(centre: DVector<f64>, root: DMatrix<f64>) -> Self {
        Self { for_kernels: Matrix::new(&root), centre, root }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.centre.len()
    }

    /// Both slices may go on with latent coordinates.
    pub(crate) fn coordinates(&self, position: &[Lanes], out: &mut [Lanes]) {
        self.for_kernels.rows().multiply(position, out);
        shift(out, self.centre.as_slice());
        out[self.dimension()..].copy_from_slice(&position[self.dimension()..]);
    }

    /// The frame in which a law that has this mean and root of its covariance in z is standard.
    pub(crate) fn moved(&self, mean: &DVector<f64>, root: &DMatrix<f64>) -> Self {
        Self::new(&self.centre + &self.root * mean, &self.root * root)
    }
}

/// A density seen through a frame.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub(crate) density: &'a dyn LogDensity,
    pub(crate) frame: &'a Frame,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct TargetWork {
    lanes: Vec<Lanes>,
    for_density: Vec<f64>,
}

impl Target<'_> {
    /// Fills in a point from its position.
    pub(crate) fn evaluate(&self, point: &mut [Lanes], work: &mut TargetWork) {
        let (position, gradient, excess) = Point(point).parts();
        work.lanes.resize(2 * position.len(), ZERO);
        let (coordinates, slopes) = work.lanes.split_at_mut(position.len());
        self.frame.coordinates(position, coordinates);
        let log_density = self.density.evaluate(coordinates, slopes, &mut work.for_density);
        gradient.copy_from_slice(position);
        self.frame.for_kernels.rows().add_transposed(slopes, gradient);
        let framed = self.frame.dimension();
        for (sum, slope) in gradient[framed..].iter_mut().zip(&slopes[framed..]) {
            *sum = add(*sum, *slope);
        }

        let (squares, steepness) = (squared_length(position), squared_length(gradient));
        *excess = from_fn(|lane| {
            let excess = log_density[lane] + 0.5 * squares[lane];
            if (excess + steepness[lane]).is_finite() { excess } else { f64::NEG_INFINITY }
        });
    }
}
