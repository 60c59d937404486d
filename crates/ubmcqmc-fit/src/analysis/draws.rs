//! The draws that a user asks for.

use gibbs_models::LANES;

use super::context::Context;
use super::rows::{Design, Observed, each_law, replicate};
use crate::problem::{Description, GroupStatement};
use crate::report::effect_names;
use crate::sampling::drawing::{Batch, Drawer};
use crate::{Draws, Error, ErrorKind, Problem, RowDraws, Setting, Specification};

const MOST_VALUES: usize = 50_000_000;

fn has_effects(description: &Description, wanted: &Specification) -> bool {
    wanted.draw_rows || (wanted.draw_group_effects && description.model.has_groups())
}

pub(super) fn check_size(description: &Description, wanted: &Specification) -> Result<(), Error> {
    let effects: usize = description.model.groups.iter().map(GroupStatement::effect_count).sum();
    let size =
        description.parameters.len() + if has_effects(description, wanted) { effects } else { 0 };
    let (size, kind) = match wanted.draw_rows && description.rows > size {
        true => (description.rows, "rows"),
        false if size > description.parameters.len() => (size, "parameters and group effects"),
        false => (size, "parameters"),
    };
    let most = MOST_VALUES / size;
    (wanted.draws.unwrap_or(0) <= most as u64).then_some(()).ok_or_else(|| {
        ErrorKind::Specification.because(message!(
            "with {size} {kind}, ",
            Setting::Draws,
            " can be at most {most}; ask for fewer"
        ))
    })
}

pub(super) fn draws(
    context: &Context<'_>,
    count: usize,
    wanted: &Specification,
) -> Result<Draws, Error> {
    let Context { problem: Problem { description, numbers, .. }, drawer, session, .. } = context;
    let mut names = description.parameters.names();
    let mut row_draws = wanted.draw_rows.then(|| RowDraws {
        lines: description.lines(),
        observed: numbers.response.clone(),
        weights: numbers.weights.clone(),
        log_likelihood: Vec::new(),
        replicated: Vec::new(),
    });
    let mut values = Vec::new();
    if has_effects(description, wanted) {
        names.extend(effect_names(&description.model));
        let mut done = 0;
        for block in context.blocks(b"user", count) {
            let mut batches = Vec::from_iter(
                (done..)
                    .zip(block?)
                    .map(|(index, batch)| (index, batch, <[Vec<f64>; 2]>::default())),
            );
            done += batches.len();
            if row_draws.is_some() {
                context.in_parallel(&mut batches, |(index, batch, of_rows)| {
                    *of_rows = of_each_row(context, *index, batch)
                })?;
            }
            for (_, batch, [levels, replicated]) in batches {
                values.extend((0..LANES).flat_map(|lane| batch.iter().map(move |it| it[lane])));
                if let Some(all) = &mut row_draws {
                    all.log_likelihood.extend(levels);
                    all.replicated.extend(replicated);
                }
            }
        }
    } else {
        values = drawer.parameters(count, session).map_err(|error| context.explain(&error))?;
    }
    if let Some(all) = &mut row_draws {
        all.log_likelihood.truncate(count * description.rows);
        all.replicated.truncate(count * description.rows);
    }
    let idle = description.idle_count();
    let values =
        values.chunks(names.len()).take(count).flat_map(|draw| &draw[idle..]).copied().collect();
    let Drawer { step, distance_bound, .. } = *drawer;
    if !description.model.is_prior_only {
        session.notes.note(format!(
            "the draws are independent, but not exact: each is step {step} of its own chain, whose law is within {distance_bound} of the posterior in total variation"
        ));
    }
    Ok(Draws::new(names.split_off(idle), values, row_draws, step, distance_bound))
}

/// The log likelihood and a new observation, one draw after another.
fn of_each_row(context: &Context<'_>, index: usize, batch: &Batch) -> [Vec<f64>; 2] {
    let Problem { description, numbers, .. } = context.problem;
    let observed = Observed::new(numbers, (0..description.rows).collect());
    let predictors = observed.predictors(&Design::fitted(description, numbers), batch);
    let [levels, _] = observed.log_densities(description, &predictors, batch);
    let mut stream = context.stream(b"anew", index);
    let mut replicated = vec![0.0; LANES * description.rows];
    each_law(description, numbers, batch, |row, lane, given| {
        replicated[lane * description.rows + row] =
            replicate(description.model.family.law(), given, stream.uniform());
    });
    [(0..LANES).flat_map(|lane| levels.iter().map(move |it| it[lane])).collect(), replicated]
}
