//! Leave-one-out cross-validation (Vehtari, Gelman and Gabry, Stat. Comput. 27, 2017).
//!
//! Importance sampling scores most rows. The model is refitted without each of the others, as far as a budget allows.

mod bridge;
mod level;
mod refit;
mod sampling;
mod smoothing;

use std::hash::Hasher;

use twox_hash::XxHash3_64;

use self::sampling::Sampled;
use self::smoothing::PARTS;
use super::context::Context;
use crate::messages::Notes;
use crate::report::{Loo, WorstRow, total_and_se};
use crate::responses::two_values;
use crate::{Error, ErrorKind, Message, Pooled, Problem, Setting};

/// Importance sampling fails if the tail of a row's weights has a shape above the second of these. Above the first, its error bar does.
const SHAPES: [f64; 2] = [0.5, 0.7];
/// The multiply-adds that refits may take for rows of either kind.
const BUDGETS: [u64; 2] = [20_000_000_000, 400_000_000_000];
/// Whatever they cost, so many rows are refitted at least and at most.
const REFITS: [u64; 2] = [2, 100];
const WORST_ROWS: usize = 5;

pub(super) fn check_weights(Problem { numbers, description, .. }: &Problem) -> Result<(), Error> {
    let Some(weight) = numbers.weights.iter().find(|&&it| it < 1.0) else { return Ok(()) };
    let column = description.model.weights.as_deref().unwrap_or_default();
    Err(ErrorKind::Data.because(message!(
        Setting::Loo,
        " leaves out one of the rows that a weight stands for, but `{column}` has the weight {weight}; give weights of 1 or more, or leave out that option"
    )))
}

/// It refits at most `allowed` rows, if that is given.
pub(super) fn score(
    context: &Context<'_>,
    allowed: Option<u64>,
    warnings: &mut Vec<String>,
) -> Result<Loo, Error> {
    let Problem { description, numbers, .. } = context.problem;
    let (mut rows, draws) = sampling::sample(context)?;
    let failing = SHAPES[1].min(1.0 - (draws as f64).log10().recip());
    let has_failed = |it: &Sampled| it.smoothed.shape > failing;
    let failures = rows.iter().filter(|it| has_failed(it)).count();
    let [for_errors, for_scores] = BUDGETS.map(|budget| budget / refit::cost(context));
    let most = allowed.unwrap_or(for_scores.clamp(REFITS[0], REFITS[1]));
    let mut refits = Vec::from_iter(
        (0..rows.len()).filter(|&row| rows[row].smoothed.shape > SHAPES[0]).map(|row| (row, None)),
    );
    refits.sort_by(|a, b| rows[b.0].smoothed.shape.total_cmp(&rows[a.0].smoothed.shape));
    refits.truncate(for_errors.max(failures as u64).min(most) as usize);
    if failures > 0 && !refits.is_empty() {
        let count = refits.len();
        context.session.notes.note(format!("the model is refitted without {count} of its rows in turn, since importance sampling cannot score them"));
    }
    context.in_parallel(&mut refits, |(row, found)| *found = refit::score(context, *row))?;
    // A refit that was cancelled looks like one that failed.
    context.in_parallel(&mut [()], |()| ())?;

    let mut variance = 0.0;
    for (row, [score, own_variance]) in
        refits.iter().filter_map(|&(row, found)| Some((row, found?)))
    {
        rows[row].smoothed.score = score;
        rows[row].smoothed.shape = 0.0;
        rows[row].influences = [0.0; PARTS];
        variance += numbers.weight(row).powi(2) * own_variance;
    }
    let unreliable = Vec::from_iter((0..rows.len()).filter(|&row| has_failed(&rows[row])));
    for it in rows.iter_mut().filter(|it| !it.smoothed.score.is_finite()) {
        it.smoothed.score = it.fitted;
        it.influences = [0.0; PARTS];
    }
    let weighted = |value: &dyn Fn(&Sampled) -> f64| {
        rows.iter().enumerate().map(|(row, it)| numbers.weight(row) * value(it)).sum::<f64>()
    };
    let parts = Vec::from_iter((0..PARTS).map(|part| weighted(&|it| it.influences[part].into())));
    variance += Pooled::from_replicates(&parts).map_or(0.0, |it| it.standard_error().powi(2));

    let lines = description.lines();
    let refitted_rows = refits.iter().filter(|it| it.1.is_some()).count();
    if let Some(&first) = unreliable.first() {
        let place = lines
            .get(first)
            .map_or(format!("in row {}", first + 1), |line| format!("on line {line}"));
        let mut notes = Notes { observer: context.session.notes.observer, warnings: Vec::new() };
        notes.warn(unreliability(
            unreliable.len(),
            &place,
            (refits.len() < failures).then_some([most as usize, failures]),
        ));
        warnings.extend(notes.warnings);
    }
    let scores = Vec::from_iter(rows.iter().map(|it| it.smoothed.score));
    let [elpd, se] = total_and_se(&scores, &numbers.weights);
    let mut order = Vec::from_iter(0..scores.len());
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let worst = |&row: &usize| WorstRow {
        row: row + 1,
        line: lines.get(row).copied(),
        response: numbers.response[row],
        score: scores[row],
    };
    Ok(Loo {
        elpd,
        se,
        mcse: variance.sqrt(),
        p_loo: weighted(&|it| it.fitted) - elpd,
        worst_rows: order.iter().take(WORST_ROWS).map(worst).collect(),
        rows: scores,
        unreliable_rows: unreliable.iter().map(|row| row + 1).collect(),
        weights: Some(numbers.weights.clone()).filter(|it| !it.is_empty()),
        refitted_rows,
        draws,
        unbiased: false,
        response_checksum: checksum(context.problem),
    })
}

/// `shortfall` has the rows that might be refitted and those that needed it, if the budget was the cause.
fn unreliability(count: usize, place: &str, shortfall: Option<[usize; 2]>) -> Message {
    let rows = if count == 1 {
        format!("the row {place}")
    } else {
        format!("{count} rows, the first {place}")
    };
    let cause = match shortfall {
        Some([most, needed]) => message!(
            "the budget is {most} refits; give ",
            Setting::LooRefits.set_to(needed),
            ", or try a family with heavier tails or fewer terms"
        ),
        None => message!(
            "the model could not be refitted without such a row; give it more informative priors, or fewer terms"
        ),
    };
    message!(
        "the leave-one-out score is probably too high: importance sampling fails on {rows}, and ",
        cause
    )
}

/// It is the same for two fits of one response, whichever of two outcomes is their event.
fn checksum(Problem { numbers, description, .. }: &Problem) -> String {
    let has_trials =
        description.model.failures.is_some() && numbers.sizes.iter().any(|&it| it != 1.0);
    let is_binary = !has_trials && two_values(&numbers.response) == Some([0.0, 1.0]);
    let mut hasher = XxHash3_64::new();
    for (row, &y) in numbers.response.iter().enumerate() {
        let value = match (is_binary, has_trials) {
            (true, _) => f64::from(y == numbers.response[0]),
            (_, true) => y.min(numbers.size(row) - y),
            _ => y,
        };
        // Two machines may take a logarithm to other last bits.
        hasher.write(format!("{:.9e} {} ", value + 0.0, numbers.weight(row)).as_bytes());
    }
    format!("{:016x}", hasher.finish())
}
