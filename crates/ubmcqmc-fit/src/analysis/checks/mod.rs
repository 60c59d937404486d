//! Sets the data beside tables that the model replicates, one from each draw.

mod findings;
mod histogram;
mod statistics;

use gibbs_models::LANES;

use self::histogram::Histogram;
use self::statistics::{Statistic, Sums};
use super::context::Context;
use super::rows::{Design, each_law, mean_response, replicate};
use crate::families::Support;
use crate::report::{Checks, Shape, band};
use crate::sampling::drawing::Batch;
use crate::{Check, DrawSummary, Error, Problem};

/// A table with more than so many rows gets half of the draws.
const DRAWS: usize = 1024;
const MANY_ROWS: usize = 20_000;
/// The rows that weights stand for are replicated one by one, up to about so many. Past that, fewer stand for them.
const MOST_COPIES: f64 = 20_000.0;
/// A statistic is missed if under this share of the replicated tables are as extreme on its side.
const RARE: f64 = 0.005;

/// One table, real or replicated.
#[derive(Clone)]
struct Tally {
    values: Sums,
    cells: Vec<f64>,
    /// Of each row's mean response, and of the data less that.
    means: Sums,
    residuals: Sums,
}

impl Tally {
    fn new(cells: usize) -> Self {
        Self {
            values: Sums::EMPTY,
            cells: vec![0.0; cells],
            means: Sums::EMPTY,
            residuals: Sums::EMPTY,
        }
    }

    fn add(&mut self, histogram: &Histogram, value: f64, weight: f64) {
        self.values.add(value, weight);
        histogram.cell(value).into_iter().for_each(|cell| self.cells[cell] += weight);
    }

    /// As Gelman, Goodrich, Gabry and Vehtari define it (Am. Stat. 73, 2019), with the residuals themselves.
    /// The variance that the model gives them would flatter a model that allows too little.
    fn r_squared(&self) -> f64 {
        let explained = self.means.variance();
        if explained > 0.0 { explained / (explained + self.residuals.variance()) } else { 0.0 }
    }
}

/// What a row's response is divided by. A row without trials says nothing.
fn unit(Problem { description, numbers, .. }: &Problem, row: usize) -> Option<f64> {
    let has_trials = description.model.family.law().support() == Support::Successes;
    Some(if has_trials { numbers.size(row) } else { 1.0 }).filter(|&it| it > 0.0)
}

pub(super) fn run(context: &Context<'_>) -> Result<Checks, Error> {
    let problem @ Problem { description, numbers, .. } = context.problem;
    let data = || {
        (0..description.rows).filter_map(|row| {
            Some((numbers.response[row] / unit(problem, row)?, numbers.weight(row)))
        })
    };
    let mut sums = Sums::EMPTY;
    data().for_each(|(value, weight)| sums.add(value, weight));
    let histogram =
        &Histogram::new(&description.model, sums.range(), sums.variance().sqrt(), sums.total());
    let mut observed = Tally::new(histogram.len());
    data().for_each(|(value, weight)| observed.add(histogram, value, weight));

    let mut tables: Vec<Tally> = Vec::new();
    for block in
        context.blocks(b"test", if description.rows > MANY_ROWS { DRAWS / 2 } else { DRAWS })
    {
        let mut batches = Vec::from_iter(
            (tables.len()..).zip(block?).map(|(index, batch)| (index, batch, Vec::new())),
        );
        context.in_parallel(&mut batches, |(index, batch, found)| {
            *found = replicated(context, histogram, *index, batch)
        })?;
        tables.extend(batches.into_iter().flat_map(|it| it.2));
    }

    let shares_of = |it: &Tally| histogram.shares(&it.cells, it.values.total());
    let own_shares = shares_of(&observed);
    let shares = Vec::from_iter(tables.iter().map(shares_of));
    let check = |statistic: Statistic| {
        let own = statistic.of(&observed.values, &own_shares);
        let values = Vec::from_iter(
            tables.iter().zip(&shares).map(|(it, shares)| statistic.of(&it.values, shares)),
        );
        let share_beyond = |sign: f64| {
            values.iter().filter(|&it| sign * (it - own) >= -1e-12 * own.abs()).count() as f64
                / values.len() as f64
        };
        let tail = share_beyond(1.0).min(share_beyond(-1.0));
        let [.., typical] = band(values.clone(), context.interval);
        Some(Check {
            statistic: statistic.name(&description.model),
            observed: own,
            tail_probability: tail,
            mcse_tail_probability: ((tail * (1.0 - tail)).max(1.0 / values.len() as f64)
                / values.len() as f64)
                .sqrt(),
            finding: (tail < RARE)
                .then(|| findings::sentence(&description.model, statistic, own, typical)),
            replicated: DrawSummary::new(values, context.interval)?,
        })
    };
    let statistics =
        Statistic::all_of(&description.model).into_iter().map(check).collect::<Option<_>>();
    let r_squared =
        DrawSummary::new(tables.iter().map(Tally::r_squared).collect(), context.interval);
    let (statistics, r_squared) = statistics
        .zip(r_squared)
        .ok_or_else(|| context.explain(&ubmcqmc_estimator::Error::NotFinite))?;
    let bands = (0..histogram.len())
        .map(|cell| band(shares.iter().map(|it| it[cell]).collect(), context.interval))
        .collect();
    Ok(Checks {
        statistics,
        r_squared,
        shape: Shape { cells: histogram.cells.clone(), observed: own_shares, bands },
    })
}

/// One table for each lane.
fn replicated(
    context: &Context<'_>,
    histogram: &Histogram,
    index: usize,
    batch: &Batch,
) -> Vec<Tally> {
    let problem @ Problem { description, numbers, .. } = context.problem;
    let law = description.model.family.law();
    let copied_share = description.total_weight.map_or(1.0, |total| (MOST_COPIES / total).min(1.0));
    let mut stream = context.stream(b"copy", index);
    let mut tables = vec![Tally::new(histogram.len()); LANES];
    each_law(&Design::fitted(description, numbers), batch, |row, lane, given| {
        let Some(unit) = unit(problem, row) else { return };
        let weight = numbers.weight(row);
        let table = &mut tables[lane];
        let mean = mean_response(law, given.means.iter().copied());
        table.means.add(mean, weight);
        let copies = (weight * copied_share).round().max(1.0);
        for _ in 0..copies as u64 {
            let value = replicate(law, given, stream.uniform());
            table.add(histogram, value / unit, weight / copies);
            // The prior has not seen the data, so it explains its own.
            let response =
                if description.model.is_prior_only { value } else { numbers.response[row] };
            table.residuals.add(response / unit - mean, weight / copies);
        }
    });
    tables
}
