use std::ops::ControlFlow;

use cud_drivers::Stream;
use gibbs_models::{Lanes, SweepError};

use crate::algebra::zeros;
use crate::chain::{Frame, Point, Target};
use crate::{Error, LogDensity, MetropolisScratch};

/// The purpose of the trial runs' stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"tune");

/// What all trial runs work with.
pub(super) struct Bench<'a> {
    density: &'a dyn LogDensity,
    pub(super) stream: Stream,
    pub(super) scratch: MetropolisScratch,
    callback: &'a dyn Fn() -> ControlFlow<()>,
}

impl<'a> Bench<'a> {
    pub(super) fn new(
        density: &'a dyn LogDensity,
        seed: u64,
        callback: &'a dyn Fn() -> ControlFlow<()>,
    ) -> Self {
        let scratch = MetropolisScratch::new(density.dimension());
        Self { density, stream: Stream::new(seed, 0, 0, PURPOSE), scratch, callback }
    }

    pub(super) fn dimension(&self) -> usize {
        self.density.dimension()
    }

    pub(super) fn target<'b>(&self, frame: &'b Frame) -> Target<'b>
    where
        'a: 'b,
    {
        Target { density: self.density, frame }
    }

    /// Every step of a trial takes a row or a point, so those two ask whether to go on.
    pub(super) fn row(&mut self, length: usize) -> Result<Vec<Lanes>, Error> {
        let mut row = zeros(length);
        self.stream.fill(row.as_flattened_mut());
        self.check().map(|()| row)
    }

    /// The whole point whose position has `entry(coordinate, lane)`.
    pub(super) fn point(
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
