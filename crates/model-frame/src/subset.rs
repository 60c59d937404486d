//! Leaves out the rows of a table that fail a condition.

use crate::evaluate::{Evaluator, Scalings, invalid};
use crate::selection::Selection;
use crate::{Condition, FrameError, Table};

impl Table {
    /// Makes every later [`Frame`](crate::Frame) pass over the rows in which `condition` does not hold, as if the table
    /// lacked them. Returns how many of those lack a value that the condition needs.
    ///
    /// # Errors
    /// It fails if a column is absent or cannot be read, and with [`FrameError::InvalidTerm`] if the condition is no
    /// truth or holds in no row.
    pub fn keep_rows(&mut self, condition: &Condition) -> Result<usize, FrameError> {
        let expression = &condition.expression;
        let selection = &Selection::complete_in(self, expression.columns())?;
        let truths = Evaluator { selection, scalings: &mut Scalings::new(), is_fit: true }
            .numbers(expression)?;
        if let Some(at) = truths.iter().position(|&it| it != 0.0 && it != 1.0) {
            let problem = format!(
                "it is {} on line {}, and not true or false; compare it, as in dose > 0",
                truths[at],
                selection.line(at)
            );
            return Err(invalid(expression, problem));
        } else if !truths.contains(&1.0) {
            return Err(invalid(
                expression,
                "it holds in no row, so nothing is left to fit; loosen it",
            ));
        }
        let undecided = self.row_count() - self.excluded_rows.len() - truths.len();
        let mut is_kept = vec![false; self.row_count()];
        selection.rows.iter().zip(truths).for_each(|(&row, truth)| is_kept[row] = truth == 1.0);
        self.excluded_rows = (0..is_kept.len()).filter(|&row| !is_kept[row]).collect();
        Ok(undecided)
    }
}
