//! The report and its draws as CSV tables.

use std::collections::HashMap;
use std::error::Error;

use crate::report::{Fields, with_errors};
use crate::{Draws, Report};

/// The parameters, and then whatever else was asked for. A row leaves empty the fields that it lacks.
pub fn text(report: &Report) -> Result<String, Box<dyn Error>> {
    let names = |fields: Fields| with_errors(fields).map(|(name, _)| name);
    let observed = report.predictions().iter().find(|it| it.observation_quantiles().is_some());
    let of_observation = observed
        .into_iter()
        .flat_map(|it| names(it.further_fields()))
        .filter(|name| name.contains("observation"));
    let columns = Vec::from_iter(names(report.parameters[0].fields()).chain(of_observation));
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.serialize(("name", &columns))?;
    let mut write = |name: &str, values: &mut dyn Iterator<Item = (String, Option<f64>)>| {
        let values: HashMap<_, _> = values.collect();
        let cells =
            Vec::from_iter(columns.iter().map(|column| values.get(column).copied().flatten()));
        writer.serialize((inert_in_spreadsheets(name), cells))
    };
    for parameter in &report.parameters {
        write(&parameter.name, &mut with_errors(parameter.fields()))?;
    }
    for contrast in &report.contrasts {
        write(&format!("contrast[{}]", contrast.name), &mut with_errors(contrast.fields()))?;
    }
    for ratio in report.ratios() {
        write(&format!("ratio[{}]", ratio.name), &mut with_errors(ratio.fields()))?;
    }
    for effect in report.listed_group_effects() {
        write(&format!("effect[{}]", effect.name()), &mut with_errors(effect.fields()))?;
    }
    for prediction in report.predictions() {
        let row = prediction.row;
        for category in prediction.probabilities() {
            write(
                &format!("prediction[{row}|{}]", category.level),
                &mut with_errors(category.fields()),
            )?;
        }
        if prediction.probabilities().is_empty() {
            let mean = [
                ("mean".to_owned(), prediction.mean),
                ("mcse_mean".to_owned(), prediction.mcse_mean),
            ];
            write(
                &format!("prediction[{row}]"),
                &mut with_errors(prediction.further_fields()).chain(mean),
            )?;
        }
    }
    for effect in report.marginal_effects() {
        write(&format!("marginal[{}]", effect.name), &mut with_errors(effect.fields()))?;
    }
    // A single number stands in the column of the means.
    let single = |value: f64, error: Option<f64>| {
        [("mean".to_owned(), Some(value)), ("mcse_mean".to_owned(), error)].into_iter()
    };
    if let Some(loo) = report.loo() {
        write("loo[elpd]", &mut single(loo.elpd, Some(loo.mcse)))?;
        write("loo[se]", &mut single(loo.se, None))?;
        write("loo[p_loo]", &mut single(loo.p_loo, None))?;
    }
    for check in report.checks() {
        let name = |part: &str| format!("check[{}|{part}]", check.statistic);
        write(&name("observed"), &mut single(check.observed, None))?;
        write(&name("replicated"), &mut with_errors(check.replicated.fields()))?;
        write(
            &name("tail_probability"),
            &mut single(check.tail_probability, Some(check.mcse_tail_probability)),
        )?;
    }
    if let Some(r_squared) = report.r_squared() {
        write("check[r_squared]", &mut with_errors(r_squared.fields()))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

pub fn draws(draws: &Draws) -> Result<String, Box<dyn Error>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.serialize((
        ".draw",
        Vec::from_iter(draws.names.iter().map(|name| inert_in_spreadsheets(name))),
    ))?;
    (1_u64..).zip(draws.rows()).try_for_each(|row| writer.serialize(row))?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// An apostrophe keeps a spreadsheet from running text as a formula. One that splits fields at
/// semicolons or tabs, and so misreads the quotes, also starts a cell after those and line breaks.
pub fn inert_in_spreadsheets(text: &str) -> String {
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
