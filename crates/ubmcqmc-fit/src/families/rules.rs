use gibbs_models::{ModelError, RegressionScratch, Sampler, Settings};
use metropolis_models::{GroupTerm, GroupedRegression, LogDensity, Observations};
use model_frame::{Frame, FrameOptions};

use super::{Link, Noise};
use crate::messages::Notes;
use crate::problem::{Description, Numbers, PriorScale, Statement};
use crate::{Block, Error, Setting, Specification};

pub(crate) type GibbsSampler = Box<dyn Sampler<Scratch = RegressionScratch> + Send>;

pub(crate) type Density = Box<dyn LogDensity + Send>;
pub(crate) type MakeDensity = fn(&Description, &Numbers) -> Result<Density, ModelError>;

/// What the rest of the crate may ask of a family.
pub(crate) trait Rules: Sync {
    fn name(&self) -> &'static str;

    fn aliases(&self) -> &'static [&'static str];

    /// Of the options that only some families take, those that this one does.
    fn own_settings(&self) -> &'static [Setting];

    /// Says how the response is to be read.
    fn adjust_frame(&self, _options: &mut FrameOptions, _given: &Specification) {}

    /// Fills in what only this family states of a model.
    fn adjust_statement(&self, _model: &mut Statement, _frame: &Frame, _given: &Specification) {}

    /// Checks the response, and codes it as the samplers take it.
    fn response(
        &self,
        frame: &Frame,
        given: &Specification,
        notes: &mut Notes<'_>,
    ) -> Result<Response, Error>;

    /// What the default prior is scaled by.
    fn prior_scale(&self, frame: &Frame) -> PriorScale;

    /// How far a group effect is expected to move the linear predictor.
    fn group_unit(&self, _: PriorScale) -> f64 {
        1.0
    }

    /// The parameters that follow the coefficients.
    fn further_parameters(&self, _model: &Statement) -> Vec<(String, Block)> {
        Vec::new()
    }

    /// Whether the data alone determine the coefficients.
    fn check_identified(
        &self,
        description: &Description,
        numbers: &Numbers,
    ) -> Result<(), ModelError>;

    /// Says what a level's rows have in common, if a response that is `value` in all of them leaves the
    /// level's coefficient no bound. It follows the name of the response.
    fn extreme(&self, _frame: &Frame, _value: f64) -> Option<&'static str> {
        None
    }

    /// The model `is_plain` if it has no trials, weights or offset.
    fn has_gibbs(&self, _is_plain: bool) -> bool {
        false
    }

    /// It is called only if the model has one.
    fn gibbs_sampler(
        &self,
        _: &Description,
        _: &Numbers,
        _: &Settings,
    ) -> Result<GibbsSampler, ModelError> {
        Err(ModelError::InvalidStart("this model has no Gibbs sampler"))
    }

    /// None if the family has no Metropolis sampler.
    fn density(&self) -> Option<MakeDensity>;

    /// The posterior of a model with group terms.
    fn grouped(
        &self,
        description: &Description,
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
    ) -> Result<GroupedRegression, ModelError>;

    /// Is called before the first such posterior is made, and may refuse the terms or warn of them.
    fn check_groups(&self, _: &Description, _: &mut Notes<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// Makes the Gibbs sampler of a new problem. It may refuse a posterior that cannot be summarized,
    /// and fill in priors that the data decide.
    fn first_gibbs_sampler(
        &self,
        draft: Draft<'_>,
        _notes: &mut Notes<'_>,
    ) -> Result<GibbsSampler, Error> {
        let Draft { description, numbers, explain } = draft;
        self.gibbs_sampler(description, numbers, &description.gibbs_settings()).map_err(explain)
    }

    fn link(&self) -> Link;

    fn noise(&self) -> Noise;

    /// A clause to follow "the sampler mixes slowly".
    fn cause_of_slow_mixing(&self, description: &Description) -> String;
}

#[derive(Default)]
pub(crate) struct Response {
    pub(crate) values: Vec<f64>,
    /// Empty unless the response is a `cbind()`.
    pub(crate) trials: Vec<f64>,
    /// The value that is coded as 1, if the response is an outcome of two.
    pub(crate) event: Option<String>,
}

/// A problem whose frame is still at hand, so that errors can name its columns and lines.
pub(crate) struct Draft<'a> {
    pub(crate) description: &'a mut Description,
    pub(crate) numbers: &'a Numbers,
    pub(crate) explain: &'a dyn Fn(ModelError) -> Error,
}
