//! Whether the data alone determine a regression's coefficients.

use crate::algebra::factorization::{invert_factor, triangular_factor};
use crate::regression::binary::check_overlap;
use crate::{Design, ModelError};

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

    /// Checks the rank, and that no combination of columns separates the outcomes of a 0/1
    /// `response`. If one does, only a proper prior keeps its coefficients finite.
    ///
    /// # Errors
    /// Its errors include [`ModelError::SingularDesign`] and [`ModelError::Separated`].
    pub fn check_overlap(self, response: &[f64]) -> Result<(), ModelError> {
        check_overlap(self, response)
    }
}
