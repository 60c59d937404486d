//! Tells when the climb to a mode is going down the neck of a funnel.
//!
//! The density there keeps rising, but only as fast as it narrows, so the climb gets no nearer to the mass.

use std::ops::ControlFlow;

use nalgebra::DVector;

use crate::chain::Frame;

/// Over each of two legs, some coordinate narrows by the first of these and the density rises by the second, as logarithms.
const NARROWING: f64 = 3.0;
const RISE: f64 = 2.0;
/// Meanwhile the volume falls by at least this share of that rise.
const LEAST_FALL: f64 = 0.9;
/// If it falls this many times as fast, the neck is all but empty.
const EMPTY_FALL: f64 = 3.0;

/// A point of the climb.
struct Step {
    level: f64,
    log_volume: f64,
    /// The logarithm of each coordinate's sd, given all others.
    log_widths: DVector<f64>,
    /// The step from which a leg leads here.
    origin: Option<usize>,
}

impl Step {
    fn is_down_from(&self, earlier: &Self) -> bool {
        let rise = self.level - earlier.level;
        rise > RISE
            && earlier.log_volume - self.log_volume > LEAST_FALL * rise
            && (&earlier.log_widths - &self.log_widths).max() > NARROWING
    }
}

pub(super) struct Neck {
    /// The normal law on the way that had the most mass.
    pub(super) mouth: Frame,
    /// Whether chains can do without it.
    pub(super) is_empty: bool,
}

#[derive(Default)]
pub(super) struct Watch {
    steps: Vec<Step>,
    /// With its log mass.
    heaviest: Option<(Frame, f64)>,
    pub(super) neck: Option<Neck>,
}

impl Watch {
    /// Stops the climb once it is in a neck.
    pub(super) fn see(&mut self, frame: &Frame, level: f64) -> ControlFlow<()> {
        let Some(inverse) = frame.root.clone().try_inverse() else {
            return ControlFlow::Continue(());
        };
        let log_widths = DVector::from_fn(frame.dimension(), |j, _| -inverse.column(j).norm().ln());
        let mut step = Step { level, log_volume: frame.log_volume(), log_widths, origin: None };
        let log_mass = level + step.log_volume;
        if self.heaviest.as_ref().is_none_or(|it| log_mass > it.1) {
            self.heaviest = Some((frame.clone(), log_mass));
        }
        let before = |earlier: &Step| earlier.origin.filter(|_| step.is_down_from(earlier));
        if let Some(top) = self.steps.iter().find_map(before).map(|it| &self.steps[it]) {
            let is_empty = top.log_volume - step.log_volume > EMPTY_FALL * (level - top.level);
            self.neck = self.heaviest.take().map(|(mouth, _)| Neck { mouth, is_empty });
            return ControlFlow::Break(());
        }
        step.origin = self.steps.iter().position(|earlier| step.is_down_from(earlier));
        self.steps.push(step);
        ControlFlow::Continue(())
    }
}
