use std::fmt;

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::results::compensated::CompensatedSum;

/// An estimate with its Monte Carlo error, from independent replicates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pooled {
    value: f64,
    standard_error: f64,
    replicates: usize,
}

impl Pooled {
    /// Pools replicates. `None` unless there are two or more, all finite.
    ///
    /// The spread is taken about the mean in a second pass, so an error that is a tiny share of
    /// the mean keeps its digits.
    pub fn from_replicates(values: &[f64]) -> Option<Self> {
        let count = values.len() as f64;
        let value = CompensatedSum::of(values.iter().copied()) / count;
        // Scaling keeps the squares from overflowing or vanishing.
        let scale =
            values.iter().fold(f64::MIN_POSITIVE, |largest, x| largest.max((x - value).abs()));
        let squares = CompensatedSum::of(values.iter().map(|x| ((x - value) / scale).powi(2)));
        let standard_error = scale * (squares / (count * (count - 1.0))).sqrt();
        (value.is_finite() && standard_error.is_finite()).then_some(Self {
            value,
            standard_error,
            replicates: values.len(),
        })
    }

    pub(crate) fn new(value: f64, standard_error: f64, replicates: usize) -> Self {
        Self { value, standard_error, replicates }
    }

    /// Returns the estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Returns the estimate's Monte Carlo standard error. This is not the posterior's spread.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// Returns the number of replicates behind it.
    pub fn replicates(&self) -> usize {
        self.replicates
    }

    /// Returns Student's t interval for the exact value. It gives `None` unless `level` is inside
    /// (0, 1).
    pub fn interval(&self, level: f64) -> Option<[f64; 2]> {
        if !(level > 0.0 && level < 1.0) {
            return None;
        }
        let law = StudentsT::new(0.0, 1.0, (self.replicates - 1) as f64).ok()?;
        let half_width = -law.inverse_cdf((1.0 - level) / 2.0) * self.standard_error;
        Some([self.value - half_width, self.value + half_width])
    }

    /// Returns an estimate that you have computed from the same replicates, with its own error.
    #[must_use]
    pub fn derived(self, value: f64, standard_error: f64) -> Self {
        Self { value, standard_error, ..self }
    }

    /// With a further, independent error.
    pub(crate) fn widened(self, error: f64) -> Self {
        Self { standard_error: self.standard_error.hypot(error), ..self }
    }

    /// The estimate of g(x), given g and g′ at the estimate of x: the delta method.
    pub(crate) fn transformed(self, value: f64, slope: f64) -> Self {
        Self { value, standard_error: slope * self.standard_error, ..self }
    }
}

/// Like `0.12345 ± 0.00067`: to the second digit of the error, unless a precision is given.
impl fmt::Display for Pooled {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, standard_error: error, .. } = self;
        let needed = 1.0 - error.log10().floor();
        match formatter.precision().or((needed <= 17.0).then_some(needed as usize)) {
            Some(decimals) => write!(formatter, "{value:.decimals$} ± {error:.decimals$}"),
            None if *error == 0.0 => write!(formatter, "{value} ± 0"),
            None => write!(formatter, "{value:e} ± {error:.1e}"),
        }
    }
}

/// Pools many quantities by the method of Welford and Chan, and keeps no replicate.
#[derive(Debug, Clone, Default)]
pub(crate) struct RunningPool {
    pub(crate) replicates: usize,
    /// Each quantity's mean, and its squared deviations from that.
    pub(crate) sums: Vec<[f64; 2]>,
}

impl RunningPool {
    pub(crate) fn of_one(values: &[f64]) -> Self {
        Self { replicates: 1, sums: values.iter().map(|&value| [value, 0.0]).collect() }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        let earlier = self.replicates as f64;
        self.replicates += other.replicates;
        self.sums.resize(other.sums.len(), [0.0; 2]);
        let share = other.replicates as f64 / self.replicates as f64;
        for ([mean, squares], [theirs, their_squares]) in self.sums.iter_mut().zip(&other.sums) {
            let gap = theirs - *mean;
            *mean += share * gap;
            *squares += their_squares + earlier * share * gap * gap;
        }
    }

    /// None unless all are finite.
    pub(crate) fn finish(self) -> Option<Vec<Pooled>> {
        let count = self.replicates as f64;
        let pooled = |[mean, squares]: [f64; 2]| {
            let error = (squares / (count * (count - 1.0))).sqrt();
            (mean.is_finite() && error.is_finite())
                .then(|| Pooled::new(mean, error, self.replicates))
        };
        self.sums.iter().copied().map(pooled).collect()
    }
}
