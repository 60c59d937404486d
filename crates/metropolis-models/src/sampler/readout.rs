//! From a state to estimates of the parameters.

use std::array::from_fn;

use gibbs_models::{Lanes, Transform};
use nalgebra::DVector;

use crate::algebra::{Matrix, shift};
use crate::chain::{Frame, Point, State};
use crate::density::Reporting;

/// The map from z to the parameters.
#[derive(Debug, Clone)]
pub(super) struct Readout {
    centre: DVector<f64>,
    root: Matrix,
    transforms: Vec<Transform>,
}

impl Readout {
    pub(super) fn new(frame: &Frame, Reporting { basis, transforms }: &Reporting) -> Self {
        Self {
            centre: basis * &frame.centre,
            root: Matrix::new(&(basis * &frame.root)),
            transforms: transforms.clone(),
        }
    }

    pub(super) fn parameters(&self, point: Point<&[Lanes]>, out: &mut [Lanes]) {
        self.root.rows().multiply(point.position(), out);
        shift(out, self.centre.as_slice());
        for (lanes, transform) in out.iter_mut().zip(&self.transforms) {
            if *transform != Transform::Identity {
                *lanes = lanes.map(|working| transform.at(working)[0]);
            }
        }
    }

    /// Given the two points between which the last accept step chose.
    pub(super) fn moments(&self, state: State<&[Lanes]>, means: &mut [Lanes], sds: &mut [Lanes]) {
        self.parameters(state.current(), means);
        self.parameters(state.other(), sds);
        let weight = state.weight_of_other();
        let spread = weight.map(|weight| (weight * (1.0 - weight)).sqrt());
        for (mean, sd) in means.iter_mut().zip(sds) {
            let gap: Lanes = from_fn(|lane| sd[lane] - mean[lane]);
            *mean = from_fn(|lane| mean[lane] + weight[lane] * gap[lane]);
            *sd = from_fn(|lane| spread[lane] * gap[lane].abs());
        }
    }
}
