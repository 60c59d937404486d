//! The integrand behind every summary.

use std::array::from_fn;
use std::ops::Range;

use gibbs_models::{ControlVariates, LANES, Lanes, Sampler};

use super::histogram::{self, Entries};
use super::{Averaging, Scaling, covariance};
use crate::engine::integrand::Integrand;
use crate::engine::integrand::zeros;
use crate::engine::totals::ReplicateTotals;
use crate::{Draws, Error, TestFunction};

/// How much is summarized.
#[derive(Clone, Copy)]
pub(crate) enum Detail {
    Moments,
    /// With the gaps between the two chains' means.
    Gaps,
    Marginals,
    /// With the covariance, and the expectations of a function with so many outputs.
    Everything(usize),
}

/// Its outputs are the standardized means and then squares, under each averaging in turn. Its tally
/// is the histograms, then the covariance, then the function.
pub(crate) struct Summarizer<'a> {
    pub(crate) scaling: &'a Scaling,
    /// One, but a pilot compares both.
    pub(crate) averagings: &'a [Averaging],
    detail: Detail,
    function: &'a dyn TestFunction,
}

pub(crate) struct Work {
    controls: ControlVariates,
    /// In the parameters' own units.
    parameters: Vec<Lanes>,
    means: Vec<Lanes>,
    sds: Vec<Lanes>,
    /// Standardized, but not on their working scales.
    deviations: Vec<Lanes>,
    /// Empty without joint scores.
    residuals: Vec<Lanes>,
    entries: Entries,
    function_values: Vec<Lanes>,
}

impl<'a> Summarizer<'a> {
    /// Without a function. It can still read out a run that had one.
    pub(crate) fn new(scaling: &'a Scaling, averagings: &'a [Averaging], detail: Detail) -> Self {
        Self { scaling, averagings, detail, function: &() }
    }

    pub(crate) fn everything(
        scaling: &'a Scaling,
        averagings: &'a [Averaging],
        function: &'a dyn TestFunction,
    ) -> Self {
        Self { scaling, averagings, detail: Detail::Everything(function.output_count()), function }
    }

    fn is_controlled(&self) -> bool {
        self.averagings.contains(&Averaging::Controlled)
    }

    /// Whether Stein's identity also serves the covariance and any function.
    pub(super) fn has_joint_scores(&self) -> bool {
        self.is_controlled() && self.scaling.marginal_scores.is_none()
    }

    /// The lengths of the tally's three parts.
    pub(crate) fn parts(&self) -> [usize; 3] {
        let size = self.scaling.len();
        match self.detail {
            Detail::Moments | Detail::Gaps => [0; 3],
            Detail::Marginals => [size * histogram::TALLY_LEN, 0, 0],
            Detail::Everything(outputs) => {
                [size * histogram::TALLY_LEN, covariance::tally_len(size), outputs]
            }
        }
    }
}

impl<S: Sampler> Integrand<S> for Summarizer<'_> {
    type Work = Work;

    fn output_count(&self) -> usize {
        2 * self.scaling.len() * self.averagings.len()
    }

    fn work(&self, _: &S) -> Work {
        let size = self.scaling.len();
        Work {
            controls: ControlVariates::new(size),
            parameters: zeros(size),
            means: zeros(size),
            sds: zeros(size),
            deviations: zeros(size),
            residuals: zeros(if self.has_joint_scores() { size } else { 0 }),
            entries: Entries::new(size),
            function_values: zeros(self.parts()[2]),
        }
    }

    fn evaluate(
        &self,
        sampler: &S,
        state: &[Lanes],
        scratch: &mut S::Scratch,
        work: &mut Work,
        out: &mut [Lanes],
    ) -> Result<(), Error> {
        let (size, scaling) = (self.scaling.len(), self.scaling);
        for (index, averaging) in self.averagings.iter().enumerate() {
            let (means, squares) = out[2 * size * index..][..2 * size].split_at_mut(size);
            if *averaging == Averaging::Controlled {
                sampler.control_variates(state, &mut work.controls, scratch)?;
                means.copy_from_slice(&work.controls.means);
                squares.copy_from_slice(&work.controls.squares);
                continue;
            }
            sampler.conditional_moments(state, &mut work.means, &mut work.sds, scratch)?;
            scaling.standardize(&work.means, means);
            for (j, (square, mean)) in squares.iter_mut().zip(&*means).enumerate() {
                let (sd, factor) = (work.sds[j], scaling.own(j)[1].recip());
                *square = from_fn(|lane| mean[lane].powi(2) + (sd[lane] * factor).powi(2));
            }
        }
        if matches!(self.detail, Detail::Moments | Detail::Gaps) {
            return Ok(());
        }

        // The histograms take each parameter on its working scale, and all else takes it on its own.
        let ControlVariates { deviations, scores, .. } = &mut work.controls;
        let scores = if self.is_controlled() { &scores[..] } else { &[] };
        if !self.has_joint_scores() {
            sampler.parameters(state, &mut work.parameters)?;
            scaling.standardize(&work.parameters, deviations);
            for &(j, transform) in &scaling.transformed {
                let [centre, scale] = scaling.working(j);
                deviations[j] =
                    work.parameters[j].map(|value| (transform.inverse(value) - centre) / scale);
            }
        }
        work.entries.prepare(deviations, scores, &scaling.warps)?;
        work.deviations.copy_from_slice(deviations);
        for &(j, transform) in &scaling.transformed {
            work.deviations[j] = transform.standardized(scaling.working(j), deviations[j]);
        }
        for (residual, (x, score)) in
            work.residuals.iter_mut().zip(work.deviations.iter().zip(scores))
        {
            *residual = from_fn(|lane| x[lane] + score[lane]);
        }
        if !work.function_values.is_empty() {
            let controls = self.has_joint_scores().then_some(&work.controls);
            if self.has_joint_scores() {
                scaling.restore(&work.deviations, &mut work.parameters);
            }
            if self.is_controlled() {
                scaling.restore(&work.controls.means, &mut work.means);
            }
            let draws = Draws { parameters: &work.parameters, means: &work.means, controls, state };
            self.function.evaluate(&draws, &mut work.function_values);
        }
        Ok(())
    }

    fn watched(&self) -> Vec<Range<usize>> {
        let size = self.scaling.len();
        let groups = if matches!(self.detail, Detail::Gaps) { self.averagings.len() } else { 0 };
        (0..groups).map(|index| 2 * size * index..2 * size * index + size).collect()
    }

    fn tally_len(&self) -> usize {
        self.parts().iter().sum()
    }

    fn tally(&self, work: &mut Work, weights: &Lanes, totals: &mut [ReplicateTotals]) {
        let ([histograms, products, _], deviations) = (self.parts(), &work.deviations);
        if histograms > 0 {
            work.entries.add(weights, totals);
        }
        if products > 0 {
            // Only their mean over the replicates is used, so the first may take those of all.
            let residuals = if self.has_joint_scores() { &work.residuals } else { deviations };
            let sums = &mut totals[0].tally[histograms..histograms + products];
            covariance::add(deviations, residuals, weights, sums);
        }
        if let [only] = totals {
            // One pass over the outputs, which may be far too many for the cache.
            for (sum, values) in
                only.tally[histograms + products..].iter_mut().zip(&work.function_values)
            {
                for lane in (0..LANES).filter(|&lane| weights[lane] != 0.0) {
                    *sum += weights[lane] * values[lane];
                }
            }
            return;
        }
        for (lane, totals) in
            totals.iter_mut().enumerate().filter(|(lane, _)| weights[*lane] != 0.0)
        {
            for (sum, values) in
                totals.tally[histograms + products..].iter_mut().zip(&work.function_values)
            {
                *sum += weights[lane] * values[lane];
            }
        }
    }

    fn finish_tally(&self, tally: &[f64]) -> Vec<f64> {
        self.pooled_part(tally)
    }
}
