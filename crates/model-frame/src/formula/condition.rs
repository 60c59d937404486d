use super::{Expression, parser};
use crate::FormulaError;

/// A statement about one row, such as `dose > 0 & site != "north"`. It may use all that `I()` may in a
/// [`Formula`](crate::Formula).
#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    pub(crate) expression: Expression,
}

impl Condition {
    /// Parses `text`.
    ///
    /// # Errors
    /// It fails with a [`FormulaError`] that marks the place.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        let text = text.replace(['\n', '\r', '\t'], " ");
        match parser::parse_condition(&text) {
            Ok(expression) => Ok(Self { expression }),
            Err((problem, position)) => Err(FormulaError { problem, formula: text, position }),
        }
    }

    /// Returns the names of its columns, as they were typed.
    pub fn column_names(&self) -> Vec<&str> {
        self.expression.columns()
    }
}
