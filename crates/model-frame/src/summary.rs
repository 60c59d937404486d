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
    pub(crate) fn of(values: &[f64]) -> Self {
        let values = values.iter().copied();
        let largest =
            values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        let unit = largest.log2().floor().min(1023.0).exp2();
        let first = values.clone().next().unwrap_or(0.0) / unit;
        let deviations = values.map(|value| value / unit - first);
        let count = deviations.clone().count() as f64;
        let mean = deviations.clone().sum::<f64>() / count;
        let squares: f64 = deviations.map(|deviation| (deviation - mean).powi(2)).sum();
        Self { mean: unit * (first + mean), sd: unit * (squares / (count - 1.0).max(1.0)).sqrt() }
    }
}
