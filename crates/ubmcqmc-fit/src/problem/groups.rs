//! A model's group terms, as a report states them and as numbers.

use model_frame::{Frame, GroupTerm};
use serde::Serialize;

use crate::{Error, ErrorKind};

/// Farther out, a correlation can be too near −1 or 1 for double precision.
const FARTHEST_ORIGIN: f64 = 2000.0;

/// These are fields of the JSON format.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct GroupStatement {
    pub(crate) group: String,
    /// The columns that each level has an effect for.
    pub(crate) terms: Vec<String>,
    pub(crate) level_count: usize,
    /// Of the exponential prior on each column's sd.
    pub(crate) sd_prior_means: Vec<f64>,
    #[serde(skip)]
    pub(crate) levels: Vec<String>,
}

/// Some rows of one group term. A level that the fit has not seen is one past the last.
#[derive(Debug, Default)]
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
    /// By default, each effect is expected to move the linear predictor by about `unit`.
    pub(crate) fn new(
        term: &GroupTerm,
        frame: &Frame,
        given_mean: Option<f64>,
        unit: f64,
    ) -> Result<Self, Error> {
        let width = term.columns.len();
        let summary = |column: usize| {
            frame.summary_of(&Vec::from_iter(
                term.rows.design.iter().skip(column).step_by(width).copied(),
            ))
        };
        let summaries = Vec::from_iter((0..width).map(summary));
        if let Some(column) = (1..width).find(|&it| {
            term.has_intercept && summaries[it].mean.abs() > FARTHEST_ORIGIN * summaries[it].sd
        }) {
            let (name, group, mean) =
                (&term.columns[column], &term.grouping, summaries[column].mean.round());
            return Err(ErrorKind::Data.because(format!(
    "`{name}` lies over {FARTHEST_ORIGIN} of its sds from 0, so the intercept and the slope of a level of `{group}` cannot be told apart; subtract about {mean} from it"
)));
        }
        let size = |column: usize| match (term.has_intercept, summaries[column]) {
            // The intercept is the effect where all columns are 0, which the slopes move if that is far from the data.
            (true, _) if column == 0 => {
                summaries[1..].iter().fold(1.0, |sum: f64, it| sum.hypot(it.mean / it.sd))
            }
            (true, own) => own.sd.recip(),
            (false, own) => own.sd.hypot(own.mean).recip(),
        };
        Ok(Self {
            group: term.grouping.clone(),
            terms: term.columns.clone(),
            level_count: term.levels.len(),
            sd_prior_means: (0..width)
                .map(|column| given_mean.unwrap_or(unit * size(column)))
                .collect(),
            levels: term.levels.clone(),
        })
    }

    pub(crate) fn effect_count(&self) -> usize {
        self.level_count * self.terms.len()
    }

    /// Like `1|g` or `x|g`.
    pub(crate) fn effect_name(&self, column: usize) -> String {
        format!("{}|{}", self.short_name(column), self.group)
    }

    fn short_name(&self, column: usize) -> &str {
        if self.terms[column] == "(Intercept)" { "1" } else { &self.terms[column] }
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
