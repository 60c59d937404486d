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
    let new_rows = description.new_rows.as_ref().filter(|_| wanted.draw_rows);
    if new_rows.is_some_and(|it| !it.unseen.is_empty()) {
        return Err(ErrorKind::Data.because("some rows have a level that the fit has not seen, and its effect has no draws; ask for their predictions instead, or leave out the group effects".to_owned()));
    }
    let rows = new_rows.map_or(description.rows, |it| it.complete.len());
    let (size, kind) = match wanted.draw_rows && rows > size {
        true => (rows, "rows"),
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
    let design = &match &description.new_rows {
        Some(rows) => Design::new(description, &numbers.new, rows.complete.len()),
        None => Design::fitted(description, numbers),
    };
    let mut row_draws = wanted.draw_rows.then(|| match &description.new_rows {
        Some(rows) => RowDraws {
            lines: rows.complete.iter().map(|&row| rows.lines[row]).collect(),
            ..RowDraws::default()
        },
        None => RowDraws {
            lines: description.lines(),
            observed: numbers.response.clone(),
            weights: numbers.weights.clone(),
            ..RowDraws::default()
        },
    });
    let mut values = Vec::new();
    if has_effects(description, wanted) {
        names.extend(effect_names(&description.model));
        let mut done = 0;
        for block in context.blocks(b"user", count) {
            let mut batches = Vec::from_iter(
                (done..)
                    .zip(block?)
                    .map(|(index, batch)| (index, batch, <[Vec<f64>; 3]>::default())),
            );
            done += batches.len();
            if row_draws.is_some() {
                context.in_parallel(&mut batches, |(index, batch, of_rows)| {
                    *of_rows = of_each_row(context, design, *index, batch)
                })?;
            }
            for (_, batch, [levels, means, replicated]) in batches {
                values.extend((0..LANES).flat_map(|lane| batch.iter().map(move |it| it[lane])));
                if let Some(all) = &mut row_draws {
                    all.log_likelihood.extend(levels);
                    all.means.extend(means);
                    all.replicated.extend(replicated);
                }
            }
        }
    } else {
        values = drawer.parameters(count, session).map_err(|error| context.explain(&error))?;
    }
    if let Some(all) = &mut row_draws {
        all.log_likelihood.truncate(count * design.rows);
        all.means.truncate(count * design.rows * design.margin_count());
        all.replicated.truncate(count * design.rows);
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

/// The log likelihood, the means and a new observation, one draw after another.
fn of_each_row(
    context: &Context<'_>,
    design: &Design<'_>,
    index: usize,
    batch: &Batch,
) -> [Vec<f64>; 3] {
    let Problem { description, numbers, .. } = context.problem;
    let mut levels = Vec::new();
    if description.new_rows.is_none() {
        let observed = Observed::new(numbers, (0..design.rows).collect());
        [levels, _] =
            observed.log_densities(description, &observed.predictors(design, batch), batch);
    }
    let mut stream = context.stream(b"anew", index);
    let margins = design.margin_count();
    let mut means = vec![0.0; LANES * design.rows * margins];
    let mut replicated = vec![0.0; LANES * design.rows];
    each_law(design, batch, |row, lane, given| {
        let place = lane * design.rows + row;
        means[place * margins..][..margins].copy_from_slice(given.means);
        replicated[place] = replicate(description.model.family.law(), given, stream.uniform());
    });
    let levels = (0..LANES).flat_map(|lane| levels.iter().map(move |it| it[lane])).collect();
    [levels, means, replicated]
}
