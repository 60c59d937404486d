//! The Markov chain and its coupling, in coordinates z where the posterior is nearly standard normal.
//!
//! There the log density is −|z|²/2 + h(z), and we call h the excess. Every move would be exact for
//! a normal posterior, so only the excess decides how often it is accepted.

mod crank_nicolson;
mod frame;
mod hamiltonian;
mod kernel;
mod mixture;
mod moves;
mod point;
mod proposal;
mod score_map;
mod scratch;

pub(crate) use self::frame::{Frame, Target};
pub(crate) use self::hamiltonian::glide;
pub(crate) use self::kernel::Kernel;
pub(crate) use self::mixture::Component;
pub(crate) use self::moves::{LocalMoves, Moves};
pub(crate) use self::point::{Point, State};
pub(crate) use self::proposal::Proposal;
pub(crate) use self::score_map::ScoreMap;
pub use self::scratch::MetropolisScratch;
