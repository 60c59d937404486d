//! The three regressions of Du and He, and what they share.

mod binary;
mod block;
mod design;
mod identification;
mod linear;
mod mean_response;
mod polya_gamma;
mod prior;
mod prior_law;
mod scratch;
mod settings;

pub use self::binary::{Logistic, Probit};
pub use self::design::Design;
pub use self::linear::{CollapsedLinear, Linear, VariancePrior};
pub use self::mean_response::{Link, MeanResponse};
pub use self::polya_gamma::PolyaGammaMethod;
pub use self::prior::Prior;
pub use self::prior_law::{PriorLaw, SpreadPrior};
pub use self::scratch::RegressionScratch;
pub use self::settings::{Settings, Start};
