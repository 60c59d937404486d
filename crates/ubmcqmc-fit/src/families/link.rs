use gibbs_models::{LANES, Lanes};
use inverse_cdf::{elementary, logistic, normal};

/// How a mean response follows from a linear predictor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    Identity,
    Probit,
    Logit,
    Log,
}

impl Link {
    pub(crate) fn mean(self, predictor: f64) -> f64 {
        match self {
            Self::Identity => predictor,
            Self::Probit => normal::cdf(predictor),
            Self::Logit => logistic::cdf(predictor),
            Self::Log => predictor.exp(),
        }
    }

    /// The inverse of [`mean`](Self::mean).
    pub(crate) fn predictor(self, mean: f64) -> f64 {
        match self {
            Self::Identity => mean,
            Self::Probit => normal::quantile(mean),
            Self::Logit => (mean / (1.0 - mean)).ln(),
            Self::Log => mean.ln(),
        }
    }

    /// Slices of unequal length give NaN.
    pub(crate) fn means(self, predictors: &[Lanes], out: &mut [Lanes]) {
        let function = match self {
            Self::Identity => {
                return out.iter_mut().zip(predictors).for_each(|(out, it)| *out = *it);
            }
            Self::Probit => normal::cdfs,
            Self::Logit => logistic::cdfs,
            Self::Log => elementary::exp,
        };
        function(predictors.as_flattened(), out.as_flattened_mut())
            .unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
    }

    /// The least and the greatest that a mean can be.
    pub(crate) fn range(self) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(|predictor| self.mean(predictor))
    }
}
