//! Whether the data alone determine a regression's coefficients.

use nalgebra::DMatrix;

use crate::algebra::factorization::{invert_factor, triangular_factor};
use crate::regression::binary::check_overlap;
use crate::{Design, ModelError, Prior};

impl Design<'_> {
    /// Checks that no column is a combination of others, in time O(np²). If one is, only a proper
    /// prior gives a posterior, and it alone decides how those columns share their effect.
    ///
    /// # Errors
    /// It fails with [`ModelError::SingularDesign`].
    pub fn check_rank(self) -> Result<(), ModelError> {
        let rows = self.rows().map(|row| row.iter().copied());
        invert_factor(&triangular_factor(self.column_count(), rows)).map(drop)
    }

    /// Returns the upper triangular matrix R for which RᵀR is DᵀD plus the prior's precision, one row
    /// after another. In the coordinates R·β, the columns' units and offsets are gone.
    ///
    /// # Errors
    /// Its errors include [`ModelError::SingularDesign`], if R has no inverse.
    pub fn triangular_factor(self, prior: &Prior) -> Result<Vec<f64>, ModelError> {
        let columns = self.column_count();
        let root = prior.for_columns(columns)?.map(|normal| normal.whitening.clone());
        let factor = self.factor_with(&root.unwrap_or_else(|| DMatrix::zeros(0, columns)));
        invert_factor(&factor).map(|_| factor.transpose().as_slice().to_vec())
    }

    /// Checks the rank, and that no combination of columns separates the outcomes of a 0/1
    /// `response`. If one does, only a proper prior keeps its coefficients finite.
    ///
    /// # Errors
    /// Its errors include [`ModelError::SingularDesign`] and [`ModelError::Separated`].
    pub fn check_overlap(self, response: &[f64]) -> Result<(), ModelError> {
        self.check_response(response)?;
        // More rows can only add to the overlap, so a few of them often settle it.
        if let Some(chosen) = self.telling_rows(response) {
            let values: Vec<f64> =
                chosen.iter().filter_map(|&at| self.rows().nth(at)).flatten().copied().collect();
            let outcomes: Vec<f64> = chosen.iter().map(|&at| response[at]).collect();
            if check_overlap(Design::from_rows(self.column_count(), &values)?, &outcomes).is_ok() {
                return Ok(());
            }
        }
        check_overlap(self, response)
    }

    /// Of each outcome, rows at even steps, and those at the ends of each column, which hold the rare
    /// levels. None if that would be most of them, or if the response is not binary.
    fn telling_rows(self, response: &[f64]) -> Option<Vec<usize>> {
        let (columns, mut chosen) = (self.column_count(), Vec::new());
        let wanted = 200 + 20 * columns;
        if self.row_count() < 4 * wanted || response.iter().any(|&y| y != 0.0 && y != 1.0) {
            return None;
        }
        for outcome in [0.0, 1.0] {
            let rows = || self.rows().enumerate().filter(|&(at, _)| response[at] == outcome);
            let mut ends = vec![[(f64::INFINITY, 0), (f64::NEG_INFINITY, 0)]; columns];
            for (at, row) in rows() {
                for ([least, most], &value) in ends.iter_mut().zip(row) {
                    *least = if value < least.0 { (value, at) } else { *least };
                    *most = if value > most.0 { (value, at) } else { *most };
                }
            }
            chosen.extend(ends.as_flattened().iter().map(|&(_, at)| at));
            chosen.extend(rows().map(|(at, _)| at).step_by(rows().count() / wanted + 1));
        }
        Some(chosen)
    }
}
