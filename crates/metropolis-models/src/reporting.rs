//! The way from a density's coordinates to its parameters.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use gibbs_models::{Lanes, Transform};
use nalgebra::DMatrix;

use crate::{Error, LogDensity};

#[derive(Debug, Clone)]
pub(crate) struct Reporting {
    pub(crate) basis: DMatrix<f64>,
    pub(crate) transforms: Vec<Transform>,
    /// If there is one, it takes the place of the basis, and the transforms only name the parameters' working scales.
    pub(crate) curve: Option<Arc<dyn Curve>>,
}

/// Parameters that are not linear in the coordinates on any scale.
pub(crate) trait Curve: Debug + Send + Sync + RefUnwindSafe {
    fn parameters(&self, coordinates: &[Lanes], out: &mut [Lanes]);

    /// The same, given the `slopes` of the log density in the first [`linear_count`](Self::linear_count) coordinates.
    fn readings(&self, coordinates: &[Lanes], slopes: &[Lanes], out: &mut [Reading]);

    /// The coordinate that is the parameter's working value, if there is one after the linear ones.
    fn coordinate(&self, parameter: usize) -> Option<usize>;

    /// The parameters begin with so many that are linear in as many coordinates, given the others.
    fn linear_count(&self) -> usize;

    /// Of the readings, in multiply-adds.
    fn cost(&self) -> u64;
}

/// One parameter at one point.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    pub(crate) value: Lanes,
    /// For a linear parameter, its mean and its variance given the others would be these if that law were normal.
    /// In any case, the first has the value's expectation.
    pub(crate) smoothed: Lanes,
    /// Their difference over this is a score, by Stein's identity.
    pub(crate) variance: Lanes,
}

impl Reporting {
    /// The first `size` coordinates are reported.
    pub(crate) fn of(
        density: &dyn LogDensity,
        size: usize,
        curve: Option<Arc<dyn Curve>>,
    ) -> Result<Self, Error> {
        let basis = match density.basis() {
            None => DMatrix::identity(size, size),
            Some(values) if values.len() == size * size => {
                DMatrix::from_row_slice(size, size, values)
            }
            Some(_) => return Err(Error::LengthMismatch("basis")),
        };
        Ok(Self { basis, transforms: (0..size).map(|j| density.transform(j)).collect(), curve })
    }
}

/// The curve of a density whose parameters are its own coordinates, each after its transform.
#[derive(Debug)]
pub(crate) struct Coordinatewise(Vec<Transform>);

impl Coordinatewise {
    /// None if the density has a basis.
    pub(crate) fn of(density: &dyn LogDensity) -> Option<Arc<dyn Curve>> {
        let transforms = (0..density.dimension()).map(|j| density.transform(j));
        density.basis().is_none().then(|| Arc::new(Self(transforms.collect())) as _)
    }
}

impl Curve for Coordinatewise {
    fn parameters(&self, coordinates: &[Lanes], out: &mut [Lanes]) {
        for ((out, lanes), transform) in out.iter_mut().zip(coordinates).zip(&self.0) {
            *out = lanes.map(|working| transform.at(working)[0]);
        }
    }

    fn readings(&self, coordinates: &[Lanes], _: &[Lanes], out: &mut [Reading]) {
        for ((out, lanes), transform) in out.iter_mut().zip(coordinates).zip(&self.0) {
            let value = lanes.map(|working| transform.at(working)[0]);
            *out = Reading { value, smoothed: value, ..Reading::default() };
        }
    }

    fn coordinate(&self, parameter: usize) -> Option<usize> {
        Some(parameter)
    }

    fn linear_count(&self) -> usize {
        0
    }

    fn cost(&self) -> u64 {
        30 * self.0.len() as u64
    }
}
