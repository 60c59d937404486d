use gibbs_models::{Design, MeanResponse, ModelError};

use super::AnySampler;
use crate::{Error, ErrorKind, Problem};

/// A sampler, with the function whose expectations are the predictions.
pub(crate) struct Model {
    pub(crate) sampler: AnySampler,
    pub(crate) predictions: Option<MeanResponse>,
}

impl Model {
    pub(crate) fn new(sampler: AnySampler, problem: &Problem) -> Result<Self, Error> {
        let Problem { description, numbers, .. } = problem;
        let predictions = description.new_rows.as_ref().map(|_| {
            let design = Design::from_rows(description.column_sds.len(), &numbers.new_design)?;
            MeanResponse::new(&sampler, design, description.model.family.rules().link())
        });
        let failure = |error: ModelError| ErrorKind::Model.because(error.to_string());
        Ok(Self { predictions: predictions.transpose().map_err(failure)?, sampler })
    }
}
