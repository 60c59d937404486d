//! A regression as numbers, with no more reference to a file or a formula.

mod agreement;
mod contrast;
mod description;
mod explain;
mod groups;
mod idle;
mod numbers;
mod sketch;
mod statement;
mod variation;

pub(crate) use self::agreement::Agreement;
pub(crate) use self::contrast::Contrast;
pub(crate) use self::description::{Description, NewRows};
pub(crate) use self::explain::{list, model_error, too_large, two_modes, unidentified};
pub(crate) use self::groups::{GroupRows, GroupStatement, effects_of, used_effects};
pub(crate) use self::idle::add_idle_coefficient;
pub(crate) use self::numbers::{NewNumbers, Numbers};
pub(crate) use self::sketch::{Knots, Quantity, RowSketch, Sketch, TERMS};
pub(crate) use self::statement::{Baseline, PriorChoice, Statement};
pub(crate) use self::variation::{Change, Places, Variation};
