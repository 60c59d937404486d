use cud_drivers::Stream;
use gibbs_models::{Chains, Lanes, Sampler, Transform, Warp};

use super::Averaging;
use crate::engine::integrand::zeros;
use crate::engine::streams;
use crate::{Error, Plan, Pooled};

const LEAST_STEPS: u64 = 16;
const MOST_STEPS: u64 = 1024;
/// The mean range of eight normal draws, in sds.
const RANGE_IN_SDS: f64 = 2.85;

/// A rough centre and sd for each parameter, on its working scale.
///
/// They cancel from the results. They keep a variance from being the difference of two nearly
/// equal numbers, and put a histogram's cells where the mass is, so crude ones will do.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scaling {
    pub(crate) centres: Vec<f64>,
    pub(crate) scales: Vec<f64>,
    /// Of the sampler's normal approximation. Empty if it has none.
    pub(crate) correlations: Vec<f64>,
    /// Whether each parameter has a score, if those hold for each alone.
    pub(crate) marginal_scores: Option<Vec<bool>>,
    /// What each standardized parameter goes through before its histogram. Empty for nothing.
    pub(crate) warps: Vec<Warp>,
    /// The parameters whose working scale is not their own.
    pub(crate) transformed: Vec<(usize, Transform)>,
}

impl Scaling {
    /// From the sampler's normal approximation, or else from one short batch of chains.
    pub(crate) fn new(sampler: &impl Sampler, plan: &Plan) -> Result<Self, Error> {
        let transforms = (0..sampler.parameter_count()).map(|j| (j, sampler.transform(j)));
        let transformed = Vec::from_iter(transforms.filter(|(_, it)| *it != Transform::Identity));
        if let Some(normal) = sampler.normal_approximation() {
            let (expected, found) = (sampler.parameter_count(), normal.means().len());
            if expected != found {
                let buffer = "normal approximation";
                return Err(
                    gibbs_models::SweepError::LengthMismatch { buffer, expected, found }.into()
                );
            }
            return Ok(Self {
                centres: normal.means().to_vec(),
                scales: normal.sds().to_vec(),
                correlations: normal.correlations().to_vec(),
                marginal_scores: normal.marginal_scores().map(<[bool]>::to_vec),
                warps: normal.warps().to_vec(),
                transformed,
            });
        }
        let mut stream = Stream::new(plan.seed(), 0, 0, streams::CENTRING);
        let (mut state, mut row, mut scratch) =
            (zeros(sampler.state_len()), zeros(sampler.row_len()), sampler.scratch());
        stream.fill(row.as_flattened_mut());
        sampler.start(&mut state, &row, &mut || stream.uniform(), &mut scratch)?;
        for _ in 0..plan.burn_in().clamp(LEAST_STEPS, MOST_STEPS) {
            stream.fill(row.as_flattened_mut());
            let chains = Chains::single(&mut state);
            sampler.sweep(chains, &row, &mut || stream.uniform(), &mut scratch)?;
        }
        let mut parameters = zeros(sampler.parameter_count());
        sampler.parameters(&state, &mut parameters)?;
        for &(j, transform) in &transformed {
            parameters[j] = parameters[j].map(|value| transform.inverse(value));
        }
        let centre_and_scale = |mut lanes: Lanes| {
            lanes.sort_by(f64::total_cmp);
            let scale = (lanes[lanes.len() - 1] - lanes[0]) / RANGE_IN_SDS;
            (lanes[lanes.len() / 2], if scale.is_normal() { scale } else { 1.0 })
        };
        let (centres, scales) = parameters.into_iter().map(centre_and_scale).unzip();
        Ok(Self {
            centres,
            scales,
            correlations: Vec::new(),
            marginal_scores: None,
            warps: Vec::new(),
            transformed,
        })
    }

    /// Control variates need a normal approximation, whatever the plan says.
    pub(crate) fn averaging(&self, plan: &Plan) -> &'static [Averaging] {
        let is_controlled = plan.control_variates() && !self.correlations.is_empty();
        if is_controlled { &[Averaging::Controlled] } else { &[Averaging::Plain] }
    }

    pub(super) fn has_score(&self, parameter: usize) -> bool {
        self.marginal_scores.as_ref().is_none_or(|all| all[parameter])
    }

    pub(crate) fn len(&self) -> usize {
        self.centres.len()
    }

    pub(super) fn working(&self, parameter: usize) -> [f64; 2] {
        [self.centres[parameter], self.scales[parameter]]
    }

    pub(super) fn transform(&self, parameter: usize) -> Transform {
        self.transformed
            .iter()
            .find(|(j, _)| *j == parameter)
            .map_or(Transform::Identity, |it| it.1)
    }

    /// The centre and the scale in the parameter's own units.
    pub(super) fn own(&self, parameter: usize) -> [f64; 2] {
        let [centre, slope] = self.transform(parameter).at(self.centres[parameter]);
        [centre, slope * self.scales[parameter]]
    }

    /// From the parameters' own units.
    pub(super) fn standardize(&self, values: &[Lanes], out: &mut [Lanes]) {
        for (parameter, (out, lanes)) in out.iter_mut().zip(values).enumerate() {
            let [centre, scale] = self.own(parameter);
            let factor = scale.recip();
            *out = lanes.map(|value| (value - centre) * factor);
        }
    }

    pub(super) fn restore(&self, standardized: &[Lanes], out: &mut [Lanes]) {
        for (parameter, (out, lanes)) in out.iter_mut().zip(standardized).enumerate() {
            let [centre, scale] = self.own(parameter);
            *out = lanes.map(|value| centre + scale * value);
        }
    }

    /// The most posterior sds that one unit of a standardized parameter is.
    pub(crate) fn largest_unit(&self, sds: &[Pooled]) -> f64 {
        let varying = sds.iter().enumerate().filter(|(_, sd)| sd.value() > 0.0);
        varying.map(|(j, sd)| self.own(j)[1] / sd.value()).fold(0.0, f64::max)
    }
}
