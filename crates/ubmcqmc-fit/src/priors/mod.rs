//! From the options and the data to a table of parameters with their priors, and what those priors leave of the posterior.

mod defaults;
mod free_directions;
mod residual_freedom;
mod scale;
mod stated;
mod tails;
mod variance;

pub(crate) use self::defaults::{default_table, usual_sds};
pub(crate) use self::scale::check_far_slopes;
pub(crate) use self::stated::apply_statements;
pub(crate) use self::tails::{check_funnel, check_narrow_priors, check_tails};
pub(crate) use self::variance::choose_variance_prior;
