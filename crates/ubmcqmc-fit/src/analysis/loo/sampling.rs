//! Each row's importance weights, gathered as the draws go by. Memory never holds draws times rows.

use gibbs_models::{LANES, Lanes};

use super::level::{Level, Term};
use super::smoothing::{LogSums, PARTS, Smoothed, Weights};
use crate::analysis::context::Context;
use crate::analysis::rows::{Design, Observed};
use crate::{Error, Problem};

/// The draws are halved from the second of these to the first, for as long as they would take over so many multiply-adds.
const DRAWS: [usize; 2] = [1024, 4096];
const BUDGET: u64 = 40_000_000_000;
/// Of a row's density at one draw, and the nodes at which an integrated row has it computed.
const ROW_COST: u64 = 400;
const NODES: u64 = 15;
/// A level with more rows hardly moves when one is left out.
const MOST_INTEGRATED_ROWS: usize = 40;
const UNIT_ROWS: usize = 64;

/// What the draws say of one row.
#[derive(Clone)]
pub(super) struct Sampled {
    pub(super) smoothed: Smoothed,
    /// Its log density, given all rows.
    pub(super) fitted: f64,
    /// On the score, of each part of the draws.
    pub(super) influences: [f32; PARTS],
}

/// Rows that are worked on together.
struct Unit {
    observed: Observed,
    level: Option<Level>,
    /// For each row, with the sum of its densities.
    tallies: Vec<(Weights, LogSums<1>)>,
    found: Vec<Sampled>,
}

/// Also returns the number of draws.
pub(super) fn sample(context: &Context<'_>) -> Result<(Vec<Sampled>, usize), Error> {
    let problem = context.problem;
    let term = Term::of(&problem.description);
    let mut units = units(problem, term.as_ref());
    let cost_of = |unit: &Unit| {
        ROW_COST * unit.observed.rows.len() as u64 * if unit.level.is_some() { NODES } else { 1 }
    };
    let cost = context.drawer.cost() + units.iter().map(cost_of).sum::<u64>();
    let count = 1 << ((BUDGET / cost) as usize).clamp(DRAWS[0], DRAWS[1]).ilog2();
    for unit in &mut units {
        unit.tallies =
            unit.observed.rows.iter().map(|_| (Weights::new(count), LogSums::EMPTY)).collect();
    }

    let design = Design::fitted(&problem.description, &problem.numbers);
    let mut done = 0;
    for block in context.blocks(b"lone", count) {
        let block = block?;
        context.in_parallel(&mut units, |unit| {
            for (index, batch) in (done..).zip(&block) {
                unit.add(problem, term.as_ref(), &design, index % PARTS, batch);
            }
        })?;
        done += block.len();
    }
    context.in_parallel(&mut units, |unit| unit.finish(count))?;
    let mut rows =
        Vec::from_iter(units.into_iter().flat_map(|it| it.observed.rows.into_iter().zip(it.found)));
    rows.sort_unstable_by_key(|it| it.0);
    Ok((rows.into_iter().map(|it| it.1).collect(), count))
}

/// Each small level of the `term` is one.
fn units(problem: &Problem, term: Option<&Term>) -> Vec<Unit> {
    let unit = |rows: &[usize], level| Unit {
        observed: Observed::new(&problem.numbers, rows.to_vec()),
        level,
        tallies: Vec::new(),
        found: Vec::new(),
    };
    let level_of =
        |row: usize| term.map_or(0, |it| problem.numbers.groups[it.index].levels[row] as usize);
    let mut rows = Vec::from_iter(0..problem.description.rows);
    rows.sort_by_key(|&row| level_of(row));
    let mut units = Vec::new();
    for rows in rows.chunk_by(|&a, &b| level_of(a) == level_of(b)) {
        let term = term.filter(|_| rows.len() <= MOST_INTEGRATED_ROWS);
        match term.and_then(|it| Level::new(problem, it, level_of(rows[0]), rows)) {
            Some(level) => units.push(unit(rows, Some(level))),
            None => units.extend(rows.chunks(UNIT_ROWS).map(|some| unit(some, None))),
        }
    }
    units
}

impl Unit {
    fn add(
        &mut self,
        problem: &Problem,
        term: Option<&Term>,
        design: &Design<'_>,
        part: usize,
        draw: &[Lanes],
    ) {
        let predictors = self.observed.predictors(design, draw);
        let own = self.observed.log_densities(&problem.description, &predictors, draw);
        let integrated = self.level.as_ref().zip(term).map(|(level, term)| {
            level.integrated((problem, term), &self.observed, draw, &predictors, &own)
        });
        for (row, (weights, densities)) in self.tallies.iter_mut().enumerate() {
            let logs: [f64; LANES] = integrated.as_ref().unwrap_or(&own[0])[row];
            weights.add(part, &logs.map(|it| -it));
            densities.add(0, &own[0][row]);
        }
    }

    fn finish(&mut self, count: usize) {
        let sampled = |(mut weights, densities): (Weights, LogSums<1>)| Sampled {
            smoothed: weights.smoothed(),
            fitted: densities.log_mean(count),
            influences: weights.influences().map(|it| it as f32),
        };
        self.found = std::mem::take(&mut self.tallies).into_iter().map(sampled).collect();
    }
}
