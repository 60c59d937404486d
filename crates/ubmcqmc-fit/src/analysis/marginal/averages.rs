//! A predictor's marginal effects at eight draws at once.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};

use crate::Problem;
use crate::analysis::rows::Design;
use crate::derived::ZERO;
use crate::families::Support;
use crate::problem::{NewNumbers, Variation};

const CHUNK_ROWS: usize = 256;

/// Each change has one effect on the mean response, or else one on the probability of each category.
pub(super) struct Averages<'a> {
    variation: &'a Variation,
    cases: Vec<Design<'a>>,
    /// Of each row in the average. They add up to 1.
    pub(super) shares: Vec<f64>,
    categories: &'a [String],
}

impl<'a> Averages<'a> {
    /// A row counts once for each of its trials.
    pub(super) fn new(
        Problem { description, numbers, .. }: &'a Problem,
        variation: &'a Variation,
    ) -> Self {
        let has_trials = description.model.family.law().support() == Support::Successes;
        let count =
            |row: usize| numbers.weight(row) * if has_trials { numbers.size(row) } else { 1.0 };
        let total: f64 = (0..description.rows).map(count).sum();
        Self {
            variation,
            cases: variation
                .cases
                .iter()
                .map(|it| Design::new(description, it, description.rows))
                .collect(),
            shares: (0..description.rows).map(|row| count(row) / total).collect(),
            categories: description.model.categories(),
        }
    }

    pub(super) fn names(&self) -> Vec<String> {
        let of_change = |name: &String| match self.categories {
            [] => vec![name.clone()],
            all => all.iter().map(|category| format!("{name}|{category}")).collect(),
        };
        self.variation.changes.iter().flat_map(|it| of_change(&it.name)).collect()
    }

    /// Of one draw, in multiply-adds.
    pub(super) fn cost(&self) -> u64 {
        let of_case = |it: &NewNumbers| {
            2 * it.design.len() + 40 * self.shares.len() * self.categories.len().max(1)
        };
        self.variation.cases.iter().map(of_case).sum::<usize>() as u64
    }

    pub(super) fn at(&self, draw: &[Lanes]) -> Vec<Lanes> {
        let margins = self.cases[0].margin_count();
        let mut sums = vec![ZERO; self.variation.changes.len() * margins];
        for first in (0..self.shares.len()).step_by(CHUNK_ROWS) {
            let rows = first..self.shares.len().min(first + CHUNK_ROWS);
            let before = self.cases[0].means(rows.clone(), draw);
            for ((change, case), sums) in
                self.variation.changes.iter().zip(&self.cases[1..]).zip(sums.chunks_mut(margins))
            {
                for (index, (after, before)) in
                    case.means(rows.clone(), draw).iter().zip(&before).enumerate()
                {
                    let row = first + index / margins;
                    let factor = self.shares[row] / change.steps.get(row).unwrap_or(&1.0);
                    let sum = &mut sums[index % margins];
                    *sum = from_fn(|lane| sum[lane] + factor * (after[lane] - before[lane]));
                }
            }
        }
        if self.categories.is_empty() {
            return sums;
        }
        // The margins are the probabilities of being at most each category but the last.
        let of_category = |up_to: &[Lanes], category: usize| -> [f64; LANES] {
            let [upper, lower] = [Some(category), category.checked_sub(1)]
                .map(|it| *it.and_then(|it| up_to.get(it)).unwrap_or(&ZERO));
            from_fn(|lane| upper[lane] - lower[lane])
        };
        sums.chunks(margins)
            .flat_map(|up_to| (0..=margins).map(move |it| of_category(up_to, it)))
            .collect()
    }
}
