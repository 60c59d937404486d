/// The mean and standard deviation of a column.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean.
    pub mean: f64,
    /// The standard deviation, with the n − 1 divisor. Exactly 0 for a constant column.
    pub sd: f64,
}

impl Summary {
    /// What changes no value.
    pub(crate) const IDENTITY: Self = Self { mean: 0.0, sd: 1.0 };

    /// Halving first keeps the difference from overflowing.
    pub(crate) fn standardize(self, value: f64) -> f64 {
        (value / 2.0 - self.mean / 2.0) / (self.sd / 2.0)
    }

    /// Works in units of the largest value and from the first, so no size or offset does harm.
    /// Each value counts as often as its weight says.
    pub(crate) fn of(values: &[f64], weights: Option<&[f64]>) -> Self {
        let largest =
            values.iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        let unit = largest.log2().floor().min(1023.0).exp2();
        let first = values.first().unwrap_or(&0.0) / unit;
        let deviations = values.iter().map(|value| value / unit - first);
        let count = weights.map_or(values.len() as f64, |all| all.iter().sum());
        let mean = weighted_sum(deviations.clone(), weights) / count;
        let squares = weighted_sum(deviations.map(|deviation| (deviation - mean).powi(2)), weights);
        // Fractional weights may add up to less than 1.
        Self {
            mean: unit * (first + mean),
            sd: unit * (squares / (count - 1.0).max(count / 2.0)).sqrt(),
        }
    }
}

pub(crate) fn weighted_sum(terms: impl Iterator<Item = f64>, weights: Option<&[f64]>) -> f64 {
    match weights {
        Some(weights) => terms.zip(weights).map(|(term, weight)| term * weight).sum(),
        None => terms.sum(),
    }
}
