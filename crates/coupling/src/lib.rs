#![doc = include_str!("../README.md")]

mod common;
mod error;
mod law;
mod leader;
mod maximal;
mod reflection;
mod two_scale;

pub use common::CommonRandomNumbers;
pub use error::Error;
pub use law::{Distance, Family, Law, NormalLaw};
pub use leader::Leader;
pub use maximal::Maximal;
pub use reflection::Reflection;
pub use two_scale::TwoScale;

/// A source of IID uniforms strictly inside (0, 1), independent of the leader's.
pub type Spare<'a> = &'a mut dyn FnMut() -> f64;

/// A way to draw the follower, given the leader's draw.
pub trait Coupling<L: Law + ?Sized> {
    /// Writes a draw from `law` to `value`, and returns whether it equals the leader's.
    ///
    /// If the two laws are equal, so are the draws.
    ///
    /// # Errors
    /// It fails with [`Error::LengthMismatch`], and those that each coupling lists.
    fn couple(
        &mut self,
        leader: Leader<'_, L>,
        law: &L,
        value: &mut [f64],
        spare: Spare<'_>,
    ) -> Result<bool, Error>;
}
