//! The density of a regression without groups, in the form that is quickest for its law.

use gibbs_models::ModelError;

use crate::modes::{Anchor, highest_mode};
use crate::regression::Response;
use crate::{BinaryRegression, Law, LogDensity, Regression, RegressionModel};

impl RegressionModel<'_> {
    /// Makes the posterior without group terms.
    ///
    /// # Errors
    /// Its errors include [`ModelError::InvalidObservation`], [`ModelError::PerfectFit`], [`ModelError::TwoModes`] and,
    /// under a flat prior, those of [`Observations::check_identified`](crate::Observations::check_identified).
    pub fn density(&self) -> Result<Box<dyn LogDensity + Send>, ModelError> {
        if let Response::Tabled(law @ (Law::Logistic | Law::Probit)) = self.response
            && self.observations.is_plain()
        {
            return Ok(Box::new(self.binary(law)?));
        }
        self.check()?;
        if let Response::Normal { .. } = self.response {
            return Ok(Box::new(self.collapsed()?));
        }
        let (mut regression, _) = Regression::of(self, 1.0)?;
        let anchor = self.spread_prior.map(|prior| Anchor::of_spread(regression.columns, prior));
        if self.may_have_two_modes()
            && let Some(higher) = highest_mode(
                &regression,
                &regression.start,
                &regression.penalty,
                anchor.as_slice(),
            )?
        {
            regression.start = higher;
        }
        Ok(Box::new(regression))
    }

    fn binary(&self, law: Law) -> Result<BinaryRegression, ModelError> {
        self.check_priors()?;
        let Self { observations, prior, degrees, .. } = self;
        let mut binary =
            BinaryRegression::new(law, observations.design, observations.response, prior, degrees)?;
        if self.may_have_two_modes() {
            binary.start =
                highest_mode(&binary, &vec![0.0; binary.dimension()], &binary.penalty, &[])?;
        }
        Ok(binary)
    }
}
