use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use ubmcqmc_estimator::{Marginal, Pooled, Posterior};

use super::fields::{self, Fields, Quantiles};
use crate::{Block, Interval};

/// The posterior of one parameter, contrast or marginal effect.
///
/// Each number is a [`Pooled`]: an estimate with its Monte Carlo standard error. That error says how
/// far the estimate may be from its exact value, and is not the posterior's spread.
#[derive(Debug, Clone)]
pub struct Parameter {
    pub(crate) name: String,
    pub(crate) block: Block,
    pub(crate) mean: Pooled,
    pub(crate) sd: Pooled,
    pub(crate) marginal: Marginal,
    pub(crate) quantiles: Quantiles,
    pub(crate) p_positive: Pooled,
}

impl Parameter {
    /// Returns its name, such as `(Intercept)` or `soil[sand]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the part of the model that it belongs to.
    pub fn block(&self) -> Block {
        self.block
    }

    /// Returns the posterior mean.
    pub fn mean(&self) -> Pooled {
        self.mean
    }

    /// Returns the posterior standard deviation.
    pub fn sd(&self) -> Pooled {
        self.sd
    }

    /// Returns the value that has this `probability` below it, or `None` unless that is inside
    /// (0, 1). The run was sized for the report's interval, so a quantile farther out is rougher.
    pub fn quantile(&self, probability: f64) -> Option<Pooled> {
        self.marginal.quantile(probability)
    }

    /// Returns the posterior probability that it is above 0.
    pub fn p_positive(&self) -> Pooled {
        self.p_positive
    }

    pub(crate) fn new(
        (name, block): (String, Block),
        posterior: &Posterior,
        index: usize,
        interval: Interval,
    ) -> Option<Self> {
        let marginal = &posterior.marginals()[index];
        Some(Self {
            name,
            block,
            mean: posterior.moments().means()[index],
            sd: posterior.moments().sds()[index],
            marginal: marginal.clone(),
            quantiles: Quantiles::new(interval, |probability| marginal.quantile(probability)),
            p_positive: if block.is_always_positive() {
                Pooled::from_replicates(&[1.0; 2])?
            } else {
                marginal.tail(0.0)?
            },
        })
    }

    pub(crate) fn fields(&self) -> Fields {
        let named = |name: &str, estimate: Pooled| vec![(name.to_owned(), Some(estimate))];
        [
            named("mean", self.mean),
            named("sd", self.sd),
            self.quantiles.fields(""),
            named("p_positive", self.p_positive),
        ]
        .concat()
    }
}

impl Serialize for Parameter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        fields::serialize(self.fields(), &mut map)?;
        map.end()
    }
}
