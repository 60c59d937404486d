use cud_drivers::Stream;
use gibbs_models::{Chains, Lanes, Sampler};

use crate::batch::zeros;
use crate::block::purpose;
use crate::estimate::pool;
use crate::{Diagnostics, Draws, Error, Estimate, Plan, Pooled, TestFunction};

/// The posterior mean and standard deviation of each parameter.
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

    /// The meeting times and the cost.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

/// Each parameter, roughly standardized, and then its square.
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

    pub(crate) fn summarize(&self, estimate: &Estimate) -> Result<Moments, Error> {
        let count = self.centres.len();
        let (mut means, mut sds) = (Vec::new(), Vec::new());
        for (parameter, (&centre, &scale)) in self.centres.iter().zip(&self.scales).enumerate() {
            let first = estimate.pooled()[parameter];
            let mean = first.value();
            means.push(first.transformed(centre + scale * mean, scale));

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
            sds.push(
                about_mean.transformed(scale * sd, if sd > 0.0 { scale / (2.0 * sd) } else { 0.0 }),
            );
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
        for (parameter, lanes) in draws.parameters().iter().enumerate() {
            let (centre, factor) = (self.centres[parameter], self.scales[parameter].recip());
            firsts[parameter] = lanes.map(|value| (value - centre) * factor);
            seconds[parameter] = firsts[parameter].map(|value| value * value);
        }
    }
}
