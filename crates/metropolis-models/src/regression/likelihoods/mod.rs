//! Each law's log likelihood, as a function of the rows' linear predictors.

mod binomial;
mod buffers;
mod dispersion;
mod interface;
mod negative_binomial;
pub(super) mod normal;
mod ordinal;
mod poisson;

pub(super) use self::buffers::Buffers;
pub(super) use self::interface::{Built, Likelihood, Own};
use super::{Law, Observations};

/// The observations must have been checked.
pub(super) fn build(law: Law, observations: &Observations<'_>) -> Built {
    match law {
        Law::Logistic => binomial::build(observations, binomial::LOGISTIC),
        Law::Probit => binomial::build(observations, binomial::PROBIT),
        Law::Poisson => poisson::build(observations),
        Law::NegativeBinomial(prior_mean) => negative_binomial::build(observations, prior_mean),
        Law::Ordinal(categories) => ordinal::build(observations, categories),
    }
}
