//! A model's group terms, as a report states them and as numbers.

use model_frame::GroupTerm;
use serde::{Deserialize, Serialize};

use crate::parameters::INTERCEPT;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct GroupStatement {
    pub(crate) group: String,
    /// The columns that each level has an effect for.
    pub(crate) terms: Vec<String>,
    pub(crate) level_count: usize,
    pub(crate) levels: Vec<String>,
}

/// Some rows of one group term. A level that the fit has not seen is one past the last.
#[derive(Debug, Clone, Default)]
pub(crate) struct GroupRows {
    pub(crate) levels: Vec<u32>,
    pub(crate) design: Vec<f64>,
}

impl From<model_frame::GroupRows> for GroupRows {
    fn from(rows: model_frame::GroupRows) -> Self {
        Self { levels: rows.levels, design: rows.design }
    }
}

impl GroupStatement {
    pub(crate) fn new(term: &GroupTerm) -> Self {
        Self {
            group: term.grouping.clone(),
            terms: term.columns.clone(),
            level_count: term.levels.len(),
            levels: term.levels.clone(),
        }
    }

    pub(crate) fn effect_count(&self) -> usize {
        self.level_count * self.terms.len()
    }

    /// Like `1|g` or `x|g`.
    pub(crate) fn effect_name(&self, column: usize) -> String {
        format!("{}|{}", self.short_name(column), self.group)
    }

    fn short_name(&self, column: usize) -> &str {
        if self.terms[column] == INTERCEPT { "1" } else { &self.terms[column] }
    }

    pub(crate) fn sd_names(&self) -> impl Iterator<Item = String> {
        (0..self.terms.len()).map(|column| format!("sd({})", self.effect_name(column)))
    }

    pub(crate) fn correlation_names(&self) -> impl Iterator<Item = String> {
        let width = self.terms.len();
        (0..width).flat_map(move |i| {
            (i + 1..width)
                .map(move |j| format!("cor({},{})", self.short_name(i), self.effect_name(j)))
        })
    }
}

/// Each effect that a row takes, with its factor. The effects of one new level for each term follow all others.
pub(crate) fn effects_of<'a>(
    groups: &'a [GroupStatement],
    rows: &'a [GroupRows],
    row: usize,
) -> impl Iterator<Item = (usize, f64)> + 'a {
    let (mut of_known, mut of_new) =
        (0, groups.iter().map(GroupStatement::effect_count).sum::<usize>());
    groups.iter().zip(rows).flat_map(move |(group, rows)| {
        let (width, level) = (group.terms.len(), rows.levels[row] as usize);
        let first = if level < group.level_count { of_known + level * width } else { of_new };
        (of_known, of_new) = (of_known + group.effect_count(), of_new + width);
        (first..).zip(rows.design[row * width..][..width].iter().copied())
    })
}

/// The effects that any of the rows takes, in order.
pub(crate) fn used_effects(groups: &[GroupStatement], rows: &[GroupRows]) -> Vec<usize> {
    let count = rows.first().map_or(0, |it| it.levels.len());
    let mut used =
        Vec::from_iter((0..count).flat_map(|row| effects_of(groups, rows, row)).map(|it| it.0));
    used.sort_unstable();
    used.dedup();
    used
}
