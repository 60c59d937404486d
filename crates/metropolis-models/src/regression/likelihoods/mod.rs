//! Each law's log likelihood, as a function of the rows' linear predictors.

mod binomial;
mod buffers;
mod dispersion;
mod integrals;
mod interface;
mod negative_binomial;
pub(super) mod normal;
mod ordinal;
mod poisson;
pub(super) mod rows;
mod trials;
mod walk;

pub(super) use self::buffers::Buffers;
pub(crate) use self::integrals::{LevelRows, WORK_LEN as LEVEL_WORK_LEN};
pub(super) use self::interface::{Built, Likelihood, Own};
pub use self::rows::RowLaw;
pub(crate) use self::walk::{Grid, Walk};
use super::{Law, Observations};

/// The observations must have been checked. Only a law with a dispersion takes that variable.
pub(super) fn build(law: Law, observations: &Observations<'_>, dispersion: Own) -> Built {
    match law {
        Law::Logistic => binomial::build(observations, binomial::LOGISTIC),
        Law::Probit => binomial::build(observations, binomial::PROBIT),
        Law::Poisson => poisson::build(observations),
        Law::NegativeBinomial(_) => negative_binomial::build(observations, dispersion),
        Law::Ordinal(categories) => ordinal::build(observations, categories),
    }
}
