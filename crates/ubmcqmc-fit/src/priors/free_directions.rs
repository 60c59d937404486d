//! The ways in which the parameters can grow without bound while the likelihood stays put.

use gibbs_models::{Design, ModelError};
use nalgebra::DMatrix;

use crate::parameters::Distribution;
use crate::problem::{Description, GroupRows, Numbers};

/// A column counts as 0 if less than this share of its parts is left.
const ROUNDING: f64 = 1e-10;

/// The design, with a column for each thing that has a prior of its own. Cut points share the first.
pub(super) struct PriorDesign<'a> {
    description: &'a Description,
    numbers: &'a Numbers,
    /// From those things to the design's coefficients.
    basis: DMatrix<f64>,
    /// Of each column's prior.
    pub(super) laws: Vec<Distribution>,
}

impl<'a> PriorDesign<'a> {
    pub(super) fn new(description: &'a Description, numbers: &'a Numbers) -> Option<Self> {
        let linear = description.parameters.linear();
        let first = description.model.first_column();
        let slopes = description.column_sds.len() - first;
        let combinations = DMatrix::from_row_slice(
            linear.len(),
            linear.len(),
            &description.parameters.combinations(),
        );
        let mut basis = DMatrix::identity(first + slopes, first + slopes);
        let of_slopes = combinations.view((0, 0), (slopes, slopes)).into_owned().try_inverse()?;
        basis.view_mut((first, first), (slopes, slopes)).copy_from(&of_slopes);
        let laws = linear.iter().map(|it| it.prior.law);
        let of_cuts =
            laws.clone().skip(slopes).min_by(|a, b| a.tail_index().total_cmp(&b.tail_index()));
        Some(Self {
            description,
            numbers,
            basis,
            laws: of_cuts.into_iter().chain(laws.take(slopes)).collect(),
        })
    }

    pub(super) fn flat_columns(&self) -> Vec<usize> {
        (0..self.laws.len()).filter(|&column| self.laws[column] == Distribution::Flat).collect()
    }

    fn column(&self, column: usize) -> Vec<f64> {
        let weights = self.basis.column(column);
        let entry = |row: &[f64]| {
            let parts = row.iter().zip(&weights).map(|(value, weight)| value * weight);
            let sum: f64 = parts.clone().sum();
            if sum.abs() > ROUNDING * parts.map(f64::abs).sum::<f64>() { sum } else { 0.0 }
        };
        self.numbers.design.chunks(self.laws.len()).map(entry).collect()
    }

    /// Whether the data hold these columns' coefficients while all others stay fixed. Cut points always move.
    pub(super) fn check_identified(&self, columns: &[usize]) -> Result<(), ModelError> {
        let first = self.description.model.first_column();
        let chosen =
            Vec::from_iter((0..first).chain(columns.iter().copied().filter(|&it| it >= first)));
        if chosen.is_empty() {
            return Ok(());
        }
        let values = Vec::from_iter(chosen.iter().map(|&it| self.column(it)));
        let rows =
            (0..self.description.rows).flat_map(|row| values.iter().map(move |column| column[row]));
        let design = Vec::from_iter(rows);
        self.numbers
            .check_identified(&self.description.model, Design::from_rows(chosen.len(), &design)?)
    }

    /// For each level of a term, whether its rows hold its effect in this `column` back both ways.
    pub(super) fn bounded_levels(&self, term: usize, column: usize) -> Vec<bool> {
        let model = &self.description.model;
        let GroupRows { levels, design } = &self.numbers.groups[term];
        let width = model.groups[term].terms.len();
        let mut is_held = vec![[false; 2]; model.groups[term].level_count];
        for (row, &level) in levels.iter().enumerate() {
            let value = design[row * width + column];
            let last_category = model.categories().len().checked_sub(1).map(|it| it as f64);
            let top = last_category.unwrap_or(self.numbers.size(row));
            let open_ends = model.family.law().support().open_ends(self.numbers.response[row], top);
            for (side, is_open) in open_ends.into_iter().enumerate() {
                is_held[level as usize][side ^ usize::from(value < 0.0)] |=
                    value != 0.0 && !is_open;
            }
        }
        is_held.into_iter().map(|it| it == [true; 2]).collect()
    }

    /// How many independent combinations of the flat columns and some `others` the effects in this `column` can mimic,
    /// within the levels that are `bounded`.
    pub(super) fn absorbed_count(
        &self,
        term: usize,
        column: usize,
        bounded: &[bool],
        others: Vec<Vec<f64>>,
    ) -> usize {
        let levels = &self.numbers.groups[term].levels;
        let own = self.group_column(term, column);
        let left_over = |values: Vec<f64>| {
            let mut sums = vec![[0.0; 2]; bounded.len()];
            for (row, &level) in levels.iter().enumerate() {
                sums[level as usize][0] += own[row] * values[row];
                sums[level as usize][1] += own[row] * own[row];
            }
            let length = values.iter().fold(f64::MIN_POSITIVE, |sum, it| sum.hypot(*it));
            let residual = |(row, &level): (usize, &u32)| {
                let [product, square] = sums[level as usize];
                if bounded[level as usize] {
                    (values[row] - own[row] * product / square) / length
                } else {
                    0.0
                }
            };
            Vec::from_iter(levels.iter().enumerate().map(residual))
        };
        let columns = self.flat_columns().into_iter().map(|it| self.column(it)).chain(others);
        let residuals = Vec::from_iter(columns.flat_map(left_over));
        let count = residuals.len() / levels.len();
        if count == 0 {
            0
        } else {
            count - DMatrix::from_vec(levels.len(), count, residuals).rank(ROUNDING)
        }
    }

    pub(super) fn group_column(&self, term: usize, column: usize) -> Vec<f64> {
        let width = self.description.model.groups[term].terms.len();
        self.numbers.groups[term].design.iter().skip(column).step_by(width).copied().collect()
    }
}
