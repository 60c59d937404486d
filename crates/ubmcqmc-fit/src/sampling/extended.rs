//! A sampler whose parameters go on with the contrasts, so that those get all the same summaries.

use std::array::from_fn;

use gibbs_models::{
    Chains, ControlVariates, Lanes, NormalApproximation, Sampler, Spare, SweepError, Transform,
    Warp,
};

use super::any_sampler::{AnySampler, AnyScratch};
use crate::derived::{Inputs, Lines, Readings, View, Viewer, ZERO};
use crate::predict::{StandIn, StandIns};
use crate::problem::Description;

/// While a run is being planned, stand-ins for the predictions follow the contrasts.
pub(crate) struct Extended {
    pub(crate) base: AnySampler,
    contrasts: Lines,
    stand_ins: Option<StandIns>,
    /// Its correlations are right among the base's parameters alone, and no others are reported.
    approximation: Option<NormalApproximation>,
}

pub(crate) struct ExtendedScratch {
    base: AnyScratch,
    viewer: Viewer,
}

impl Extended {
    pub(crate) fn new(base: AnySampler, description: &Description) -> Self {
        let weights =
            description.contrasts.iter().flat_map(|it| it.weights.iter().copied()).collect();
        let constants = description.contrasts.iter().map(|it| it.constant).collect();
        let contrasts =
            Lines::new(description.linear_count(), weights, constants, base.normal_approximation());
        let mut extended = Self { base, contrasts, stand_ins: None, approximation: None };
        extended.set_stand_ins(None);
        extended
    }

    pub(crate) fn set_stand_ins(&mut self, stand_ins: Option<StandIns>) {
        self.stand_ins = stand_ins;
        self.approximation = self.approximate();
    }

    fn extra_count(&self) -> usize {
        self.contrasts.len() + self.stand_ins.as_ref().map_or(0, StandIns::len)
    }

    fn approximate(&self) -> Option<NormalApproximation> {
        let normal = self.base.normal_approximation().filter(|_| self.extra_count() > 0)?;
        let (own, size) = (normal.sds().len(), self.parameter_count());
        self.stand_ins.as_ref().is_none_or(StandIns::has_scores).then_some(())?;
        let laws =
            self.contrasts.laws()?.iter().chain(std::iter::repeat(&[0.0, 1.0])).take(size - own);
        let [means, sds] = [(normal.means(), 0), (normal.sds(), 1)].map(|(own, part)| {
            Vec::from_iter(own.iter().copied().chain(laws.clone().map(|law| law[part])))
        });
        let correlation = |at: usize| match (at / size, at % size) {
            (i, j) if i.max(j) < own => normal.correlations()[i * own + j],
            (i, j) => f64::from(i == j),
        };
        let extended = NormalApproximation::new(
            &means,
            &sds,
            &Vec::from_iter((0..size * size).map(correlation)),
        )
        .ok()?;
        let extended = match normal.marginal_scores() {
            Some(flags) => {
                extended.with_marginal_scores(&[flags, &vec![false; size - own]].concat()).ok()?
            }
            None => extended,
        };
        match normal.warps() {
            [] => Some(extended),
            warps => extended.with_warps(&[warps, &vec![Warp::IDENTITY; size - own]].concat()).ok(),
        }
    }

    fn read_contrasts(&self, view: View<'_>) -> Readings {
        let (mut inputs, mut readings) = (Inputs::default(), Readings::default());
        self.contrasts.prepare(view, &mut inputs);
        self.contrasts.read(&inputs, 0..self.contrasts.len(), &mut readings);
        readings
    }

    /// Fills in all of `out` that follows the base's parameters.
    fn extend(&self, view: View<'_>, out: &mut [Lanes]) {
        let stand_ins =
            self.stand_ins.iter().flat_map(|it| it.evaluate(view)).map(|it| it.deviation);
        out.iter_mut()
            .zip(self.read_contrasts(view).values.into_iter().chain(stand_ins))
            .for_each(|(out, it)| *out = it);
    }
}

/// Only the estimator calls these, with slices of the right lengths.
impl Sampler for Extended {
    type Scratch = ExtendedScratch;

    fn parameter_count(&self) -> usize {
        self.base.parameter_count() + self.extra_count()
    }

    fn state_len(&self) -> usize {
        self.base.state_len()
    }

    fn row_len(&self) -> usize {
        self.base.row_len()
    }

    fn sweep_cost(&self) -> u64 {
        self.base.sweep_cost() + self.stand_ins.as_ref().map_or(0, |it| it.cost)
    }

    fn relaxation_time(&self) -> Option<f64> {
        self.base.relaxation_time()
    }

    fn transform(&self, parameter: usize) -> Transform {
        if parameter < self.base.parameter_count() {
            self.base.transform(parameter)
        } else {
            Transform::Identity
        }
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        if self.extra_count() == 0 {
            self.base.normal_approximation()
        } else {
            self.approximation.as_ref()
        }
    }

    fn control_variates_cost(&self) -> u64 {
        self.base.control_variates_cost() + self.contrasts.len() as u64 * self.contrasts.cost()
    }

    fn controlled_variance(&self) -> Option<f64> {
        self.base.controlled_variance()
    }

    fn scratch(&self) -> ExtendedScratch {
        ExtendedScratch {
            base: self.base.scratch(),
            viewer: Viewer::new(self.base.parameter_count()),
        }
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut ExtendedScratch,
    ) -> Result<(), SweepError> {
        self.base.start(state, row, spare, &mut scratch.base)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut ExtendedScratch,
    ) -> Result<(), SweepError> {
        self.base.sweep(chains, row, spare, &mut scratch.base)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        let (own, extra) = out.split_at_mut(self.base.parameter_count());
        self.base.parameters(state, own)?;
        if !extra.is_empty() {
            self.extend(View { parameters: own, means: own, scores: None }, extra);
        }
        Ok(())
    }

    /// The contrasts are given themselves.
    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut ExtendedScratch,
    ) -> Result<(), SweepError> {
        let own = self.base.parameter_count();
        if self.extra_count() > 0 {
            self.parameters(state, means)?;
            sds[own..].fill(ZERO);
        }
        let view = View { parameters: &means[..own], means: &means[..own], scores: None };
        let stand_ins = self.stand_ins.as_ref().map(|it| it.evaluate(view)).unwrap_or_default();
        for (j, StandIn { mean, square, .. }) in (own + self.contrasts.len()..).zip(stand_ins) {
            (means[j], sds[j]) =
                (mean, from_fn(|lane| (square[lane] - mean[lane] * mean[lane]).max(0.0).sqrt()));
        }
        self.base.conditional_moments(state, &mut means[..own], &mut sds[..own], &mut scratch.base)
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut ExtendedScratch,
    ) -> Result<(), SweepError> {
        if self.extra_count() == 0 {
            return self.base.control_variates(state, out, &mut scratch.base);
        }
        let ExtendedScratch { base, viewer } = scratch;
        viewer.look(&self.base, self.base.normal_approximation(), state, base)?;
        let (own, readings) = (&viewer.controls, self.read_contrasts(viewer.view()));
        let of_base = (0..own.means.len())
            .map(|j| [own.deviations[j], own.scores[j], own.means[j], own.squares[j]]);
        let of_contrasts =
            self.contrasts.laws().into_iter().flatten().enumerate().map(|(line, [mean, sd])| {
                let reading = readings.get(line);
                let [x, score] =
                    reading.stein.unwrap_or([reading.value.map(|it| (it - mean) / sd), ZERO]);
                let [gap, of_square, ..] = reading.terms();
                [
                    x,
                    score,
                    from_fn(|lane| x[lane] + gap[lane] / sd),
                    from_fn(|lane| x[lane] * x[lane] + of_square[lane]),
                ]
            });
        let stand_ins = self.stand_ins.iter().flat_map(|it| it.evaluate(viewer.view()));
        let all = of_base
            .chain(of_contrasts)
            .chain(stand_ins.map(|it| [it.deviation, it.score, it.mean, it.square]));
        for (j, lanes) in all.enumerate() {
            [out.deviations[j], out.scores[j], out.means[j], out.squares[j]] = lanes;
        }
        Ok(())
    }
}
