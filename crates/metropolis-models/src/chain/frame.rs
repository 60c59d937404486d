use std::array::from_fn;

use gibbs_models::Lanes;
use inverse_cdf::elementary::ln;
use nalgebra::{DMatrix, DVector};

use super::{Point, ScoreMap};
use crate::LogDensity;
use crate::algebra::{Matrix, ONE, ZERO, add, at_lanes, shift, squared_length, times};

/// So many slopes of maps share a logarithm.
const MULTIPLIED: usize = 12;

/// The map from z to the density's own coordinates: centre + root · z, whose last entries then go through any `maps`.
///
/// A density may have more coordinates than its frame. Those are *latent*: they are near standard normal
/// as they stand, and are not reported. Nothing takes more than linear time or memory in their number.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    pub(crate) centre: DVector<f64>,
    pub(crate) root: DMatrix<f64>,
    pub(crate) maps: Vec<ScoreMap>,
    for_kernels: Matrix,
}

impl Frame {
    pub(crate) fn new(centre: DVector<f64>, root: DMatrix<f64>) -> Self {
        Self { for_kernels: Matrix::new(&root), centre, root, maps: Vec::new() }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.centre.len()
    }

    /// Of its linear part.
    pub(crate) fn log_volume(&self) -> f64 {
        self.root.clone().lu().u().diagonal().iter().map(|it| it.abs().ln()).sum()
    }

    pub(crate) fn first_mapped(&self) -> usize {
        self.dimension() - self.maps.len()
    }

    /// Both slices may go on with latent coordinates.
    pub(crate) fn coordinates(&self, position: &[Lanes], out: &mut [Lanes]) {
        self.before_maps(position, out);
        for (lanes, map) in out[self.first_mapped()..].iter_mut().zip(&self.maps) {
            *lanes = map.at(*lanes)[0];
        }
    }

    fn before_maps(&self, position: &[Lanes], out: &mut [Lanes]) {
        self.for_kernels.rows().multiply(position, out);
        shift(out, self.centre.as_slice());
        out[self.dimension()..].copy_from_slice(&position[self.dimension()..]);
    }

    /// The frame in which a law that has this mean and root of its covariance in z is standard.
    pub(crate) fn moved(&self, mean: &DVector<f64>, root: &DMatrix<f64>) -> Self {
        Self {
            maps: self.maps.clone(),
            ..Self::new(&self.centre + &self.root * mean, &self.root * root)
        }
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
    /// The first and second derivative of each map.
    derivatives: Vec<[Lanes; 2]>,
    for_density: Vec<f64>,
}

impl Target<'_> {
    /// Fills in a point from its position.
    pub(crate) fn evaluate(&self, point: &mut [Lanes], work: &mut TargetWork) {
        let (position, gradient, excess) = Point(point).parts();
        work.lanes.resize(2 * position.len(), ZERO);
        let (coordinates, slopes) = work.lanes.split_at_mut(position.len());
        let first_mapped = self.frame.first_mapped();
        self.frame.before_maps(position, coordinates);
        work.derivatives.clear();
        for (lanes, map) in coordinates[first_mapped..].iter_mut().zip(&self.frame.maps) {
            let [value, slope, bend] = map.at(*lanes);
            *lanes = value;
            work.derivatives.push([slope, bend]);
        }
        let mut log_density = self.density.evaluate(coordinates, slopes, &mut work.for_density);
        for (lanes, [slope, bend]) in slopes[first_mapped..].iter_mut().zip(&work.derivatives) {
            *lanes = from_fn(|lane| lanes[lane] * slope[lane] + bend[lane] / slope[lane]);
        }
        for some in work.derivatives.chunks(MULTIPLIED) {
            let jacobian = some.iter().fold(ONE, |product, [slope, _]| times(product, *slope));
            log_density = add(log_density, at_lanes(ln, jacobian));
        }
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
