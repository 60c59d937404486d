//! Categories and their levels.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use crate::DecimalMark;
use crate::number::parse;
use crate::store::Cells;

#[derive(Debug, Clone)]
pub(crate) struct Factor {
    /// The first is the baseline.
    pub(crate) levels: Vec<String>,
    /// Each row's level.
    pub(crate) codes: Vec<usize>,
}

impl Factor {
    pub(crate) fn of_text(cells: &Cells) -> Self {
        Self::of_words(|| cells.iter())
    }

    /// Levels sort by bytes. Composed and decomposed spellings are one level.
    pub(crate) fn of_words<'a, Words: Iterator<Item = &'a str>>(words: impl Fn() -> Words) -> Self {
        // Collecting would sort every cell, where inserting compares each with a few levels.
        let mut spellings = BTreeSet::new();
        spellings.extend(words());
        let spellings = Vec::from_iter(spellings);
        let composed = Vec::from_iter(spellings.iter().map(|it| String::from_iter(it.nfc())));
        // Of equal keys the last stays, and a composed letter sorts after its parts.
        let chosen = BTreeMap::from_iter(composed.iter().zip(spellings.iter().copied()));
        let levels = Vec::from_iter(BTreeSet::from_iter(chosen.values().copied()));
        let recoding = Vec::from_iter(
            composed.iter().map(|it| levels.partition_point(|&level| level < chosen[it])),
        );
        let codes =
            words().map(|word| recoding[spellings.partition_point(|&it| it < word)]).collect();
        Self { levels: levels.into_iter().map(str::to_owned).collect(), codes }
    }

    /// Levels sort by value, as in R.
    pub(crate) fn of_numbers(cells: &Cells, numbers: &[f64]) -> Self {
        let mut values = BTreeMap::new();
        values.extend(cells.iter().zip(numbers));
        let names = BTreeMap::from_iter(
            values.iter().map(|(&cell, &&value)| (cell, level_of_number(cell, value))),
        );
        let mut levels = Vec::from_iter(BTreeSet::from_iter(names.values().cloned()));
        // The sort is stable, so codes that are one double stay in the order of their digits.
        levels.sort_by(|a, b| a.parse::<f64>().unwrap_or(0.0).total_cmp(&b.parse().unwrap_or(0.0)));
        let places = BTreeMap::from_iter(levels.iter().zip(0..));
        let codes = cells.iter().map(|cell| places[&names[cell]]).collect();
        Self { levels, codes }
    }

    /// From values that are 0 or 1.
    pub(crate) fn of_truths(values: &[f64]) -> Self {
        Self::of_words(|| values.iter().map(|&value| if value == 0.0 { "FALSE" } else { "TRUE" }))
    }

    /// Each row's value, if every level has one.
    pub(crate) fn values(&self, of_level: impl Fn(&str) -> Option<f64>) -> Option<Vec<f64>> {
        let values: Vec<f64> =
            self.levels.iter().map(|level| of_level(level)).collect::<Option<_>>()?;
        Some(self.codes.iter().map(|&code| values[code]).collect())
    }

    pub(crate) fn word(&self, row: usize) -> &str {
        &self.levels[self.codes[row]]
    }

    /// Sorts the levels by their places in `order`, unless that is empty.
    pub(crate) fn in_order(mut self, order: &[String]) -> Self {
        if !order.is_empty() {
            let (places, mut sorted) = (
                BTreeMap::from_iter(order.iter().zip(0..)),
                Vec::from_iter(self.levels.into_iter().enumerate()),
            );
            sorted.sort_by_key(|(_, level)| places.get(level));
            let mut recoding = vec![0; sorted.len()];
            sorted.iter().enumerate().for_each(|(new, &(old, _))| recoding[old] = new);
            self.codes.iter_mut().for_each(|code| *code = recoding[*code]);
            self.levels = sorted.into_iter().map(|(_, level)| level).collect();
        }
        self
    }

    /// Moves one level to another place, and keeps the order of the others.
    pub(crate) fn move_level(&mut self, from: usize, to: usize) {
        let level = self.levels.remove(from);
        self.levels.insert(to, level);
        for code in &mut self.codes {
            let among_others = *code - usize::from(*code > from);
            *code = if *code == from { to } else { among_others + usize::from(among_others >= to) };
        }
    }
}

pub(crate) fn truth_of(level: &str) -> Option<f64> {
    let is_true = ["TRUE", "True", "true", "T", "1"].contains(&level);
    (is_true || ["FALSE", "False", "false", "F", "0"].contains(&level))
        .then_some(f64::from(is_true))
}

/// A whole number keeps all its digits, since it may be a code. Any other is rounded to the 15 that R
/// shows, so that rounding errors make no levels.
pub(crate) fn level_of_number(cell: &str, value: f64) -> String {
    let digits = cell.trim_start_matches(['-', '+']).trim_start_matches('0');
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    if digits.len() > 15 && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return format!("{}{digits}", if value < 0.0 { "-" } else { "" });
    }
    // Adding zero turns −0 into 0.
    (format!("{value:.14e}").parse().unwrap_or(value) + 0.0).to_string()
}

/// The level spelt as `text`, or else the one that is the same number, the same letters or the same truth.
pub(crate) fn find_level(levels: &[String], text: &str) -> Option<usize> {
    let same = |spelling: String| levels.iter().position(|level| level.nfc().eq(spelling.nfc()));
    let as_number = |mark| same(level_of_number(text, parse(text, mark)?));
    let exact = levels.iter().position(|level| level == text);
    let as_truth =
        || levels.iter().position(|it| truth_of(text).is_some() && it.eq_ignore_ascii_case(text));
    exact
        .or_else(|| same(text.to_owned()))
        .or_else(|| as_number(DecimalMark::Point))
        .or_else(as_truth)
}

/// Pairs of levels that differ only in case, spacing, a final full stop or the width of their letters.
pub(crate) fn similar_levels(levels: &[String]) -> Vec<[&str; 2]> {
    let mut first_spellings = BTreeMap::new();
    let twins = levels.iter().filter_map(|level| {
        let folded: String =
            level.nfkc().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect();
        let first =
            *first_spellings.entry(folded.trim_end_matches('.').to_owned()).or_insert(level);
        (first != level).then_some([first.as_str(), level.as_str()])
    });
    twins.collect()
}
