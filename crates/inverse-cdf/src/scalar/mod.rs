//! The laws one value at a time, with the series and solvers behind them.
//!
//! The vector code builds on this, and nothing here calls it.

pub(crate) mod chebyshev;
pub(crate) mod gamma;
pub(crate) mod incomplete_gamma;
pub(crate) mod logistic;
pub(crate) mod newton;
pub(crate) mod normal;
pub(crate) mod polya_gamma;
pub(crate) mod polya_gamma_proposal;
pub(crate) mod polya_gamma_series;
pub(crate) mod positive_normal;
mod uniform;

pub(crate) use self::uniform::is_inside_unit_interval;
