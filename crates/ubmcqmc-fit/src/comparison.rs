//! Ranks fits by their leave-one-out scores.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::digits::brief;
use crate::render::{inert_in_spreadsheets, wrapped_text, write_aligned};
use crate::report::total_and_se;
use crate::{Error, ErrorKind, Family, Loo, Report, Setting, printable};

/// A difference says little below this size, or within so many of its standard errors.
const SLIGHT: f64 = 4.0;
const CLEAR: f64 = 2.0;

/// Some fits from the best down, from [`compare`]. It displays as the command's table, and serializes as its JSON.
#[derive(Debug, Clone, Serialize)]
pub struct Comparison {
    format_version: u32,
    models: Vec<Ranked>,
    conclusion: String,
    warnings: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
struct Ranked {
    name: String,
    elpd: f64,
    se: f64,
    mcse: f64,
    p_loo: f64,
    /// From the best.
    difference: f64,
    se_difference: f64,
    mcse_difference: f64,
}

/// What is read of a report's JSON.
#[derive(Deserialize)]
struct Saved {
    format_version: u32,
    model: SavedModel,
    loo: Option<Loo>,
}

#[derive(Deserialize)]
struct SavedModel {
    family: Family,
    response: String,
}

struct Scored<'a> {
    name: &'a str,
    model: SavedModel,
    loo: Loo,
}

/// Ranks results, each of which is a name and the [JSON](Report::to_json) of a report that has a leave-one-out score.
///
/// # Errors
/// It fails unless there are two or more, all for the same rows and the same response.
pub fn compare(results: &[(&str, &str)]) -> Result<Comparison, Error> {
    let mut all =
        results.iter().map(|&(name, json)| read(name, json)).collect::<Result<Vec<_>, _>>()?;
    let [first, _, ..] = &all[..] else {
        return Err(
            ErrorKind::Specification.because("a comparison needs two results or more".to_owned())
        );
    };
    all.iter().try_for_each(|other| check_alike(first, other))?;
    all.sort_by(|a, b| b.loo.elpd.total_cmp(&a.loo.elpd));
    let best = &all[0].loo;
    let ranked = |(place, Scored { name, loo, .. }): (usize, &Scored<'_>)| {
        let gaps = Vec::from_iter(loo.rows.iter().zip(&best.rows).map(|(own, best)| own - best));
        let [difference, se_difference] =
            total_and_se(&gaps, best.weights.as_deref().unwrap_or_default());
        let Loo { elpd, se, mcse, p_loo, .. } = *loo;
        let mcse_difference = if place == 0 { 0.0 } else { mcse.hypot(best.mcse) };
        Ranked {
            name: (*name).to_owned(),
            elpd,
            se,
            mcse,
            p_loo,
            difference,
            se_difference,
            mcse_difference,
        }
    };
    let models = Vec::from_iter(all.iter().enumerate().map(ranked));
    Ok(Comparison {
        format_version: Report::FORMAT_VERSION,
        conclusion: conclusion(&models),
        models,
        warnings: warnings(&all),
    })
}

fn read<'a>(name: &'a str, json: &str) -> Result<Scored<'a>, Error> {
    let unread = |cause: String| ErrorKind::Read.because(format!("{name} {cause}"));
    let Saved { format_version, model, loo } =
        serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(|error| {
            unread(format!(
                "is not the JSON of a fit ({error}); save the result of each fit in that format"
            ))
        })?;
    if format_version > Report::FORMAT_VERSION {
        return Err(unread("is from a newer release; upgrade to read it".to_owned()));
    }
    let loo = loo.ok_or_else(|| {
        ErrorKind::Data.because(message!(
            "{name} has no leave-one-out score; fit it again with ",
            Setting::Loo
        ))
    })?;
    Ok(Scored { name, model, loo })
}

fn check_alike(first: &Scored<'_>, other: &Scored<'_>) -> Result<(), Error> {
    let [a, b] = [first.name, other.name];
    let [rows, other_rows] = [first, other].map(|it| it.loo.rows.len());
    let [response, other_response] = [first, other].map(|it| &it.model.response);
    Err(ErrorKind::Data.because(if rows == other_rows && first.loo.response_checksum == other.loo.response_checksum {
        return Ok(());
    } else if response != other_response {
        let advice = match [response, other_response].iter().any(|it| it.contains("log")) {
            true => message!("in place of a logarithm, keep the response as it is and give ", Setting::Family.set_to("lognormal")),
            false => message!("fit both to one response, under other families if need be"),
        };
        message!("{a} models `{response}` and {b} models `{other_response}`, so their scores are on different scales; ", advice)
    } else if rows != other_rows {
        message!("{a} is fitted to {rows} rows and {b} to {other_rows}; fit both to the rows that have every column of either model")
    } else {
        message!("{a} and {b} have other values of `{response}`, other weights or another coding of it; fit both to the same rows in the same order")
    }))
}

fn conclusion(models: &[Ranked]) -> String {
    let is_close = |it: &&Ranked| {
        -it.difference < SLIGHT.max(CLEAR * it.se_difference.hypot(it.mcse_difference))
    };
    let close =
        Vec::from_iter(models[1..].iter().filter(is_close).map(|it| it.name.as_str())).join(", ");
    let best = &models[0].name;
    match close.is_empty() {
        true => format!("{best} predicts best, by more than two standard errors."),
        false => format!(
            "{best} has the best score, but these rows do not clearly set it apart from {close}."
        ),
    }
}

fn warnings(all: &[Scored<'_>]) -> Vec<String> {
    let doubt = |Scored { name, loo, .. }: &Scored<'_>| {
        let count = loo.unreliable_rows.len();
        (count > 0).then(|| format!("the score of {name} is probably too high, since {count} of its rows could not be scored reliably"))
    };
    let is_discrete = |it: &Scored<'_>| it.model.family.law().support().is_discrete();
    let is_mixed = all.iter().any(|it| is_discrete(it) != is_discrete(&all[0]));
    let mixed = is_mixed.then(|| {
        "some scores are of probabilities and others of densities, which are alike only for whole numbers that spread over many values".to_owned()
    });
    all.iter().filter_map(doubt).chain(mixed).collect()
}

impl Comparison {
    /// Returns all that a reader of the ranking should be warned of.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns the ranking as indented JSON, at full precision.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// Returns it as a CSV table, at full precision.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = self.models.iter().try_for_each(|it| {
            writer.serialize(Ranked { name: inert_in_spreadsheets(&it.name), ..*it })
        });
        written
            .ok()
            .and_then(|()| String::from_utf8(writer.into_inner().ok()?).ok())
            .unwrap_or_default()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header =
            ["model", "elpd", "se", "p_loo", "difference", "se_difference", "mcse_difference"];
        let row = |it: &Ranked| {
            let numbers = [it.elpd, it.se, it.p_loo, it.difference, it.se_difference]
                .map(|it| format!("{it:.1}"));
            [printable(&it.name)]
                .into_iter()
                .chain(numbers)
                .chain([brief(it.mcse_difference, 1)])
                .collect()
        };
        write_aligned(
            [header.map(String::from).into()]
                .into_iter()
                .chain(self.models.iter().map(row))
                .collect(),
            formatter,
        )?;
        let legend = "Each difference is from the best model. An se is how a number varies between tables, and an mcse is its Monte Carlo error.";
        writeln!(
            formatter,
            "\n{}\n{}",
            wrapped_text(&printable(&self.conclusion)),
            wrapped_text(legend)
        )
    }
}
