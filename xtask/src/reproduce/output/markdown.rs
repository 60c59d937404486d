//! An experiment's findings as Markdown.

use super::comparison::Comparison;
use super::findings::{Cell, Exhibit, Findings, Table};
use super::printed::Printed;
use crate::markdown_table::markdown_table;

pub(super) fn section(title: &str, findings: &Findings, printed: &Printed) -> String {
    let exhibit = |exhibit: &Exhibit| match exhibit {
        Exhibit::Table(table) => format!("{}\n\n{}", caption(table), grid(table, printed)),
        Exhibit::Attachment(table) => caption(table),
        Exhibit::Figure(figure) => format!("![{}](figures/{}.svg)", figure.title, figure.name),
    };
    let exhibits: Vec<String> = findings.exhibits.iter().map(exhibit).collect();
    format!("## {title}\n\n{}\n\n{}", findings.method, exhibits.join("\n\n"))
}

fn caption(table: &Table) -> String {
    format!("**{}** ([CSV](tables/{}.csv))", table.title, table.name)
}

/// A row with printed numbers takes three lines: ours, the paper's and the verdicts. Two more follow if the slip changes it.
fn grid(table: &Table, printed: &Printed) -> String {
    let mut columns: Vec<&str> = Vec::new();
    for (_, cell) in table.cells() {
        if !columns.contains(&cell.column.as_str()) {
            columns.push(&cell.column);
        }
    }
    let mut rows = Vec::new();
    for row in &table.rows {
        let line = |label: &str, show: &dyn Fn(&Cell) -> Option<String>| {
            let cell =
                |column: &&str| row.cells.iter().find(|cell| cell.column == *column).and_then(show);
            [label.to_owned()]
                .into_iter()
                .chain(columns.iter().map(|it| cell(it).unwrap_or_default()))
                .collect()
        };
        let compare = |cell: &Cell| Comparison::new(printed, table, row, cell);
        rows.push(line(&row.label, &|cell| Some(cell.value.to_string())));
        if row.cells.iter().any(|cell| compare(cell).is_some()) {
            rows.push(line("↳ *paper*", &|cell| {
                Some(format!("*{}*", compare(cell)?.printed.text))
            }));
            rows.push(line("↳ verdict", &|cell| Some(compare(cell)?.to_string())));
        }
        let has_slipped = |cell: &Cell| {
            cell.with_slip.as_ref().is_some_and(|it| it.to_string() != cell.value.to_string())
        };
        if row.cells.iter().any(has_slipped) {
            rows.push(line("↳ with the slip", &|cell| {
                Some(cell.with_slip.as_ref()?.to_string())
            }));
            let compare = |cell: &Cell| Comparison::with_slip(printed, table, row, cell);
            if row.cells.iter().any(|cell| compare(cell).is_some()) {
                rows.push(line("↳ its verdict", &|cell| Some(compare(cell)?.to_string())));
            }
        }
    }
    markdown_table(&[&[table.row_heading], &columns[..]].concat(), &rows)
}
