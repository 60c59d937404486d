use std::cmp::Reverse;

use gibbs_models::{Design, ModelError, Prior, PriorLaw, SpreadPrior, VariancePrior};

use super::assembly::Parts;
use super::density::Density;
use super::structure::Structure;
use super::{GroupTerm, choice, straightening};
use crate::regression::Response;
use crate::tuning::Hints;
use crate::{Error, Law, LogDensity, Observations, RegressionModel, Tuner, Tuning};

const FIRM_LEVELS: usize = 100;
const ANOTHER_MODEL: ModelError =
    ModelError::InvalidStart("the change of variables is another model's");

/// The posterior of a regression with [group terms](GroupTerm). A [`GroupedSampler`](crate::GroupedSampler) samples it.
///
/// Its parameters are the coefficients and any cut points. Each term then has its sds, and the correlations of its
/// pairs of columns, in the order (0, 1), (0, 2) … (1, 2) …. Any variance or dispersion comes last.
#[derive(Debug, Clone)]
pub struct GroupedRegression(pub(super) Density);

impl GroupedRegression {
    /// Makes the posterior of counts, trials or ordered categories. The `prior` is that of the coefficients, and of any
    /// cut points.
    ///
    /// # Errors
    /// It fails as [`Regression::new`](crate::Regression::new) does, and with [`ModelError::TooLarge`].
    pub fn new(
        law: Law,
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
        prior: &Prior,
    ) -> Result<Self, ModelError> {
        RegressionModel::new(law, observations, prior).grouped(terms)
    }

    /// Makes the posterior of a linear model. Without a `variance_prior`, it takes the shape 2, and as its scale an
    /// estimate of the variance within the groups.
    ///
    /// # Errors
    /// Its errors include [`ModelError::TooLarge`], [`ModelError::PerfectFit`] and, under a flat prior,
    /// [`ModelError::SingularDesign`].
    pub fn linear(
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
        prior: &Prior,
        variance_prior: Option<VariancePrior>,
    ) -> Result<Self, ModelError> {
        let mut model = RegressionModel::normal(observations, prior);
        if let Some(prior) = variance_prior {
            model = model.with_spread_prior(SpreadPrior::Itself(PriorLaw::InverseGamma {
                shape: prior.shape(),
                scale: prior.scale(),
            }));
        }
        model.check()?;
        Structure::check(terms, observations.len())?;
        model.fitted(terms, |_| true).map(Self)
    }

    /// Returns the prior on the residual variance, if the model is linear and that is an inverse gamma law.
    pub fn variance_prior(&self) -> Option<VariancePrior> {
        as_variance_prior(self.0.spread_prior?)
    }

    /// Tells whether a [`GroupScan`](crate::GroupScan) is likely to take less work than a
    /// [`GroupedSampler`](crate::GroupedSampler). It is if crossed terms have correlated slopes and many levels.
    pub fn favours_scan(&self) -> bool {
        choice::favours_scan(&self.0)
    }

    /// Tells whether the same model is likely to take less work once it is [`integrated`](RegressionModel::integrated). It is if
    /// the levels of an intercept have so few rows that their effects are far from normal.
    pub fn favours_quadrature(&self) -> bool {
        choice::favours_quadrature(&self.0)
    }

    /// Gives the same posterior coordinates in which it is nearer to normal, if that is likely to save work. It is if a term has
    /// few levels, three or more correlated columns, or a slope whose column lies far from 0.
    ///
    /// # Errors
    /// It fails with [`ModelError::TwoModes`].
    pub fn straightened(self) -> Result<Self, ModelError> {
        if self.0.funnel.is_some() {
            return Ok(self);
        }
        Ok(straightening::straightened(&self.0)?.map_or(self, Self))
    }

    /// Runs the trials of `tuner` on this posterior.
    ///
    /// # Errors
    /// It fails as [`Tuner::tune`] does.
    pub fn tune(&self, tuner: &Tuner<'_>) -> Result<Tuning, Error> {
        let latents = self.0.latent_count();
        // So many levels hold their sd too firmly for it to make a funnel.
        let is_firm =
            latents == 0 && self.0.quadrature().is_some_and(|it| it.levels() >= FIRM_LEVELS);
        let hints = Hints {
            latents: Some(latents).filter(|_| !is_firm),
            curve: self.0.curve().filter(|_| self.0.funnel.is_some()),
            pieces: straightening::pieces(&self.0).map_err(|_| Error::ChainsDoNotMeet)?,
        };
        tuner.tune_hierarchy(&self.0, hints)
    }
}

impl RegressionModel<'_> {
    /// Makes the posterior with these group terms.
    ///
    /// # Errors
    /// It fails as [`density`](Self::density) does, and with [`ModelError::TooLarge`].
    pub fn grouped(&self, terms: &[GroupTerm<'_>]) -> Result<GroupedRegression, ModelError> {
        self.check()?;
        Structure::check(terms, self.observations.len())?;
        // A scan needs only the prior and the mode.
        self.fitted(terms, |density| !choice::favours_scan(density)).map(GroupedRegression)
    }

    /// Makes it again from its [change of variables](crate::GroupedSampler::change_of_variables), which gives the same
    /// chain however a later release would choose one. Any spread must have its prior.
    ///
    /// # Errors
    /// It fails as [`grouped`](Self::grouped) does, and with [`ModelError::InvalidStart`] if the numbers cannot be this
    /// posterior's.
    pub fn regrouped(
        &self,
        terms: &[GroupTerm<'_>],
        numbers: &[f64],
    ) -> Result<GroupedRegression, ModelError> {
        self.check()?;
        Structure::check(terms, self.observations.len())?;
        let density = Parts::new(self, terms)?.restored(numbers, false);
        density.map(GroupedRegression).ok_or(ANOTHER_MODEL)
    }

    /// Makes the posterior with the term that has the most levels integrated out, to within 10⁻⁹ in its log density. That term
    /// must be an intercept, and the response must not be normal. With `stored` numbers, it does what
    /// [`regrouped`](Self::regrouped) does.
    ///
    /// # Errors
    /// It fails as those do, and with [`ModelError::InvalidStart`] if the model has no such term.
    pub fn integrated(
        &self,
        terms: &[GroupTerm<'_>],
        stored: Option<&[f64]>,
    ) -> Result<GroupedRegression, ModelError> {
        const UNSUITED: ModelError = ModelError::InvalidStart(
            "this model has no intercept that quadrature can integrate out",
        );
        self.check()?;
        Structure::check(terms, self.observations.len())?;
        let first =
            terms.iter().min_by_key(|it| Reverse(it.level_count())).filter(|it| it.is_intercept());
        let first =
            first.filter(|_| !matches!(self.response, Response::Normal { .. })).ok_or(UNSUITED)?;
        let mut order = Vec::from_iter(0..self.observations.len());
        order.sort_by_key(|&row| first.levels[row]);
        let rows_of = |term: &GroupTerm<'_>| {
            let levels = Vec::from_iter(order.iter().map(|&row| term.levels[row]));
            (levels, Vec::from_iter(order.iter().flat_map(|&row| term.row(row)).copied()))
        };
        let rows = Vec::from_iter(terms.iter().map(rows_of));
        let mut sorted = Vec::new();
        for (term, (levels, values)) in terms.iter().zip(&rows) {
            sorted.push(term.with_rows(levels, Design::from_rows(term.width(), values)?));
        }
        self.observations
            .reordered(&order, |observations| {
                let model = RegressionModel { observations, ..self.clone() };
                let parts = Parts::new(&model, &sorted)?;
                match stored {
                    _ if !parts.has_whole_factor() => Err(UNSUITED),
                    Some(numbers) => parts.restored(numbers, true).ok_or(ANOTHER_MODEL),
                    None => parts.integrated(),
                }
            })
            .map(GroupedRegression)
    }

    /// The density of a normal response without groups. No step of it visits the rows.
    pub(crate) fn collapsed(&self) -> Result<impl LogDensity + Send + use<>, ModelError> {
        self.fitted(&[], |_| true)
    }

    /// If it has to scale the variance's prior, it asks whether the density `is_worth_refitting` under that.
    fn fitted(
        &self,
        terms: &[GroupTerm<'_>],
        is_worth_refitting: fn(&Density) -> bool,
    ) -> Result<Density, ModelError> {
        let mut density = Parts::new(self, terms)?.fitted()?;
        if self.spread_prior.is_some() || !self.has_spread() {
            return Ok(density);
        }
        let prior = default_variance_prior(density.start[density.columns]);
        prior.check()?;
        density.spread_prior = Some(SpreadPrior::Itself(prior));
        if !is_worth_refitting(&density) && !Parts::has_unusual_priors(self, &density.structure) {
            return Ok(density);
        }
        // Building it afresh gives what a later call with this prior will.
        self.clone().with_spread_prior(SpreadPrior::Itself(prior)).fitted(terms, is_worth_refitting)
    }
}

pub(super) fn as_variance_prior(prior: SpreadPrior) -> Option<VariancePrior> {
    match prior {
        SpreadPrior::Itself(PriorLaw::InverseGamma { shape, scale }) => {
            VariancePrior::new(shape, scale).ok()
        }
        _ => None,
    }
}

/// From the logarithm of an estimate of the variance.
pub(super) fn default_variance_prior(log_estimate: f64) -> PriorLaw {
    PriorLaw::InverseGamma { shape: 2.0, scale: log_estimate.exp() }
}
