//! The keywords that say how a file is read, which arrive as JSON.

use serde::Deserialize;
use ubmcqmc_embed::Language;
use ubmcqmc_fit::{DecimalMark, ReadOptions, Separator};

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

pub(crate) fn read_options(json: &str) -> Result<ReadOptions, String> {
    let (given, mut options) = (Language::Python.parse::<Reading>(json)?, ReadOptions::default());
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

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_header_line_is_taken_or_refused_under_its_keyword(line in -3..3_i64) {
            match super::read_options(&format!(r#"{{"header_line": {line}}}"#)) {
                Ok(options) => prop_assert!(line > 0 && options.header_line == line.try_into().ok()),
                Err(message) => prop_assert!(line <= 0 && message.starts_with("in `header_line`")),
            }
        }
    }
}
