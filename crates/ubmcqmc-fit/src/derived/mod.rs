//! What contrasts and predictions share: linear combinations of a sampler's parameters, with their
//! control variates.

mod lines;
mod view;

pub(crate) use self::lines::{Inputs, Lines, Reading, Readings};
pub(crate) use self::view::{View, Viewer, ZERO};
