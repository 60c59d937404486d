use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use ubmcqmc_estimator::Pooled;

use super::fields::{self, Fields, Quantiles};
use crate::Interval;

/// The law of one quantity, from independent [draws](crate::Draws). Its numbers are not exactly unbiased.
#[derive(Debug, Clone)]
pub struct DrawSummary {
    mean: Pooled,
    sd: Pooled,
    pub(crate) quantiles: Quantiles,
}

impl DrawSummary {
    /// Returns the mean.
    pub fn mean(&self) -> Pooled {
        self.mean
    }

    /// Returns the standard deviation.
    pub fn sd(&self) -> Pooled {
        self.sd
    }

    /// None unless the `values` are finite.
    pub(crate) fn new(mut values: Vec<f64>, interval: Interval) -> Option<Self> {
        values.sort_unstable_by(f64::total_cmp);
        let count = values.len() as f64;
        let mean = Pooled::from_replicates(&values)?;
        let sd = mean.standard_error() * count.sqrt();
        let squares =
            values.iter().map(|it| if sd > 0.0 { ((it - mean.value()) / sd).powi(2) } else { 0.0 });
        let error_of_sd =
            0.5 * sd * Pooled::from_replicates(&Vec::from_iter(squares))?.standard_error();
        let with_error = |probability: f64| {
            let reach = 2.0 * (probability * (1.0 - probability) / count).sqrt();
            let [below, above] = [-reach, reach].map(|it| quantile(&values, probability + it));
            Some(mean.derived(quantile(&values, probability), 0.25 * (above - below)))
        };
        Some(Self {
            mean,
            sd: mean.derived(sd, error_of_sd),
            quantiles: Quantiles::new(interval, with_error),
        })
    }

    pub(crate) fn fields(&self) -> Fields {
        let moments =
            [("mean", self.mean), ("sd", self.sd)].map(|(name, it)| (name.to_owned(), Some(it)));
        moments.into_iter().chain(self.quantiles.fields("")).collect()
    }
}

impl Serialize for DrawSummary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        fields::serialize(self.fields(), &mut map)?;
        map.serialize_entry("draws", &self.mean.replicates())?;
        map.serialize_entry("unbiased", &false)?;
        map.end()
    }
}

fn quantile(sorted: &[f64], probability: f64) -> f64 {
    sorted[((probability * sorted.len() as f64) as usize).min(sorted.len() - 1)]
}

/// What a plot shows of some draws: the ends of the `interval`, the quartiles and the median.
pub(crate) fn band(mut values: Vec<f64>, interval: Interval) -> [f64; 5] {
    values.sort_unstable_by(f64::total_cmp);
    let [low, median, high] = interval.percentiles().map(|percent| percent / 100.0);
    [low, high, 0.25, 0.75, median].map(|probability| quantile(&values, probability))
}
