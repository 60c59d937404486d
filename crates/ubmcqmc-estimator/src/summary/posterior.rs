use crate::{Marginal, Moments, Pooled};

/// All that one run says of the posterior.
#[derive(Debug, Clone, PartialEq)]
pub struct Posterior {
    pub(super) moments: Moments,
    pub(super) marginals: Vec<Marginal>,
    pub(super) correlations: Vec<f64>,
    pub(super) expectations: Vec<Pooled>,
}

impl Posterior {
    /// Returns the means and sds, with the meeting times and the cost.
    pub fn moments(&self) -> &Moments {
        &self.moments
    }

    /// Returns each parameter's CDF, quantiles and density.
    pub fn marginals(&self) -> &[Marginal] {
        &self.marginals
    }

    /// Returns the correlations of the parameters, one row after another. Each is a ratio of
    /// estimates, so it is not exactly unbiased.
    pub fn correlations(&self) -> &[f64] {
        &self.correlations
    }

    /// Returns the covariance matrix, one row after another. Each entry is a correlation times two
    /// [sds](Moments::sds).
    pub fn covariance(&self) -> Vec<f64> {
        let sds = self.moments.sds();
        let products = sds.iter().flat_map(|a| sds.iter().map(|b| a.value() * b.value()));
        products
            .zip(&self.correlations)
            .map(|(product, correlation)| product * correlation)
            .collect()
    }

    /// Returns the expectation of each output of the function given to
    /// [`Runner::posterior_with`](crate::Runner::posterior_with). Errors include 10⁻¹² of the
    /// value, or more for long chains, as an allowance for rounding.
    pub fn expectations(&self) -> &[Pooled] {
        &self.expectations
    }
}
