use super::Scaling;
use crate::results::estimate::pool;
use crate::{Diagnostics, Doubt, Error, Estimate, Pooled};

/// A mean or sd is never said to be better than this many posterior sds, which is how far the
/// quantile functions are trusted. Averaging conditional moments can leave less noise than that.
const NUMERICAL_ERROR: f64 = 1e-10;
/// Nor better than this share of itself.
const ROUNDING_ERROR: f64 = 8.0 * f64::EPSILON;
/// An error bar is doubted only if it is this share of the largest, and so many posterior sds.
const NOTABLE_SHARE: f64 = 0.5;
const NOTABLE_ERROR: f64 = 100.0 * NUMERICAL_ERROR;

/// The posterior mean and standard deviation of each parameter.
///
/// Their errors include an allowance for rounding: 10⁻¹⁰ posterior sds, and 2·10⁻¹⁵ of the value.
#[derive(Debug, Clone, PartialEq)]
pub struct Moments {
    means: Vec<Pooled>,
    sds: Vec<Pooled>,
    diagnostics: Diagnostics,
    doubt: Option<Doubt>,
}

impl Moments {
    /// From the outputs that start at `offset`: the standardized means, then their squares.
    pub(super) fn new(
        scaling: &Scaling,
        estimate: &Estimate,
        offset: usize,
    ) -> Result<Self, Error> {
        let (mut means, mut sds) = (Vec::new(), Vec::new());
        for parameter in 0..scaling.len() {
            let [centre, scale] = scaling.own(parameter);
            let (output, square) = (offset + parameter, offset + scaling.len() + parameter);
            let first = estimate.pooled()[output];
            let mean = first.value();
            let about_mean = pool(estimate.replicates(), |replicate| {
                replicate.value(square) - mean * (2.0 * replicate.value(output) - mean)
            })?;
            // The square of an estimate exceeds the square of its target by its variance.
            let variance = about_mean.value() + first.standard_error().powi(2);
            if variance < 0.0 {
                return Err(Error::NegativeVariance { parameter });
            }
            let sd = variance.sqrt();
            let slope = if sd > 0.0 { scale / (2.0 * sd) } else { 0.0 };
            means.push(with_rounding(first.transformed(centre + scale * mean, scale), scale * sd));
            sds.push(with_rounding(about_mean.transformed(scale * sd, slope), scale * sd));
        }
        let mut moments =
            Self { means, sds, diagnostics: estimate.diagnostics().clone(), doubt: None };
        let largest = moments.relative_error();
        let is_notable = |&j: &usize| {
            let error = moments.means[j].standard_error() / moments.sds[j].value();
            error >= NOTABLE_SHARE * largest && error > NOTABLE_ERROR
        };
        moments.doubt = (0..scaling.len()).filter(is_notable).find_map(|parameter| {
            let values = estimate.replicates().iter().map(|it| it.value(offset + parameter));
            Doubt::of_replicates(&Vec::from_iter(values), parameter, scaling.len())
        });
        Ok(moments)
    }

    /// Returns the posterior means.
    pub fn means(&self) -> &[Pooled] {
        &self.means
    }

    /// Returns the posterior sds. Each is the square root of an estimate of the variance that is as
    /// unbiased as the mean, with an error by the delta method.
    pub fn sds(&self) -> &[Pooled] {
        &self.sds
    }

    /// Returns the largest standard error of a mean, in posterior sds. Constant parameters are left
    /// out.
    pub fn relative_error(&self) -> f64 {
        let varying = self.means.iter().zip(&self.sds).filter(|(_, sd)| sd.value() > 0.0);
        varying.map(|(mean, sd)| mean.standard_error() / sd.value()).fold(0.0, f64::max)
    }

    /// Tells if one replicate carries one of the larger error bars. [`Forecast::doubts`](crate::Forecast::doubts) checks more.
    pub fn doubt(&self) -> Option<Doubt> {
        self.doubt
    }

    /// Returns the meeting times and the cost.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

/// With the allowance for rounding, for a parameter of this posterior `sd`.
pub(super) fn with_rounding(estimate: Pooled, sd: f64) -> Pooled {
    estimate.widened((NUMERICAL_ERROR * sd).hypot(ROUNDING_ERROR * estimate.value()))
}
