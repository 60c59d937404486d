//! Looks over the columns that a model uses.

use std::collections::{BTreeMap, BTreeSet};

use crate::formula::Expression;
use crate::recipe::Recipe;
use crate::selection::Selection;
use crate::units::Unit;
use crate::{FrameError, Remark, dates, missing};

/// `expressions` are all that the model computes.
pub(crate) fn of_columns<'a>(
    expressions: impl Iterator<Item = &'a Expression>,
    selection: &Selection<'_>,
) -> Result<Vec<Remark>, FrameError> {
    let (table, mut remarks, mut seen) = (selection.table, Vec::new(), BTreeSet::new());
    for expression in expressions {
        let is_factor = expression.is_factor();
        for name in expression.columns().into_iter().filter(|name| seen.insert((*name, is_factor)))
        {
            let place = table.find(name)?;
            let (column, packed) = (&table.names[place], table.store.column(place));
            let mut found = Vec::from_iter(missing_marks(column, &packed.unasked_marks));
            if is_factor {
                found.extend(one_number(column, selection)?);
            }
            // Plain numbers have nothing more to show, and may be many.
            if packed.has_words {
                found.extend(of_words(column, is_factor, selection)?);
            }
            found.retain(|remark| !remarks.contains(remark));
            remarks.extend(found);
        }
    }
    Ok(remarks)
}

fn missing_marks(column: &str, marks: &BTreeMap<String, usize>) -> Option<Remark> {
    (!marks.is_empty()).then(|| Remark::MissingMarks {
        column: column.to_owned(),
        marks: Vec::from_iter(marks.clone()),
    })
}

fn of_words(
    name: &str,
    is_factor: bool,
    selection: &Selection<'_>,
) -> Result<Option<Remark>, FrameError> {
    let (cells, column) = (selection.cells(name)?, name.to_owned());
    if !is_factor
        && !selection.is_text(name)?
        && Unit::of(&cells).is_some()
        && let Ok(values) = selection.numbers(name)
    {
        let signed = cells.iter().zip(values).find(|(cell, _)| cell.parse::<f64>().is_err());
        return Ok(signed.map(|(cell, value)| Remark::Unit {
            column,
            cell: cell.to_owned(),
            value,
        }));
    }
    let suspects = BTreeSet::from_iter(cells.iter().filter(|cell| missing::is_suspect(cell)));
    // Beside a plus, a minus is a result.
    let is_sign = |cell: &&str| *cell == "-" && cells.iter().any(|other| other == "+");
    let levels =
        Vec::from_iter(suspects.into_iter().filter(|cell| !is_sign(cell)).map(str::to_owned));
    Ok((!levels.is_empty() && !selection.is_text(name)?)
        .then_some(Remark::SuspectLevels { column, levels }))
}

fn one_number(name: &str, selection: &Selection<'_>) -> Result<Option<Remark>, FrameError> {
    let (cells, factor) = (selection.cells(name)?, selection.factor(name)?);
    let Ok(numbers) = selection.table.plain_numbers(&cells) else { return Ok(None) };
    let mut firsts = vec![None; factor.levels.len()];
    let mut pairs =
        factor.codes.iter().enumerate().map(|(row, &code)| [*firsts[code].get_or_insert(row), row]);
    let twins = pairs
        .find(|&[first, row]| numbers[first] == numbers[row] && cells.get(first) != cells.get(row));
    Ok(twins.map(|rows| Remark::OneNumber {
        column: name.to_owned(),
        spellings: rows.map(|row| cells.get(row).to_owned()),
    }))
}

/// Columns of dates that became factors without being asked to.
pub(crate) fn of_dates(recipe: &Recipe) -> impl Iterator<Item = Remark> {
    recipe.levels.iter().filter_map(|(&variable, levels)| {
        let Expression::Column(column) = &recipe.terms.variables[variable] else { return None };
        let in_iso_form = levels.iter().all(|level| dates::days(level).is_some());
        let are_dates = levels.len() > 2 && levels.iter().all(|level| dates::looks_like_one(level));
        are_dates.then(|| Remark::Dates { column: column.clone(), in_iso_form })
    })
}

/// The columns of new rows that lack the percent signs which the fit remarked on.
pub(crate) fn of_lost_percentages(of_fit: &[Remark], selection: &Selection<'_>) -> Vec<Remark> {
    let lost = |remark: &Remark| {
        let Remark::Unit { column, cell, .. } = remark else { return None };
        let cells = selection.cells(column).ok()?;
        let is_lost = cell.contains(['%', '％'])
            && Unit::of(&cells).is_none()
            && cells.iter().any(|cell| cell != "0");
        is_lost.then(|| Remark::NoPercentages { column: column.clone() })
    };
    of_fit.iter().filter_map(lost).collect()
}
