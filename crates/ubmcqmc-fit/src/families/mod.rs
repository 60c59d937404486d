//! The kinds of regression. Each is one [`ObservationLaw`] in a file of its own, and one entry of the list.

mod beta;
mod binomial;
mod count_law;
mod gamma;
mod incomplete;
mod law;
mod link;
mod list;
mod lognormal;
mod names;
mod negative_binomial;
mod normal;
mod ordinal;
mod poisson;
mod stirling;
mod support;
#[cfg(test)]
mod tests;

pub(crate) use self::incomplete::{ACCURACY, incomplete_beta, incomplete_gamma};
pub(crate) use self::law::{Conditions, Kernel, Margin, ObservationLaw, Rows};
pub(crate) use self::link::Link;
pub use self::list::Family;
pub(crate) use self::support::Support;
