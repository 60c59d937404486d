//! Numbers with standard errors.

use std::fmt;
use std::ops::{Div, Mul, Sub};

/// An estimate. Arithmetic takes its operands to be independent, and uses the delta method.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Measured {
    pub value: f64,
    pub error: f64,
    /// The standard error that it would have from as many replicates as the paper ran.
    pub paper_error: f64,
}

impl Measured {
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error, paper_error: error }
    }

    pub fn mean(values: &[f64]) -> Self {
        let count = values.len() as f64;
        Self::new(values.iter().sum::<f64>() / count, sd(values) / count.sqrt())
    }

    /// Any smooth statistic, with its error from leaving out one value at a time.
    pub fn jackknife(values: &[f64], statistic: impl Fn(&[f64]) -> f64) -> Self {
        let without = |index| statistic(&[&values[..index], &values[index + 1..]].concat());
        let others: Vec<f64> = (0..values.len()).map(without).collect();
        let count = values.len() as f64;
        Self::new(statistic(values), sd(&others) * (count - 1.0) / count.sqrt())
    }

    /// The least-squares slope of log y on log x.
    pub fn rate(points: &[(f64, Self)]) -> Self {
        let centre = points.iter().map(|(x, _)| x.ln()).sum::<f64>() / points.len() as f64;
        let spread: f64 = points.iter().map(|(x, _)| (x.ln() - centre).powi(2)).sum();
        points.iter().fold(Self::new(0.0, 0.0), |slope, (x, y)| {
            slope - y.map(y.value.ln(), y.value.recip()) * ((centre - x.ln()) / spread)
        })
    }

    /// Notes that this came from `ours` replicates, and the paper's number from `paper`.
    pub fn with_sizes(self, ours: u64, paper: u64) -> Self {
        Self { paper_error: self.error * (ours as f64 / paper as f64).sqrt(), ..self }
    }

    pub fn sqrt(self) -> Self {
        self.map(self.value.sqrt(), 0.5 / self.value.sqrt())
    }

    pub fn abs(self) -> Self {
        Self { value: self.value.abs(), ..self }
    }

    fn map(self, value: f64, slope: f64) -> Self {
        self.combine(Self::new(0.0, 0.0), value, [slope, 0.0])
    }

    fn combine(self, other: Self, value: f64, [ours, theirs]: [f64; 2]) -> Self {
        Self {
            value,
            error: (ours * self.error).hypot(theirs * other.error),
            paper_error: (ours * self.paper_error).hypot(theirs * other.paper_error),
        }
    }
}

pub(crate) fn sd(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
}

impl Sub for Measured {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, self.value - other.value, [1.0, 1.0])
    }
}

impl Mul for Measured {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.combine(other, self.value * other.value, [other.value, self.value])
    }
}

impl Mul<f64> for Measured {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.map(self.value * factor, factor)
    }
}

impl Div for Measured {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let ratio = self.value / other.value;
        self.combine(other, ratio, [other.value.recip(), ratio / other.value])
    }
}

/// Rounds to the second digit of the error.
impl fmt::Display for Measured {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, error, .. } = *self;
        if error == 0.0 {
            return write!(formatter, "{value} ± 0");
        }
        let magnitude = value.abs().max(error).log10().floor() as i32;
        let exponent = if (-2..5).contains(&magnitude) { 0 } else { magnitude };
        let [value, error] = [value, error].map(|x| x / 10_f64.powi(exponent));
        let digits = (1.0 - error.log10().floor()).clamp(0.0, 4.0) as usize;
        match exponent {
            0 => write!(formatter, "{value:.digits$} ± {error:.digits$}"),
            _ => write!(formatter, "({value:.digits$} ± {error:.digits$})e{exponent}"),
        }
    }
}

/// To two significant digits.
pub(crate) fn rounded(value: f64) -> String {
    format!("{value:.1e}").parse().unwrap_or(value).to_string()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn relative_errors_add_in_squares() {
        let (a, b) = (Measured::new(10.0, 0.3), Measured::new(2.0, 0.08).with_sizes(900, 100));
        assert_relative_eq!((a / b).error, 5.0 * 0.05);
        assert_relative_eq!((a * b).paper_error, 20.0 * 0.03_f64.hypot(0.12));
        assert_relative_eq!(b.sqrt().error / b.sqrt().value, 0.02);
    }

    #[test]
    fn digits_follow_the_error() {
        let shown = |value, error| Measured::new(value, error).to_string();
        assert_eq!(shown(77.234, 5.12), "77.2 ± 5.1");
        assert_eq!(shown(6.314e-4, 3.51e-5), "(6.31 ± 0.35)e-4");
        assert_eq!(shown(-1e-5, 2e-3), "(-0.0 ± 2.0)e-3");
        assert_eq!(shown(8.0, 0.0), "8 ± 0");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_jackknife_of_a_mean_is_its_usual_error(values in prop::collection::vec(-9.0..9.0, 3..40)) {
            let jackknifed = Measured::jackknife(&values, |values| Measured::mean(values).value);
            assert_relative_eq!(jackknifed.error, Measured::mean(&values).error, max_relative = 1e-9);
        }

        /// Over seven doublings, the squares of the centred log sizes sum to 28·ln²2.
        #[test]
        fn a_power_law_gives_its_exponent(exponent in -2.0..2.0, scale in 1e-9..1e3, noise in 0.01..0.2) {
            let point = |n: i32| {
                let x = 2_f64.powi(n);
                (x, Measured::new(1.0, noise) * (scale * x.powf(exponent)))
            };
            let rate = Measured::rate(&(10..=16).map(point).collect::<Vec<_>>());
            assert_relative_eq!(rate.value, exponent, epsilon = 1e-12);
            assert_relative_eq!(rate.error, noise / (28_f64.sqrt() * 2_f64.ln()), max_relative = 1e-12);
        }
    }
}
