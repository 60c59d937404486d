//! Whether the data alone determine a regression's parameters.
//!
//! They do unless some direction lowers no row's likelihood. For each law, that is the question of
//! separation in a binary regression whose rows say which ways each predictor is held back.

use gibbs_models::{Design, ModelError};

use super::merging::Merged;
use super::{Law, Observations};

/// More rows can only add to the overlap, so about this many for each column are tried first.
const TRIED_ROWS_PER_COLUMN: usize = 200;

impl Observations<'_> {
    /// Checks that a flat prior would give a posterior under `law`. It would not if, say, all the counts of
    /// one level were zero. Only a proper prior then keeps that level's coefficient finite.
    ///
    /// # Errors
    /// Its errors include [`ModelError::SingularDesign`] and [`ModelError::Separated`].
    pub fn check_identified(&self, law: Law) -> Result<(), ModelError> {
        self.check(law)?;
        let stride = self.len() / (TRIED_ROWS_PER_COLUMN * self.design.column_count());
        if stride > 1 && self.check_rows(law, (0..self.len()).step_by(stride)).is_ok() {
            return Ok(());
        }
        let sides = |row: usize| match law {
            Law::Ordinal(_) => [self.response[row], 0.0],
            Law::Logistic | Law::Probit => {
                [self.response[row].min(1.0), self.failures(row).min(1.0)]
            }
            Law::Poisson | Law::NegativeBinomial(_) => [self.response[row].min(1.0), 1.0],
        };
        self.design.check_rank()?;
        self.check_rows(
            law,
            Merged::new(self.len(), |row| (self.row(row), sides(row))).firsts.into_iter(),
        )
    }

    fn check_rows(&self, law: Law, rows: impl Iterator<Item = usize>) -> Result<(), ModelError> {
        let columns = self.design.column_count();
        let gaps = if let Law::Ordinal(categories) = law { categories - 2 } else { 0 };
        let (mut values, mut outcomes) = (Vec::new(), Vec::new());
        for row in rows {
            let y = self.response[row];
            let can_be_more = match law {
                Law::Logistic | Law::Probit => self.failures(row) > 0.0,
                Law::Poisson | Law::NegativeBinomial(_) => true,
                Law::Ordinal(categories) => y + 1.0 < categories as f64,
            };
            for outcome in
                [(y > 0.0).then_some(1.0), can_be_more.then_some(0.0)].into_iter().flatten()
            {
                // Each cut point but the first has a column for its distance from the first.
                let distances = (1..=gaps).map(|cut| -f64::from(cut as f64 == y - outcome));
                values.extend(self.row(row).iter().copied().chain(distances));
                outcomes.push(outcome);
            }
        }
        match Design::from_rows(columns + gaps, &values)?.check_overlap(&outcomes) {
            Err(ModelError::Separated { columns: mut involved }) => {
                involved.retain(|&column| column < columns);
                Err(ModelError::Separated { columns: involved })
            }
            // The design has its full rank, so this is rounding in a direction that is all but free.
            Err(ModelError::SingularDesign { column, .. }) if column >= columns => {
                Err(ModelError::Separated { columns: (0..columns).collect() })
            }
            other => other,
        }
    }
}
