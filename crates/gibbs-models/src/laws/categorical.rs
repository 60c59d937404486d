use smallvec::SmallVec;

use super::LawError;
use super::error::{positive, require};

/// A law on the whole numbers 0, 1, 2, …, held as `f64`. Up to 16 categories, it allocates nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct Categorical {
    weights: SmallVec<[f64; 16]>,
    total: f64,
}

impl Categorical {
    /// Makes the law whose probabilities are in proportion to `weights`.
    ///
    /// # Errors
    /// It fails if a weight is negative or NaN, or their sum is 0 or infinite.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Result<Self, LawError> {
        let checked = |weight| require(weight >= 0.0, "a category's weight", weight, "0 or more");
        let weights: SmallVec<_> = weights.into_iter().map(checked).collect::<Result<_, _>>()?;
        let total = positive("the sum of the categories' weights", weights.iter().sum())?;
        Ok(Self { weights, total })
    }

    /// Makes the law from the weights' logarithms, which may be of any size.
    ///
    /// # Errors
    /// It fails if one is NaN or +∞, or all are −∞.
    pub fn from_log_weights(log_weights: impl IntoIterator<Item = f64>) -> Result<Self, LawError> {
        let logs: SmallVec<[f64; 16]> = log_weights.into_iter().collect();
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        Self::new(logs.iter().map(|log| (log - largest).exp()))
    }

    fn quantile(&self, u: f64) -> f64 {
        // The sums are those that made the total, so the last possible category reaches it.
        let mut below = 0.0;
        let reaches = |&weight: &f64| {
            below += weight;
            weight > 0.0 && below >= u * self.total
        };
        self.weights.iter().position(reaches).map_or(f64::NAN, |category| category as f64)
    }

    fn log_density_at(&self, x: f64) -> f64 {
        let weight = self.weights.get(x as usize).filter(|_| x as usize as f64 == x);
        weight.map_or(f64::NEG_INFINITY, |weight| (weight / self.total).ln())
    }
}

scalar_law!(Categorical);
