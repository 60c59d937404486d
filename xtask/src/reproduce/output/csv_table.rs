use anyhow::Result;

use super::comparison::Comparison;
use super::findings::{Table, Value};
use super::printed::Printed;

/// One line for each cell.
pub(super) fn to_csv(table: &Table, printed: &Printed) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        "row",
        "column",
        "value",
        "standard_error",
        "printed",
        "score",
        "verdict",
        "value_with_slip",
        "standard_error_with_slip",
        "score_with_slip",
        "verdict_with_slip",
    ])?;
    let numbers = |value: &Value| match (value, value.measured()) {
        (_, Some(ours)) => [format!("{:.5e}", ours.value), format!("{:.2e}", ours.error)],
        (Value::Seconds(seconds), _) => [format!("{seconds:.2e}"), String::new()],
        (other, _) => [other.to_string(), String::new()],
    };
    let judgement = |it: Comparison<'_>| {
        let score = it.score.map_or_else(String::new, |score| format!("{score:.2}"));
        [it.printed.text.clone(), score, it.verdict().into()]
    };
    for (row, cell) in table.cells() {
        let [own, slipped] = [Comparison::new, Comparison::with_slip]
            .map(|compare| compare(printed, table, row, cell).map(judgement).unwrap_or_default());
        let place = [row.label.clone(), cell.column.clone()];
        let with_slip = cell.with_slip.as_ref().map(numbers).unwrap_or_default();
        writer.write_record(
            [&place[..], &numbers(&cell.value), &own, &with_slip, &slipped[1..]].concat(),
        )?;
    }
    Ok(writer.into_inner()?)
}
