use gibbs_models::{Design, ModelError};
use model_frame::{Formula, Frame, Notice, Table};

use super::Data;
use super::explain::{self, Role};
use crate::messages::Notes;
use crate::problem::{NewRows, too_large};
use crate::{Error, ErrorKind};

pub(crate) fn read_frame(
    data: Data<'_>,
    formula: &Formula,
    standardize: bool,
    notes: &mut Notes<'_>,
) -> Result<Frame, Error> {
    let table = read_table(data, &Role::Data, notes)?;
    let frame = Frame::new(&table, formula);
    let frame = if standardize { frame.and_then(Frame::standardized) } else { frame };
    let frame = frame.map_err(|error| explain::frame_error(&error, &table, &Role::Data))?;
    for [first, second] in frame.similar_levels() {
        notes.warn(format!("`{first}` and `{second}` look alike but count as two levels; if they are one, spell them the same"));
    }
    if frame.dropped_rows() > 0 {
        let (dropped, total) = (frame.dropped_rows(), table.row_count());
        let columns = count_list(frame.missing());
        notes.warn(format!("dropped {dropped} of {total} rows for missing values in {columns}"));
    }
    Ok(frame)
}

/// Also returns the design of the rows that are complete.
pub(crate) fn read_new_rows(
    data: Data<'_>,
    frame: &Frame,
    notes: &mut Notes<'_>,
) -> Result<(NewRows, Vec<f64>), Error> {
    let role = &Role::NewRows(data.name.clone());
    let table = read_table(data, role, notes)?;
    let rows =
        frame.new_rows(&table).map_err(|error| explain::frame_error(&error, &table, role))?;
    let names = frame.column_names();
    if let Err(ModelError::InvalidDesignValue { row, column, value }) =
        Design::from_rows(names.len(), &rows.design)
    {
        let message = too_large(&names[column], value, table.lines()[rows.rows[row]]);
        return Err(ErrorKind::Data.because(role.placed(message)));
    }
    if !rows.missing.is_empty() {
        let (lost, total) = (table.row_count() - rows.rows.len(), table.row_count());
        let columns = count_list(&rows.missing);
        notes.warn(role.placed(format!(
            "{lost} of {total} rows get no prediction, for missing values in {columns}"
        )));
    }
    Ok((NewRows { lines: table.lines().to_vec(), complete: rows.rows }, rows.design))
}

fn read_table(data: Data<'_>, role: &Role, notes: &mut Notes<'_>) -> Result<Table, Error> {
    let name = data.name.clone();
    let table = data.read().map_err(|error| explain::read_error(&error, &name))?;
    for notice in table.notices() {
        let message = explain::notice(notice, role);
        match notice {
            Notice::SummaryRow { .. } => notes.warn(message),
            _ => notes.note(message),
        }
    }
    Ok(table)
}

/// Columns with their numbers of missing values.
fn count_list(missing: &[(String, usize)]) -> String {
    let counts = missing.iter().map(|(name, count)| format!("`{name}` ({count})"));
    counts.collect::<Vec<_>>().join(", ")
}
