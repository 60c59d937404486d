//! The report as one CSV table: the parameters, then any predictions.

use std::error::Error;

use crate::Report;

pub fn text(report: &Report) -> Result<String, Box<dyn Error>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let columns: Vec<String> = report.parameters[0].fields().map(|(name, _)| name).collect();
    writer.serialize(("name", &columns))?;
    for parameter in &report.parameters {
        let values: Vec<f64> = parameter.fields().map(|(_, value)| value).collect();
        writer.serialize((inert_in_spreadsheets(&parameter.name), values))?;
    }
    for prediction in report.predictions.iter().flatten() {
        let mut values = vec![prediction.mean, prediction.mcse_mean];
        values.resize(columns.len(), None);
        writer.serialize((format!("prediction[{}]", prediction.row), values))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// An apostrophe keeps a spreadsheet from running text as a formula. One that splits fields at
/// semicolons or tabs, and so misreads the quotes, also starts a cell after those and line breaks.
fn inert_in_spreadsheets(text: &str) -> String {
    let (mut inert, mut starts_cell) = (String::new(), true);
    for c in text.chars() {
        if starts_cell && "=+-@".contains(c) {
            inert.push('\'');
        }
        inert.push(c);
        starts_cell = ";\t\r\n".contains(c) || (starts_cell && " \"".contains(c));
    }
    inert
}

#[test]
fn no_part_of_a_name_can_start_a_formula() {
    let names = ["=1+1", "@x", "g[a;=1]", "g[a\n -1]", "I(x - 1)"].map(inert_in_spreadsheets);
    assert_eq!(names, ["'=1+1", "'@x", "g[a;'=1]", "g[a\n '-1]", "I(x - 1)"]);
}
