//! A sampler made of scalar conditional laws.

mod builder;
mod site;
mod sweep;
mod variables;

use std::fmt;

pub use self::builder::GibbsBuilder;
pub(crate) use self::site::Site;
pub use self::sweep::GibbsScratch;
pub use self::variables::{Scalar, State, Vector};
use self::variables::{Variable, name_of};
use crate::laws::LawError;
use crate::{CouplingMethod, SweepError};

/// Your own Gibbs sampler: name the variables, and give each its conditional [law](crate::laws).
/// Batching and coupling are supplied, and [`Checker`](crate::Checker) tests the result.
///
/// ```
/// use gibbs_models::Gibbs;
/// use gibbs_models::laws::{Gamma, Normal};
///
/// // Normal data with an unknown mean and precision, under the prior 1 / precision.
/// let y = [4.1, 5.2, 3.8, 4.9, 5.5, 4.4];
/// let (n, sum) = (y.len() as f64, y.iter().sum::<f64>());
/// let mut model = Gibbs::builder();
/// let (mean, precision) = (model.scalar("mean", 0.0), model.scalar("precision", 1.0));
/// model.update(mean, move |s| Normal::new(sum / n, (n * s[precision]).recip().sqrt()));
/// model.update(precision, move |s| {
///     Gamma::new(n / 2.0, y.iter().map(|y| (y - s[mean]).powi(2)).sum::<f64>() / 2.0)
/// });
/// assert_eq!(model.build()?.parameter_names(), ["mean", "precision"]);
/// # Ok::<(), gibbs_models::ModelError>(())
/// ```
///
/// Under the default coupling, a follower takes its leader's uniforms while the two are far apart.
/// Once a whole sweep is likely to join them, each of its steps is coupled maximally. Chains meet
/// sooner if a small block that all others depend on is updated first. With few variables,
/// [`CouplingMethod::Maximal`] can be quicker; with many it may never meet.
#[derive(Clone)]
pub struct Gibbs<'a> {
    variables: Vec<Variable>,
    initial: Vec<f64>,
    starts: Vec<Site<'a>>,
    updates: Vec<Site<'a>>,
    /// The places in the state of the parameters.
    reported: Vec<usize>,
    coupling: CouplingMethod,
}

impl<'a> Gibbs<'a> {
    /// Returns the names of the parameters: all numbers that were declared and not omitted, in that
    /// order.
    pub fn parameter_names(&self) -> Vec<String> {
        self.reported.iter().map(|&index| self.name_at(index)).collect()
    }

    /// Returns the place of `scalar` among the parameters, unless it was omitted.
    pub fn parameter_index(&self, scalar: Scalar) -> Option<usize> {
        self.reported.binary_search(&scalar.0).ok()
    }

    pub(crate) fn updates(&self) -> &[Site<'a>] {
        &self.updates
    }

    pub(crate) fn name_at(&self, index: usize) -> String {
        name_of(&self.variables, Scalar(index).into())
    }

    pub(crate) fn name_of(&self, site: &Site<'_>) -> String {
        name_of(&self.variables, site.place)
    }

    pub(crate) fn failure(&self, site: &Site<'_>, cause: LawError) -> SweepError {
        SweepError::Update { variable: self.name_of(site), cause }
    }
}

impl fmt::Debug for Gibbs<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Gibbs").field("variables", &self.variables).finish_non_exhaustive()
    }
}
