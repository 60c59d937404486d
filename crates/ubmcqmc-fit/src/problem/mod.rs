//! A regression as numbers, with no more reference to a file or a formula.

mod description;
mod explain;
mod numbers;
mod prior;

pub use self::description::Block;
pub(crate) use self::description::{Description, NewRows, Statement, VariancePrior};
pub(crate) use self::explain::{list, model_error, too_large, unidentified};
pub(crate) use self::numbers::Numbers;
pub(crate) use self::prior::{NormalPrior, PriorChoice, PriorKind, PriorScale, StatedPrior};
