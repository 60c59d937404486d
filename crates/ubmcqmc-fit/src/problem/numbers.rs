use gibbs_models::{Design, ModelError};

/// The bulk of a problem, which a summary does not need. Designs are one row after another.
#[derive(Debug)]
pub(crate) struct Numbers {
    pub(crate) design: Vec<f64>,
    pub(crate) response: Vec<f64>,
    /// Of the new rows that are complete.
    pub(crate) new_design: Vec<f64>,
}

impl Numbers {
    pub(crate) fn design(&self) -> Result<Design<'_>, ModelError> {
        Design::from_rows(self.design.len() / self.response.len().max(1), &self.design)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        self.design.iter().chain(&self.response).chain(&self.new_design).copied()
    }
}
