//! The kinds of regression. All that sets one apart is in its own file, behind [`Rules`].

mod binary;
mod choice;
mod counting;
mod counts;
mod family;
mod linear;
mod link;
mod names;
mod noise;
mod ordinal;
mod rules;

pub use self::family::Family;
pub(crate) use self::link::Link;
pub(crate) use self::noise::Noise;
pub(crate) use self::rules::{Density, Draft, GibbsSampler, Response, Rules};

impl Family {
    pub(crate) fn rules(self) -> &'static dyn Rules {
        match self {
            Self::Linear => &linear::LinearRules,
            Self::Probit => &binary::BinaryRules::Probit,
            Self::Logistic => &binary::BinaryRules::Logistic,
            Self::Poisson => &counts::CountRules::Poisson,
            Self::NegativeBinomial => &counts::CountRules::NegativeBinomial,
            Self::Ordinal => &ordinal::OrdinalRules,
        }
    }
}
