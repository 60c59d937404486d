//! From a problem to a sampler, and from a pilot to a plan.

mod any_sampler;
mod chain;
pub(crate) mod choice;
pub(crate) mod drawing;
pub(crate) mod duration;
pub(crate) mod explain;
mod extended;
pub(crate) mod first;
pub(crate) mod gibbs;
mod groups;
mod model;
mod planned;
mod planning;
mod posterior;
pub(crate) mod prior;
mod scout;
mod session;
mod trials;

pub(crate) use self::any_sampler::{AnySampler, AnyScratch};
pub(crate) use self::chain::{Chain, ChainKind, Move};
pub(crate) use self::extended::Extended;
pub(crate) use self::model::Model;
pub(crate) use self::planned::Planned;
pub(crate) use self::planning::plan;
pub(crate) use self::session::Session;
