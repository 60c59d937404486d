use std::ops::ControlFlow;
use std::sync::Arc;

use cud_drivers::Stream;
use gibbs_models::{Lanes, SweepError};
use inverse_cdf::normal;

use crate::algebra::zeros;
use crate::chain::{Frame, Point, Target};
use crate::reporting::{Curve, Reporting};
use crate::{Error, LogDensity, MetropolisScratch};

/// The purpose of the trial runs' stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"tune");

/// What has been seen of a density's shape, from the mildest on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// It is not examined.
    Trusted,
    LooksConcave,
    NotConcave,
    /// It is far from normal too.
    Curved,
}

/// What all trial runs work with.
pub(super) struct Bench<'a> {
    pub(super) density: &'a dyn LogDensity,
    pub(super) stream: Stream,
    pub(super) scratch: MetropolisScratch,
    /// Where the latent coordinates stay while the others are probed.
    latents: Vec<f64>,
    /// Whether some coordinates are known to set the spread of others.
    pub(super) has_funnels: bool,
    /// Whether the posterior is known to have modes with a trough between them.
    pub(super) has_trough: bool,
    pub(super) shape: Shape,
    pub(super) curve: Option<Arc<dyn Curve>>,
    callback: &'a dyn Fn() -> ControlFlow<()>,
}

impl<'a> Bench<'a> {
    pub(super) fn new(
        density: &'a dyn LogDensity,
        latents: usize,
        seed: u64,
        callback: &'a dyn Fn() -> ControlFlow<()>,
    ) -> Self {
        let scratch = MetropolisScratch::new(density.dimension());
        let mut stream = Stream::new(seed, 0, 0, PURPOSE);
        let latents = (0..latents).map(|_| normal::quantile(stream.uniform())).collect();
        Self {
            density,
            stream,
            scratch,
            latents,
            has_funnels: false,
            has_trough: false,
            shape: Shape::Trusted,
            curve: None,
            callback,
        }
    }

    /// With the latent coordinates.
    pub(super) fn dimension(&self) -> usize {
        self.density.dimension()
    }

    pub(super) fn target<'b>(&self, frame: &'b Frame) -> Target<'b>
    where
        'a: 'b,
    {
        Target { density: self.density, frame }
    }

    pub(super) fn reporting(&self, frame: &Frame) -> Result<Reporting, Error> {
        Reporting::of(self.density, frame.dimension(), self.curve.clone())
    }

    /// Every step of a trial takes a row or a point, so those two ask whether to go on.
    pub(super) fn row(&mut self, length: usize) -> Result<Vec<Lanes>, Error> {
        let mut row = zeros(length);
        self.stream.fill(row.as_flattened_mut());
        self.check().map(|()| row)
    }

    /// The point that has `entry(coordinate, lane)` within the frame, and typical latent coordinates.
    pub(super) fn point(
        &mut self,
        frame: &Frame,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Result<Vec<Lanes>, Error> {
        let (latents, framed) = (std::mem::take(&mut self.latents), frame.dimension());
        let point =
            self.free_point(
                frame,
                |j, lane| if j < framed { entry(j, lane) } else { latents[j - framed] },
            );
        self.latents = latents;
        point
    }

    /// The point that has `entry(coordinate, lane)` throughout.
    pub(super) fn free_point(
        &mut self,
        frame: &Frame,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Result<Vec<Lanes>, Error> {
        let mut point = zeros(Point::len(self.dimension()));
        for (j, lanes) in point[..self.dimension()].iter_mut().enumerate() {
            *lanes = std::array::from_fn(|lane| entry(j, lane));
        }
        self.target(frame).evaluate(&mut point, &mut self.scratch.target);
        self.check().map(|()| point)
    }

    fn check(&self) -> Result<(), Error> {
        if (self.callback)().is_break() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// A trial makes its own buffers and laws, so its sweeps have nothing to refuse.
pub(super) fn unsound(_: SweepError) -> Error {
    Error::InvalidTuning
}
