//! One row's score from fits in which it counts less and less.
//!
//! For a gross outlier, even a fit without the row seldom gives it any density. The score is a ratio of two normalizing constants,
//! so it is bridged.

use std::ops::ControlFlow;

use cud_drivers::Stream;
use gibbs_models::Sampler as _;

use super::bridge;
use crate::analysis::context::Context;
use crate::analysis::rows::{Design, Observed};
use crate::problem::{Description, Numbers};
use crate::sampling::drawing::Drawer;
use crate::sampling::{Session, choice};
use crate::{Observer, Problem, Sampler, Stage};

const DRAWS: usize = 1024;
/// The samplers take no weight of 0.
const NO_WEIGHT: f64 = 1e-14;
/// Roughly the sweeps that tuning and drawing take for one row.
const SWEEPS: u64 = 40_000;

/// In multiply-adds.
pub(super) fn cost(context: &Context<'_>) -> u64 {
    SWEEPS.saturating_mul(context.drawer.sampler().sweep_cost())
}

/// With its variance. None if some fit fails, as one does whose posterior needs that row to be proper.
pub(super) fn score(context: &Context<'_>, row: usize) -> Option<[f64; 2]> {
    let Problem { description, numbers, .. } = context.problem;
    let mut problem = Problem {
        description: Description { new_rows: None, sketch: None, ..description.clone() },
        numbers: Numbers {
            weights: (0..description.rows).map(|it| numbers.weight(it)).collect(),
            ..numbers.clone()
        },
        warnings: Vec::new(),
        made: None,
        asked: Sampler::Auto,
        variations: Vec::new(),
    };
    problem.description.model.weights.get_or_insert_default();
    let quiet = Quiet(context.session.notes.observer);
    let session = &Session::new(1, &quiet, Vec::new());
    let mut seeds = context.stream(b"less", row);
    let design = Design::fitted(description, numbers);
    let observed = Observed::new(numbers, vec![row]);
    let log_densities = |drawer: &Drawer<'_>, seed: u64| {
        let mut logs = Vec::new();
        for block in drawer.blocks(DRAWS, Stream::new(seed, 0, 0, 0), session) {
            for batch in block.ok()? {
                let [levels, _] = observed.log_densities(
                    description,
                    &observed.predictors(&design, &batch),
                    &batch,
                );
                logs.extend(levels[0].map(|it| it.max(-1e300)));
            }
        }
        Some(logs)
    };
    bridge::log_ratio(|power| {
        if power == 1.0 {
            return log_densities(&context.drawer, seeds.bits());
        }
        problem.numbers.weights[row] = (numbers.weight(row) - 1.0 + power).max(NO_WEIGHT);
        let sampler = choice::choose(&mut problem, seeds.bits(), session).ok()?;
        let drawer =
            Drawer::new(&sampler, seeds.bits(), context.main.max_meeting_time(), 0, session)
                .ok()?;
        log_densities(&drawer, seeds.bits())
    })
}

/// It passes on nothing but the wish to stop.
struct Quiet<'a>(&'a dyn Observer);

impl Observer for Quiet<'_> {
    fn progress(&self, stage: Stage, fraction: f64) -> ControlFlow<()> {
        self.0.progress(stage, fraction)
    }
}
