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
    ])?;
    for (row, cell) in table.cells() {
        let (value, error) = match (&cell.value, cell.value.measured()) {
            (_, Some(ours)) => (format!("{:.5e}", ours.value), format!("{:.2e}", ours.error)),
            (Value::Seconds(seconds), _) => (format!("{seconds:.2e}"), String::new()),
            (other, _) => (other.to_string(), String::new()),
        };
        let [text, score, verdict] =
            Comparison::new(printed, table, row, cell).map_or_else(Default::default, |it| {
                let score = it.score.map_or_else(String::new, |score| format!("{score:.2}"));
                [it.printed.text.clone(), score, it.verdict().into()]
            });
        writer.write_record([&row.label, &cell.column, &value, &error, &text, &score, &verdict])?;
    }
    Ok(writer.into_inner()?)
}
