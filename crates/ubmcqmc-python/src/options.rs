//! The keywords of a call, which arrive as JSON.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use ubmcqmc_fit::{DecimalMark, ReadOptions, Separator, Specification};

/// Those that say how a file is read.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Reading {
    na: Option<Vec<String>>,
    also_na: Vec<String>,
    text: Vec<String>,
    skip_comments: bool,
    sheet: Option<String>,
    separator: Option<SeparatorName>,
    decimal: Option<DecimalName>,
    encoding: Option<String>,
    header_line: Option<std::num::NonZeroU64>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SeparatorName {
    #[serde(alias = ",")]
    Comma,
    #[serde(alias = ";")]
    Semicolon,
    #[serde(alias = "\t")]
    Tab,
    #[serde(alias = "|")]
    Bar,
    #[serde(alias = " ")]
    Whitespace,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum DecimalName {
    #[serde(alias = ".")]
    Point,
    #[serde(alias = ",")]
    Comma,
}

/// Each keyword is first tried alone, so that an error can name it.
fn parse<T: DeserializeOwned>(json: &str) -> Result<T, String> {
    let all: Map<String, Value> = serde_json::from_str(json).map_err(|error| error.to_string())?;
    for (keyword, value) in &all {
        let alone = Map::from_iter([(keyword.clone(), value.clone())]);
        serde_json::from_value::<T>(alone.into())
            .map_err(|error| format!("in `{keyword}`: {}", in_python_words(&error.to_string())))?;
    }
    serde_json::from_value(all.into()).map_err(|error| error.to_string())
}

fn in_python_words(message: &str) -> String {
    let words = [
        ("expected a nonzero u64", "expected a whole number from 1"),
        ("expected u64", "expected a whole number that is not negative"),
        ("expected f64", "expected a number"),
        ("expected a boolean", "expected True or False"),
        ("unknown variant", "there is no choice"),
    ];
    words.into_iter().fold(message.to_owned(), |text, (ours, theirs)| text.replace(ours, theirs))
}

pub(crate) fn specification(json: &str) -> Result<Specification, String> {
    parse(json)
}

pub(crate) fn read_options(json: &str) -> Result<ReadOptions, String> {
    let (given, mut options) = (parse::<Reading>(json)?, ReadOptions::default());
    options.missing = given.na.unwrap_or(options.missing);
    (options.also_missing, options.text, options.skip_comments) =
        (given.also_na, given.text, given.skip_comments);
    (options.sheet, options.encoding, options.header_line) =
        (given.sheet, given.encoding, given.header_line.map(u64::from));
    options.separator = given.separator.map(|name| match name {
        SeparatorName::Comma => Separator::Comma,
        SeparatorName::Semicolon => Separator::Semicolon,
        SeparatorName::Tab => Separator::Tab,
        SeparatorName::Bar => Separator::Bar,
        SeparatorName::Whitespace => Separator::Whitespace,
    });
    options.decimal_mark = given.decimal.map(|name| match name {
        DecimalName::Point => DecimalMark::Point,
        DecimalName::Comma => DecimalMark::Comma,
    });
    Ok(options)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::specification;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_value_is_taken_exactly_or_refused_under_its_keyword(sd in prop::num::f64::NORMAL, seed: i64) {
            match specification(&format!(r#"{{"prior_sd": {sd:e}, "seed": {seed}}}"#)) {
                Ok(given) => prop_assert_eq!((given.prior_sd, given.seed), (Some(sd), Some(seed.try_into().unwrap()))),
                Err(message) => prop_assert!(seed < 0 && message.starts_with("in `seed`") && !message.contains("u64")),
            }
        }
    }
}
