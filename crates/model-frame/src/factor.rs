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
    /// Levels sort by bytes.
    pub(crate) fn of_text(cells: &Cells) -> Self {
        // Collecting would sort every cell, where inserting compares each with a few levels.
        let mut levels = BTreeSet::new();
        levels.extend(cells.iter());
        let levels = Vec::from_iter(levels);
        let codes =
            cells.iter().map(|cell| levels.partition_point(|&level| level < cell)).collect();
        Self { levels: levels.into_iter().map(str::to_owned).collect(), codes }
    }

    /// Levels sort by value, as in R.
    pub(crate) fn of_numbers(numbers: &[f64]) -> Self {
        // Adding zero turns −0 into 0.
        let mut levels: Vec<f64> = numbers.iter().map(|number| number + 0.0).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let codes =
            numbers.iter().map(|number| levels.partition_point(|level| level < number)).collect();
        Self { levels: levels.iter().map(f64::to_string).collect(), codes }
    }

    /// Makes level `index` the first, and keeps the order of the others.
    pub(crate) fn set_baseline(&mut self, index: usize) {
        self.levels[..=index].rotate_right(1);
        for code in &mut self.codes {
            *code = if *code == index { 0 } else { *code + usize::from(*code < index) };
        }
    }
}

/// The level spelt as `text`, or else the one that is the same number or the same letters.
pub(crate) fn find_level(levels: &[String], text: &str) -> Option<usize> {
    let same = |spelling: String| levels.iter().position(|level| level.nfc().eq(spelling.nfc()));
    let as_number = |mark| same((parse(text, mark)? + 0.0).to_string());
    let exact = levels.iter().position(|level| level == text);
    exact.or_else(|| same(text.to_owned())).or_else(|| as_number(DecimalMark::Point))
}

/// Pairs of levels that differ only in case, spacing, a final full stop or Unicode form.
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
