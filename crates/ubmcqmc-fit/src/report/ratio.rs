use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use ubmcqmc_estimator::Pooled;

use super::Parameter;
use super::fields::{self, Fields, Quantiles};
use crate::Interval;

/// The exponential of a coefficient or of a contrast, which is an odds ratio or a rate ratio.
///
/// It has quantiles alone. Its mean can be far above all likely values, or even infinite.
#[derive(Debug, Clone)]
pub struct Ratio {
    pub(crate) name: String,
    quantiles: Quantiles,
    interval: Interval,
}

impl Ratio {
    /// Returns the name of its coefficient or contrast.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the lower end of the report's interval, the median and the upper end. It gives `None` if one of
    /// them is past the range of a double.
    pub fn quantiles(&self) -> Option<[Pooled; 3]> {
        self.quantiles.ends_and_median(self.interval)
    }

    pub(super) fn new(of: &Parameter, interval: Interval) -> Self {
        let quantile = |probability: f64| {
            let log = of.quantile(probability)?;
            let (value, error) = (log.value().exp(), log.value().exp() * log.standard_error());
            (value.is_normal() && error.is_finite()).then(|| log.derived(value, error))
        };
        Self { name: of.name.clone(), quantiles: Quantiles::new(interval, quantile), interval }
    }

    pub(crate) fn fields(&self) -> Fields {
        self.quantiles.fields("")
    }
}

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        fields::serialize(self.fields(), &mut map)?;
        map.end()
    }
}
