//! The levels of new rows, in the codes of a fit.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::FrameError;
use crate::evaluate::Evaluator;
use crate::factor::Factor;
use crate::formula::Expression;
use crate::names::listed;

/// The categories of new rows, and the place of each among the fit's `levels` if it has one.
pub(crate) fn matched(
    expression: &Expression,
    levels: &[String],
    mut evaluator: Evaluator<'_>,
) -> Result<(Factor, Vec<Option<usize>>), FrameError> {
    let composed = |level: &String| String::from_iter(level.nfc());
    let known: HashMap<String, usize> = levels.iter().map(composed).zip(0..).collect();
    let found = evaluator.words(expression)?;
    let places = found.levels.iter().map(|level| known.get(&composed(level)).copied()).collect();
    Ok((found, places))
}

/// Every row must have one of the `levels`.
pub(crate) fn recoded(
    expression: &Expression,
    levels: &[String],
    evaluator: Evaluator<'_>,
) -> Result<Factor, FrameError> {
    let selection = evaluator.selection;
    let (found, places) = matched(expression, levels, evaluator)?;
    let code = |(row, &code): (usize, &usize)| {
        places[code].ok_or_else(|| FrameError::UnseenLevel {
            term: expression.name(),
            level: found.word(row).to_owned(),
            line: selection.line(row),
            hint: format!("use one of {}", listed(levels)),
        })
    };
    let codes = found.codes.iter().enumerate().map(code).collect::<Result<_, _>>()?;
    Ok(Factor { levels: levels.to_vec(), codes })
}
