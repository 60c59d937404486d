//! From the options and the data to a table of parameters with their priors, and what those priors leave of the posterior.

mod defaults;
mod free_directions;
mod scale;
mod stated;
mod tails;

pub(crate) use self::defaults::default_table;
pub(crate) use self::scale::check_far_slopes;
pub(crate) use self::stated::apply_statements;
pub(crate) use self::tails::{check_funnel, check_narrow_priors, check_tails};
