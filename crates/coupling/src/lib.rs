//! Couplings of two probability laws, for Markov chains that must meet exactly.
//!
//! The *leader* draws from its law with uniforms that the caller chooses, perhaps quasi-random
//! ones. A [`Coupling`] then draws the *follower* from its own law, so that the two are likely to
//! be equal or close. The leader is never changed, and whatever else the coupling needs comes from
//! `spare`, a source of IID uniforms. Densities are compared by their logarithms.
//!
//! | coupling | the draws are equal with probability | otherwise they are |
//! |---|---|---|
//! | [`Maximal`] | 1 − TV, the most possible | independent |
//! | [`Reflection`] | 1 − TV, for normal laws of one covariance | mirror images |
//! | [`CommonRandomNumbers`] | 0, unless the laws are equal | close |
//! | [`TwoScale`] | as one of the first two, if the laws are near | close, if the laws are far |
//!
//! ```
//! use coupling::{Coupling, Law, Leader, Maximal};
//!
//! struct Exponential(f64);
//!
//! impl Law for Exponential {
//!     fn dimension(&self) -> usize { 1 }
//!     fn draw(&self, u: &[f64], x: &mut [f64]) { x[0] = -u[0].ln() / self.0 }
//!     fn log_density(&self, x: &[f64]) -> f64 { self.0.ln() - self.0 * x[0] }
//! }
//!
//! let mut stream = cud_drivers::Stream::new(1, 0, 0, 0);
//! let (mut x, mut y) = ([0.0], [0.0]);
//! Exponential(1.0).draw(&[0.9], &mut x);
//! let leader = Leader::new(&Exponential(1.0), &[0.9], &x)?;
//! let met = Maximal::new().couple(leader, &Exponential(1.1), &mut y, &mut || stream.uniform())?;
//! assert!(met && x == y);
//! # Ok::<(), coupling::Error>(())
//! ```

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
    /// [`Error::LengthMismatch`], and those that each coupling lists.
    fn couple(
        &mut self,
        leader: Leader<'_, L>,
        law: &L,
        value: &mut [f64],
        spare: Spare<'_>,
    ) -> Result<bool, Error>;
}
