use std::sync::Arc;

use gibbs_models::{ModelError, Prior, PriorLaw, SpreadPrior};

use super::{Law, Observations, RowLaw};

/// A regression as its rows, the law of a response and the priors. It makes a [density](Self::density), or with group
/// terms a [`GroupedRegression`](crate::GroupedRegression).
///
/// A *spread* is the variance of a normal response, or a dispersion. It is the last parameter.
#[derive(Debug, Clone)]
#[must_use]
pub struct RegressionModel<'a> {
    pub(crate) observations: Observations<'a>,
    pub(crate) response: Response,
    pub(crate) prior: Prior,
    /// Empty unless some are finite.
    pub(crate) degrees: Vec<f64>,
    pub(crate) spread_prior: Option<SpreadPrior>,
}

#[derive(Debug, Clone)]
pub(crate) enum Response {
    Tabled(Law),
    Normal { has_variance: bool },
    Rows { law: Arc<dyn RowLaw>, level: f64 },
}

impl<'a> RegressionModel<'a> {
    /// Takes one of this crate's laws. The `prior` is that of the coefficients, and of any cut points.
    pub fn new(law: Law, observations: Observations<'a>, prior: &Prior) -> Self {
        let model = Self::of(Response::Tabled(law), observations, prior);
        match law {
            Law::NegativeBinomial(mean) => {
                model.with_spread_prior(SpreadPrior::Itself(PriorLaw::Exponential {
                    rate: mean.recip(),
                }))
            }
            Law::Logistic | Law::Probit | Law::Poisson | Law::Ordinal(_) => model,
        }
    }

    /// Takes a normal response. A row's variance is the spread over its [precision](Observations::with_precisions).
    /// Without a prior on the spread, one is scaled to the data as in
    /// [`GroupedRegression::linear`](crate::GroupedRegression::linear).
    pub fn normal(observations: Observations<'a>, prior: &Prior) -> Self {
        Self::of(Response::Normal { has_variance: true }, observations, prior)
    }

    /// Takes a normal response with no spread. A row's variance is one over its precision.
    pub fn normal_with_known_variances(observations: Observations<'a>, prior: &Prior) -> Self {
        Self::of(Response::Normal { has_variance: false }, observations, prior)
    }

    /// Takes a law of your own, which has a dispersion if you give the spread a prior. The search for the mode
    /// begins with every linear predictor near `level`, apart from its offset.
    pub fn of_rows(
        law: Arc<dyn RowLaw>,
        level: f64,
        observations: Observations<'a>,
        prior: &Prior,
    ) -> Self {
        Self::of(Response::Rows { law, level }, observations, prior)
    }

    fn of(response: Response, observations: Observations<'a>, prior: &Prior) -> Self {
        Self {
            observations,
            response,
            prior: prior.clone(),
            degrees: Vec::new(),
            spread_prior: None,
        }
    }

    /// Turns the independent normal laws of [`Prior::on_combinations`] into t laws with the same locations and
    /// scales. One whose degrees of freedom are infinite stays normal.
    pub fn with_degrees_of_freedom(self, degrees: &[f64]) -> Self {
        let is_normal = degrees.iter().all(|&it| it == f64::INFINITY);
        Self { degrees: if is_normal { Vec::new() } else { degrees.to_vec() }, ..self }
    }

    /// Sets the prior of the spread.
    pub fn with_spread_prior(self, prior: SpreadPrior) -> Self {
        Self { spread_prior: Some(prior), ..self }
    }

    pub(crate) fn has_spread(&self) -> bool {
        match self.response {
            Response::Tabled(law) => matches!(law, Law::NegativeBinomial(_)),
            Response::Normal { has_variance } => has_variance,
            Response::Rows { .. } => self.spread_prior.is_some(),
        }
    }

    /// Other modes are sought where a prior is heavy-tailed or not the usual one, and for laws of which nothing is known.
    pub(crate) fn may_have_two_modes(&self) -> bool {
        let has_usual_spread = match (&self.response, self.spread_prior) {
            (Response::Rows { .. }, _) => false,
            (Response::Tabled(_), Some(prior)) => {
                matches!(prior, SpreadPrior::Itself(PriorLaw::Exponential { .. }))
            }
            (Response::Normal { .. }, Some(prior)) => {
                matches!(prior, SpreadPrior::Itself(PriorLaw::InverseGamma { .. }))
            }
            (Response::Tabled(_) | Response::Normal { .. }, None) => true,
        };
        !has_usual_spread || !self.degrees.is_empty()
    }

    /// Under a flat prior, it also checks that the data determine the coefficients.
    pub(crate) fn check(&self) -> Result<(), ModelError> {
        let is_flat = self.prior.whitening().is_none();
        match self.response {
            Response::Tabled(law) if is_flat => self.observations.check_identified(law)?,
            Response::Tabled(law) => self.observations.check(law)?,
            Response::Normal { .. } | Response::Rows { .. } => {
                self.observations.check_measurements()?;
                is_flat.then(|| self.observations.design.check_rank()).transpose()?;
            }
        }
        self.check_priors()
    }

    pub(crate) fn check_priors(&self) -> Result<(), ModelError> {
        let expected = self.prior.whitening().map_or(0, |(mean, _)| mean.len());
        let found = self.degrees.len();
        if found > 0 && found != expected {
            return Err(ModelError::LengthMismatch {
                input: "list of degrees of freedom",
                expected,
                found,
            });
        } else if !self
            .degrees
            .iter()
            .all(|&it| it == f64::INFINITY || (1e-100..=1e100).contains(&it))
        {
            return Err(ModelError::InvalidPrior("the degrees of freedom must be positive"));
        } else if self.spread_prior.is_some() && !self.has_spread() {
            return Err(ModelError::InvalidPrior("this law has no variance or dispersion"));
        }
        self.spread_prior.map_or(Ok(()), |it| it.parts().0.check())
    }
}
