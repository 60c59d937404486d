//! Estimates under the names that JSON and CSV give them.

use serde::ser::SerializeMap;
use ubmcqmc_estimator::Pooled;

use crate::Interval;

/// Each is followed by its `mcse_…`.
pub(crate) type Fields = Vec<(String, Option<Pooled>)>;

/// The quantiles that a report holds, by percentile.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Quantiles(Vec<(f64, Option<Pooled>)>);

impl Quantiles {
    /// Those of `interval` and of the usual one, in order.
    pub(super) fn percentiles(interval: Interval) -> Vec<f64> {
        let mut percentiles = [interval, Interval::USUAL].map(Interval::percentiles).concat();
        percentiles.sort_by(f64::total_cmp);
        percentiles.dedup();
        percentiles
    }

    /// `quantile` gets each probability in turn.
    pub(super) fn new(interval: Interval, mut quantile: impl FnMut(f64) -> Option<Pooled>) -> Self {
        Self(
            Self::percentiles(interval)
                .into_iter()
                .map(|percent| (percent, quantile(percent / 100.0)))
                .collect(),
        )
    }

    /// The lower end of `interval`, the median and the upper end.
    pub(crate) fn ends_and_median(&self, interval: Interval) -> Option<[Pooled; 3]> {
        let [low, median, high] =
            interval.percentiles().map(|wanted| self.0.iter().find(|it| it.0 == wanted)?.1);
        Some([low?, median?, high?])
    }

    pub(super) fn fields(&self, prefix: &str) -> Fields {
        self.0
            .iter()
            .map(|&(percent, quantile)| (format!("{prefix}q{percent}"), quantile))
            .collect()
    }
}

pub(crate) fn with_errors(fields: Fields) -> impl Iterator<Item = (String, Option<f64>)> {
    fields.into_iter().flat_map(|(name, estimate)| {
        let error = (format!("mcse_{name}"), estimate.map(|it| it.standard_error()));
        [(name, estimate.map(|it| it.value())), error]
    })
}

pub(super) fn serialize<M: SerializeMap>(fields: Fields, map: &mut M) -> Result<(), M::Error> {
    with_errors(fields).try_for_each(|(field, value)| map.serialize_entry(&field, &value))
}
