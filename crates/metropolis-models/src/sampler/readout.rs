//! From a state to estimates of the parameters.

use std::array::from_fn;
use std::cell::RefCell;
use std::sync::Arc;

use gibbs_models::{Lanes, Transform};
use nalgebra::DVector;

use crate::algebra::{Matrix, ZERO, shift};
use crate::chain::{Frame, Point, State};
use crate::reporting::{Curve, Reporting};

thread_local! {
    /// Parameters are read without working memory.
    static COORDINATES: RefCell<Vec<Lanes>> = const { RefCell::new(Vec::new()) };
}

/// The map from z to the parameters.
#[derive(Debug, Clone)]
pub(super) enum Readout {
    Linear { centre: DVector<f64>, root: Matrix, transforms: Vec<Transform> },
    Curved { frame: Frame, curve: Arc<dyn Curve> },
}

impl Readout {
    pub(super) fn new(frame: &Frame, Reporting { basis, transforms, curve }: &Reporting) -> Self {
        match curve {
            Some(curve) => Self::Curved { frame: frame.clone(), curve: curve.clone() },
            None => Self::Linear {
                centre: basis * &frame.centre,
                root: Matrix::new(&(basis * &frame.root)),
                transforms: transforms.clone(),
            },
        }
    }

    pub(super) fn parameters(&self, point: Point<&[Lanes]>, out: &mut [Lanes]) {
        match self {
            Self::Linear { centre, root, transforms } => {
                root.rows().multiply(point.position(), out);
                shift(out, centre.as_slice());
                for (lanes, transform) in out.iter_mut().zip(transforms) {
                    if *transform != Transform::Identity {
                        *lanes = lanes.map(|working| transform.at(working)[0]);
                    }
                }
            }
            Self::Curved { frame, curve } => COORDINATES.with_borrow_mut(|coordinates| {
                coordinates.resize(out.len(), ZERO);
                frame.coordinates(&point.position()[..out.len()], coordinates);
                curve.parameters(coordinates, out);
            }),
        }
    }

    /// Given the two points between which the last accept step chose. A curve costs too much to be read at both.
    pub(super) fn moments(&self, state: State<&[Lanes]>, means: &mut [Lanes], sds: &mut [Lanes]) {
        self.parameters(state.current(), means);
        if let Self::Curved { .. } = self {
            return sds.fill(ZERO);
        }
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
