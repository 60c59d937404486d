//! Group terms, which give each level of a grouping effects of its own.

mod grouping;
mod recipe;
mod term;

pub(crate) use self::recipe::{GroupRecipe, GroupRequest};
pub use self::term::{GroupRows, GroupTerm};
