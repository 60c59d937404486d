/// Why a formula could not be parsed. It prints the formula with a mark under the place.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{problem}\n  {formula}\n  {:>width$}", "^", width = (position + 1).min(10_000))]
pub struct FormulaError {
    pub(crate) problem: String,
    pub(crate) formula: String,
    pub(crate) position: usize,
}

impl FormulaError {
    /// Returns the number of characters before the problem.
    pub fn position(&self) -> usize {
        self.position
    }
}
