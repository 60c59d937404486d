use cud_drivers::Stream;
use gibbs_models::{Chains, Lanes, Sampler};

use crate::batch::zeros;
use crate::block::purpose;
use crate::estimate::pool;
use crate::{Diagnostics, Draws, Error, Estimate, Plan, Pooled, TestFunction};

/// A mean or sd is never said to be better than this many posterior sds, which is how far the
/// quantile functions are trusted. Averaging conditional moments can leave less noise than that.
const NUMERICAL_ERROR: f64 = 1e-10;
/// Nor better than this share of itself.
const ROUNDING_ERROR: f64 = 8.0 * f64::EPSILON;

/// The posterior mean and standard deviation of each parameter.
///
/// Their errors include an allowance for rounding: 10⁻¹⁰ posterior sds, and 2·10⁻¹⁵ of the value.
#[derive(Debug, Clone, PartialEq)]
pub struct Moments {
    means: Vec<Pooled>,
    sds: Vec<Pooled>,
    diagnostics: Diagnostics,
}

impl Moments {
    /// The posterior means.
    pub fn means(&self) -> &[Pooled] {
        &self.means
    }

    /// The posterior sds. Each is the square root of an estimate of the variance that is as
    /// unbiased as the mean, with an error by the delta method.
    pub fn sds(&self) -> &[Pooled] {
        &self.sds
    }

    /// The largest standard error of a mean, in posterior sds. Constant parameters are left out.
    pub fn relative_error(&self) -> f64 {
        let varying = self.means.iter().zip(&self.sds).filter(|(_, sd)| sd.value() > 0.0);
        varying.map(|(mean, sd)| mean.standard_error() / sd.value()).fold(0.0, f64::max)
    }

    /// The meeting times and the cost.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

/// Each parameter's conditional mean, roughly standardized, and then its conditional mean square.
///
/// The centre and scale cancel from the results. They only keep a variance from being the
/// difference of two nearly equal numbers, so crude ones will do.
pub(crate) struct Powers {
    centres: Vec<f64>,
    scales: Vec<f64>,
}

impl Powers {
    const MOST_CENTRING_STEPS: u64 = 32;

    /// Takes the centre and scale from one short batch of chains.
    pub(crate) fn centred_on<S: Sampler>(sampler: &S, plan: &Plan) -> Result<Self, Error> {
        let mut stream = Stream::new(plan.seed(), 0, 0, purpose::CENTRING);
        let (mut state, mut row, mut scratch) =
            (zeros(sampler.state_len()), zeros(sampler.row_len()), sampler.scratch());
        stream.fill(row.as_flattened_mut());
        sampler.start(&mut state, &row, &mut || stream.uniform(), &mut scratch)?;
        for _ in 0..plan.burn_in().clamp(4, Self::MOST_CENTRING_STEPS) {
            stream.fill(row.as_flattened_mut());
            sampler.sweep(
                Chains::single(&mut state),
                &row,
                &mut || stream.uniform(),
                &mut scratch,
            )?;
        }
        let mut parameters = zeros(sampler.parameter_count());
        sampler.parameters(&state, &mut parameters)?;
        let centre_and_scale = |mut lanes: Lanes| {
            lanes.sort_by(f64::total_cmp);
            let range = lanes[lanes.len() - 1] - lanes[0];
            (lanes[lanes.len() / 2], if range.is_normal() { range } else { 1.0 })
        };
        let (centres, scales) = parameters.into_iter().map(centre_and_scale).unzip();
        Ok(Self { centres, scales })
    }

    /// The most posterior sds that one unit of a standardized parameter is.
    pub(crate) fn largest_unit(&self, moments: &Moments) -> f64 {
        let varying = self.scales.iter().zip(&moments.sds).filter(|(_, sd)| sd.value() > 0.0);
        varying.map(|(scale, sd)| scale / sd.value()).fold(0.0, f64::max)
    }

    pub(crate) fn summarize(&self, estimate: &Estimate) -> Result<Moments, Error> {
        let count = self.centres.len();
        let (mut means, mut sds) = (Vec::new(), Vec::new());
        for (parameter, (&centre, &scale)) in self.centres.iter().zip(&self.scales).enumerate() {
            let first = estimate.pooled()[parameter];
            let mean = first.value();
            let about_mean = pool(estimate.replicates(), |replicate| {
                replicate.value(count + parameter)
                    - mean * (2.0 * replicate.value(parameter) - mean)
            })?;
            // The square of an estimate exceeds the square of its target by its variance.
            let variance = about_mean.value() + first.standard_error().powi(2);
            if variance < 0.0 {
                return Err(Error::NegativeVariance { parameter });
            }
            let sd = variance.sqrt();
            let with_rounding = |pooled: Pooled| {
                pooled
                    .widened((NUMERICAL_ERROR * scale * sd).hypot(ROUNDING_ERROR * pooled.value()))
            };
            let slope = if sd > 0.0 { scale / (2.0 * sd) } else { 0.0 };
            means.push(with_rounding(first.transformed(centre + scale * mean, scale)));
            sds.push(with_rounding(about_mean.transformed(scale * sd, slope)));
        }
        Ok(Moments { means, sds, diagnostics: estimate.diagnostics().clone() })
    }
}

impl TestFunction for Powers {
    fn output_count(&self) -> usize {
        2 * self.centres.len()
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        let (firsts, seconds) = out.split_at_mut(self.centres.len());
        for (parameter, (lanes, sds)) in
            draws.parameters.iter().zip(draws.conditional_sds).enumerate()
        {
            let (centre, factor) = (self.centres[parameter], self.scales[parameter].recip());
            firsts[parameter] = lanes.map(|value| (value - centre) * factor);
            seconds[parameter] = std::array::from_fn(|lane| {
                firsts[parameter][lane].powi(2) + (sds[lane] * factor).powi(2)
            });
        }
    }
}
