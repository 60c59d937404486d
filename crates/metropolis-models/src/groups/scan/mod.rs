//! A Gibbs scan over the group terms, for crossed designs. No step of it joins the effects of two terms.
//!
//! It is the collapsed sampler of Papaspiliopoulos, Roberts and Zanella (Biometrika 107, 2020). The terms take turns. With
//! the others' effects held, a term's levels are independent under the rows' parabolas, and its effects are
//! b = L⁻ᵀ·(L⁻¹·r + z) as in the joint sampler. A turn has these moves:
//!
//! 1. The term's sds and correlations move with z held, along a `guide` whose cost does not grow with the levels.
//! 2. Unless the model is linear, each level is offered a fresh z, and accepts it by its own rows.
//! 3. The coefficients are drawn with the term's effects integrated out, and z turns towards fresh scores.
//!
//! The parabolas and the guides only make proposals, so the scan is exact whatever they are. In a linear model the third
//! move is a plain Gibbs draw. A sweep ends with any variance or dispersion.

mod coefficient_move;
mod construction;
mod driver;
mod effect_moves;
mod guide;
mod level_sums;
mod model;
mod quadratic;
mod sampler;
mod spread_move;
mod sweep;
mod tuning;
mod turn;
mod warm_up;

pub use self::sampler::{GroupScan, ScanScratch};
