//! The statistics by which a table is compared with replicated ones.

use crate::families::Support;
use crate::problem::Statement;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Statistic {
    Zeros,
    Mean,
    Sd,
    Least,
    Greatest,
    /// The share of the rows in one category.
    Share(usize),
}

/// Of one table. With trials, each value is the share of successes.
#[derive(Clone)]
pub(super) struct Sums {
    total: f64,
    mean: f64,
    squares: f64,
    zeros: f64,
    range: [f64; 2],
}

impl Sums {
    pub(super) const EMPTY: Self =
        Self { total: 0.0, mean: 0.0, squares: 0.0, zeros: 0.0, range: [f64::MAX, f64::MIN] };

    pub(super) fn add(&mut self, value: f64, weight: f64) {
        let gap = value - self.mean;
        self.total += weight;
        self.mean += gap * weight / self.total;
        self.squares += weight * gap * (value - self.mean);
        self.zeros += weight * f64::from(value == 0.0);
        self.range = [self.range[0].min(value), self.range[1].max(value)];
    }

    pub(super) fn variance(&self) -> f64 {
        self.squares.max(0.0) / self.total
    }

    pub(super) fn total(&self) -> f64 {
        self.total
    }

    pub(super) fn range(&self) -> [f64; 2] {
        self.range
    }
}

impl Statistic {
    pub(super) fn all_of(model: &Statement) -> Vec<Self> {
        let of_any = [Self::Mean, Self::Sd, Self::Least, Self::Greatest];
        match model.family.law().support() {
            Support::Real | Support::Positive | Support::UnitInterval => of_any.into(),
            // The mean of a binary response says all that the others would.
            Support::Successes if model.failures.is_none() => vec![Self::Mean],
            Support::Counts | Support::Successes => {
                [Self::Zeros].into_iter().chain(of_any).collect()
            }
            Support::Categories => (0..model.categories().len()).map(Self::Share).collect(),
        }
    }

    /// `shares` are those of the table's histogram.
    pub(super) fn of(self, sums: &Sums, shares: &[f64]) -> f64 {
        match self {
            Self::Zeros => sums.zeros / sums.total,
            Self::Mean => sums.mean,
            Self::Sd => (sums.squares.max(0.0)
                / if sums.total > 1.5 { sums.total - 1.0 } else { sums.total })
            .sqrt(),
            Self::Least => sums.range[0],
            Self::Greatest => sums.range[1],
            Self::Share(category) => shares[category],
        }
    }

    pub(super) fn name(self, model: &Statement) -> String {
        match self {
            Self::Zeros => "share_of_zeros".to_owned(),
            Self::Mean => "mean".to_owned(),
            Self::Sd => "sd".to_owned(),
            Self::Least => "min".to_owned(),
            Self::Greatest => "max".to_owned(),
            Self::Share(category) => format!("share[{}]", model.categories()[category]),
        }
    }
}
