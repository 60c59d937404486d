//! The average change in the mean response with one predictor, over the fitted rows and their levels' own effects.

mod averages;
mod sampler;

use std::array::from_fn;

use gibbs_models::{LANES, Lanes, Sampler};
use ubmcqmc_estimator::{Error as RunError, Plan, Posterior};

use self::averages::Averages;
use self::sampler::EffectSampler;
use super::context::Context;
use super::rows::{Design, mean_response};
use crate::problem::Variation;
use crate::report::{Curve, band};
use crate::sampling::drawing::{Batch, Ends};
use crate::{Block, Error, Parameter, Pooled};

const CURVE_DRAWS: usize = 400;
/// So many of those batches scale the effects.
const SCALING_BATCHES: usize = 8;
const STEPS: u64 = 16;
/// The least and the most of each. Between those, the run takes at most so many multiply-adds.
const POINTS: [u64; 2] = [8, 256];
const REPLICATES: [u64; 2] = [16, 256];
const BUDGET: u64 = 20_000_000_000;
const PILOT_REPLICATES: u64 = 8;
/// A slope is a difference over a short step, so it is trusted to this share of itself.
const STEP_ERROR: f64 = 1e-9;

pub(super) fn effects(
    context: &Context<'_>,
    variation: &Variation,
    tolerance: f64,
) -> Result<(Vec<Parameter>, Curve), Error> {
    let averages = &Averages::new(context.problem, variation);
    let mut first_batches = Vec::new();
    let mut responses = vec![Vec::new(); variation.curve.len()];
    for block in context.blocks(b"bend", CURVE_DRAWS) {
        let block = block?;
        let mut places = Vec::from_iter(responses.iter_mut().enumerate());
        context.in_parallel(&mut places, |(place, all)| {
            all.extend(
                block
                    .iter()
                    .flat_map(|draw| response_at(context, averages, variation, *place, draw)),
            )
        })?;
        first_batches.extend(block.into_iter().take(SCALING_BATCHES - first_batches.len()));
    }
    let curve = Curve {
        column: variation.column.clone(),
        places: variation.places.clone(),
        bands: responses.into_iter().map(|all| band(all, context.interval)).collect(),
    };

    let base = context.drawer.sampler();
    let effects = Vec::from_iter(first_batches.iter().map(|draw| averages.at(draw)));
    let sampler = EffectSampler {
        base,
        ends: Ends::of(base),
        averages,
        slopes: if context.problem.description.model.has_groups() {
            Vec::new()
        } else {
            slopes(averages, &first_batches)
        },
        scales: means_and_sds(&effects)
            .into_iter()
            .map(|[mean, sd]| sd.max(STEP_ERROR * mean.abs()))
            .collect(),
    };
    let posterior = estimate(context, &sampler, tolerance).map_err(|error| match error {
        // Its place is not that of a parameter.
        RunError::NegativeVariance { .. } => context.explain(&RunError::NotFinite),
        other => context.explain(&other),
    })?;
    let names = averages.names();
    let copies = &posterior.moments().means()[names.len()..];
    let effect = |((index, name), mean): ((usize, String), &Pooled)| {
        let mean =
            mean.derived(mean.value(), mean.standard_error().hypot(STEP_ERROR * mean.value()));
        Some(Parameter {
            mean,
            ..Parameter::new((name, Block::MarginalEffect), &posterior, index, context.interval)?
        })
    };
    Ok((names.into_iter().enumerate().zip(copies).filter_map(effect).collect(), curve))
}

/// A pilot sizes the run, and is then thrown away so that the size biases nothing.
fn estimate(
    context: &Context<'_>,
    sampler: &EffectSampler<'_>,
    tolerance: f64,
) -> Result<Posterior, RunError> {
    let chains = BUDGET / (STEPS * sampler.sweep_cost());
    let points = 1 << (chains / REPLICATES[1]).clamp(POINTS[0], POINTS[1]).ilog2();
    let run = |replicates: u64, index: usize| {
        let plan = Plan::builder()
            .points(points)
            .replicates(replicates)
            .steps(STEPS)
            .burn_in(context.drawer.step)
            .max_meeting_time(context.main.max_meeting_time())
            .seed(context.stream(b"mean", index).bits());
        context.session.runner.posterior(sampler, &plan.build()?)
    };
    let most = (chains / points).clamp(REPLICATES[0], REPLICATES[1]);
    if most == REPLICATES[0] {
        return run(most, 0);
    }
    let wanted = run(PILOT_REPLICATES, 1).map_or(most, |pilot| {
        let errors = pilot.moments().means()[sampler.scales.len()..].iter().zip(&sampler.scales);
        let worst = errors.map(|(mean, sd)| mean.standard_error() / sd).fold(0.0, f64::max);
        (2.0 * PILOT_REPLICATES as f64 * (worst / tolerance).powi(2)) as u64
    });
    run(wanted.clamp(REPLICATES[0], most), 0)
}

/// The mean response over some of the rows, all of which have the value at one `place`.
fn response_at(
    context: &Context<'_>,
    averages: &Averages<'_>,
    variation: &Variation,
    place: usize,
    draw: &[Lanes],
) -> Lanes {
    let description = &context.problem.description;
    let shares = || averages.shares.iter().step_by(variation.stride);
    let design = Design::new(description, &variation.curve[place], shares().len());
    let means = design.means(0..design.rows, draw);
    from_fn(|lane| {
        let of_row = |means: &[Lanes]| {
            mean_response(description.model.family.law(), means.iter().map(|it| it[lane]))
        };
        let sum: f64 = means
            .chunks(design.margin_count())
            .zip(shares())
            .map(|(means, share)| share * of_row(means))
            .sum();
        sum / shares().sum::<f64>().max(f64::MIN_POSITIVE)
    })
}

/// Of each entry, over all lanes of the `batches`.
fn means_and_sds(batches: &[Batch]) -> Vec<[f64; 2]> {
    let of_entry = |j: usize| {
        let values = Vec::from_iter(batches.iter().flat_map(|it| it[j]));
        Pooled::from_replicates(&values)
            .map_or([0.0; 2], |it| [it.value(), it.standard_error() * (values.len() as f64).sqrt()])
    };
    (0..batches[0].len()).map(of_entry).collect()
}

/// Of each effect in each parameter, near the mean of the draws. Any values would be unbiased.
fn slopes(averages: &Averages<'_>, batches: &[Batch]) -> Vec<Vec<f64>> {
    let laws = means_and_sds(batches);
    // The parameters may be so correlated that one sd of each alone is far outside the posterior.
    let step = |j: usize| 1e-3 * laws[j][1];
    let mut slopes = vec![Vec::new(); averages.names().len()];
    for first in (0..laws.len()).step_by(LANES) {
        let [below, above] = [-1.0, 1.0].map(|sign| {
            let entry = |j: usize| {
                from_fn(|lane| laws[j][0] + if j == first + lane { sign * step(j) } else { 0.0 })
            };
            averages.at(&Vec::from_iter((0..laws.len()).map(entry)))
        });
        for (all, (below, above)) in slopes.iter_mut().zip(below.iter().zip(&above)) {
            let slope = |j: usize| (above[j - first] - below[j - first]) / (2.0 * step(j));
            all.extend(
                (first..laws.len().min(first + LANES))
                    .map(slope)
                    .map(|it| if it.is_finite() { it } else { 0.0 }),
            );
        }
    }
    slopes
}
