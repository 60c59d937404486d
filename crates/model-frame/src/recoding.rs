//! The levels of new rows, in the codes of a fit.

use crate::FrameError;
use crate::evaluate::Evaluator;
use crate::factor::{Factor, find_level, level_of_number};
use crate::formula::Expression;
use crate::names::listed;
use crate::selection::Variable;

/// New rows may happen to hold only levels that look like numbers, so they are matched as text first.
pub(crate) fn recoded(
    expression: &Expression,
    levels: &[String],
    mut evaluator: Evaluator<'_>,
) -> Result<Factor, FrameError> {
    let selection = evaluator.selection;
    let is_computed = !matches!(
        expression,
        Expression::Column(_) | Expression::Factor(_) | Expression::Releveled(..)
    );
    let (spelt, numbers) = match is_computed.then(|| evaluator.variable(expression)).transpose()? {
        Some(Variable::Factor(factor)) => (factor, None),
        _ => {
            let cells = selection.cells(expression.columns()[0])?;
            (Factor::of_text(&cells), selection.table.plain_numbers(&cells).ok())
        }
    };
    let known: Vec<_> =
        spelt.levels.iter().map(|text| levels.iter().position(|level| level == text)).collect();
    let code = |(row, &code): (usize, &usize)| {
        let text = &spelt.levels[code];
        let respelt = || {
            find_level(
                levels,
                &numbers.as_ref().map_or(text.clone(), |all| level_of_number(text, all[row])),
            )
        };
        known[code].or_else(respelt).ok_or_else(|| FrameError::UnseenLevel {
            term: expression.name(),
            level: text.clone(),
            line: selection.line(row),
            hint: format!("use one of {}", listed(levels)),
        })
    };
    let codes = spelt.codes.iter().enumerate().map(code).collect::<Result<_, _>>()?;
    Ok(Factor { levels: levels.to_vec(), codes })
}
