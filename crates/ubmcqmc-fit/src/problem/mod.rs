//! A regression as numbers, with no more reference to a file or a formula.

mod agreement;
mod contrast;
mod description;
mod explain;
mod groups;
mod numbers;
mod prior;
mod sketch;

pub(crate) use self::agreement::Agreement;
pub(crate) use self::contrast::Contrast;
pub use self::description::Block;
pub(crate) use self::description::{
    Description, DispersionPrior, NewRows, Statement, VariancePrior,
};
pub(crate) use self::explain::{list, model_error, too_large, unidentified};
pub(crate) use self::groups::{GroupRows, GroupStatement, effects_of, used_effects};
pub(crate) use self::numbers::{NewNumbers, Numbers};
pub(crate) use self::prior::{NormalPrior, PriorChoice, PriorKind, PriorScale, StatedPrior};
pub(crate) use self::sketch::{Knots, Quantity, RowSketch, Sketch, TERMS};
