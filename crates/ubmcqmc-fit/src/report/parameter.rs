use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use ubmcqmc_estimator::{Marginal, Pooled, Posterior};

use crate::{Block, Interval};

/// The posterior of one parameter.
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
    /// By percentile: those of the interval, and those of the usual one.
    quantiles: Vec<(f64, Pooled)>,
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

    pub(super) fn new(
        (name, block): (String, Block),
        posterior: &Posterior,
        index: usize,
        interval: Interval,
    ) -> Option<Self> {
        let mut percentiles = [interval, Interval::USUAL].map(Interval::percentiles).concat();
        percentiles.sort_by(f64::total_cmp);
        percentiles.dedup();
        let marginal = &posterior.marginals()[index];
        let quantile = |percent: f64| Some((percent, marginal.quantile(percent / 100.0)?));
        Some(Self {
            name,
            block,
            mean: posterior.moments().means()[index],
            sd: posterior.moments().sds()[index],
            marginal: marginal.clone(),
            quantiles: percentiles.into_iter().filter_map(quantile).collect(),
            p_positive: if block.is_always_positive() {
                Pooled::from_replicates(&[1.0; 2])?
            } else {
                marginal.tail(0.0)?
            },
        })
    }

    /// The lower end of `interval`, the median and the upper end.
    pub(crate) fn ends_and_median(&self, interval: Interval) -> Vec<Pooled> {
        let is_wanted = |(percent, _): &&(f64, Pooled)| interval.percentiles().contains(percent);
        self.quantiles.iter().filter(is_wanted).map(|&(_, quantile)| quantile).collect()
    }

    /// The names and values of the numbers, as JSON and CSV have them.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (String, f64)> {
        let quantiles =
            self.quantiles.iter().map(|&(percent, quantile)| (format!("q{percent}"), quantile));
        let moments =
            [("mean", self.mean), ("sd", self.sd)].map(|(name, it)| (name.to_owned(), it));
        let all = moments
            .into_iter()
            .chain(quantiles)
            .chain([("p_positive".to_owned(), self.p_positive)]);
        all.flat_map(|(name, it)| {
            [(name.clone(), it.value()), (format!("mcse_{name}"), it.standard_error())]
        })
    }
}

impl Serialize for Parameter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        self.fields().try_for_each(|(field, value)| map.serialize_entry(&field, &value))?;
        map.end()
    }
}
