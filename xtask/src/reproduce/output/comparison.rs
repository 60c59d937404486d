//! The verdict on one printed number.

use std::fmt;

use super::findings::{Cell, Row, Table, Value};
use super::printed::{Entry, Printed};
use crate::measured::Measured;
use crate::reproduce::sizes::Sizes;

/// Among some 250 comparisons, chance alone takes about one past this.
pub(super) const MOST_STANDARD_ERRORS: f64 = 3.0;
/// A factor or a rate that is further than this from the paper's is listed, whatever its noise.
pub(super) const NOTABLE_FACTOR_SHARE: f64 = 0.3;
pub(super) const NOTABLE_RATE_GAP: f64 = 0.1;

pub(super) struct Comparison<'a> {
    pub printed: &'a Entry,
    /// Ours less the paper's, in combined standard errors. Times and settings have none.
    pub score: Option<f64>,
    /// Whether it differs, or is far enough off to need a word.
    pub is_gap: bool,
    uncompared: &'static str,
}

impl<'a> Comparison<'a> {
    pub fn new(all: &'a Printed, table: &Table, row: &Row, cell: &Cell) -> Option<Self> {
        Self::of(&cell.value, all, table, row, cell)
    }

    /// The same for what the cell would be with the slip.
    pub fn with_slip(all: &'a Printed, table: &Table, row: &Row, cell: &Cell) -> Option<Self> {
        Self::of(cell.with_slip.as_ref()?, all, table, row, cell)
    }

    fn of(value: &Value, all: &'a Printed, table: &Table, row: &Row, cell: &Cell) -> Option<Self> {
        let printed = all.get(table, row, &cell.column)?;
        let cvs: Vec<f64> = cell
            .cv_columns
            .iter()
            .filter_map(|column| Some(all.get(table, row, column)?.number))
            .collect();
        let score = value.measured().map(|ours| score(ours, printed, &cvs));
        let is_far = match value {
            Value::Factor(ours) => (ours.value / printed.number - 1.0).abs() > NOTABLE_FACTOR_SHARE,
            Value::Rate(ours) => (ours.value - printed.number).abs() > NOTABLE_RATE_GAP,
            _ => false,
        };
        let uncompared =
            if matches!(value, Value::Setting(_)) { "setting" } else { "not compared" };
        let comparison = Self { printed, score, is_gap: is_far, uncompared };
        Some(Self { is_gap: is_far || comparison.differs(), ..comparison })
    }

    pub fn differs(&self) -> bool {
        self.score.is_some_and(|score| score.is_nan() || score.abs() > MOST_STANDARD_ERRORS)
    }

    pub fn verdict(&self) -> &'static str {
        match self.score {
            None => self.uncompared,
            Some(_) if self.differs() => "differs",
            Some(_) => "agrees",
        }
    }
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let emphasis = if self.differs() { "**" } else { "" };
        write!(formatter, "{emphasis}{}{emphasis}", self.verdict())?;
        self.score.map_or(Ok(()), |score| write!(formatter, " ({score:+.1})"))
    }
}

/// The noise of a positive quantity grows with it, so those are compared by their logs.
fn score(ours: Measured, printed: &Entry, printed_cvs: &[f64]) -> f64 {
    let rounding = printed.half_unit / 3_f64.sqrt();
    if ours.value <= 0.0 || printed.number <= 0.0 {
        return (ours.value - printed.number) / ours.error.hypot(ours.paper_error).hypot(rounding);
    }
    let paper_noise = match printed_cvs {
        [] => ours.paper_error / ours.value,
        cvs => {
            (cvs.iter().map(|cv| cv * cv).sum::<f64>() / Sizes::FULL.appendix.repeats as f64).sqrt()
        }
    };
    let noise = (ours.error / ours.value).hypot(paper_noise).hypot(rounding / printed.number);
    (ours.value / printed.number).ln() / noise
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn entry(number: f64, half_unit: f64) -> Entry {
        Entry { text: String::new(), number, half_unit, cause: None }
    }

    #[test]
    fn a_score_counts_both_sides_and_the_rounding() {
        let ours = Measured { value: 20.0, error: 0.6, paper_error: 0.8 };
        let printed = entry(20.0 / 0.1_f64.exp(), 0.0);
        assert_relative_eq!(score(ours, &printed, &[]), 0.1 / 0.05, epsilon = 1e-12);
        assert_relative_eq!(
            score(ours, &printed, &[1.2, 0.9]),
            0.1 / 0.03_f64.hypot(0.3),
            epsilon = 1e-12
        );
        assert_relative_eq!(
            score(Measured::new(-0.9, 0.0), &entry(-1.0, 0.05), &[]),
            12_f64.sqrt(),
            epsilon = 1e-12
        );
    }

    #[test]
    fn verdicts_follow_the_score_and_far_values_are_gaps() {
        let all = Printed::load().unwrap();
        let printed = all.find(["linear", "Boston 2^10", "ubMCQMC-H RRF"]).unwrap().number;
        let judge = |ratio: f64, noise: f64| {
            let mut table = Table::new("linear", "", "");
            let ours = Measured::new(1.0, noise) * (ratio * printed);
            table.row("Boston 2^10".into()).cell("ubMCQMC-H RRF", Value::Factor(ours));
            let (row, cell) = table.cells().next().unwrap();
            Comparison::new(&all, &table, row, cell).map(|it| (it.verdict(), it.is_gap)).unwrap()
        };
        assert_eq!(judge(1.2, 0.05), ("agrees", false));
        assert_eq!(judge(1.2, 0.04), ("differs", true));
        assert_eq!(judge(0.6, 0.3), ("agrees", true));
        assert_eq!(judge(f64::NAN, 0.3), ("differs", true));
    }
}
