//! One table of a model's parameters, with their names, blocks and priors. The samplers, the predictions, the heading,
//! the JSON and the job folder all read it.

mod block;
mod distribution;
mod table;
mod words;

pub use self::block::Block;
pub(crate) use self::distribution::Distribution;
pub(crate) use self::table::{Entry, ParameterTable, Prior, Source, Subject};
pub(crate) use self::words::{CENTRED_INTERCEPT, Class, INTERCEPT, SIGMA};
