//! The laws on many values at once, under the best instruction set that the processor has.

#[macro_use]
mod group;
mod kernels;
mod likelihood;
mod polya_gamma_table;
mod proposal;
mod slices;
#[cfg(test)]
mod tests;

pub(crate) use self::likelihood::{logistic_sums, normal_sums};
pub(crate) use self::polya_gamma_table::SCORE_LIMIT;
pub(crate) use self::slices::*;
