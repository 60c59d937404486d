//! What the user asks for.

mod checked;
mod family;
mod fields;
mod interval;
mod named;
mod statement;

pub(crate) use self::checked::{Checked, check_draw_count};
pub use self::fields::{CoefficientPrior, Sampler, Specification};
pub use self::interval::Interval;
pub(crate) use self::statement::PriorStatement;
