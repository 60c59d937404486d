//! From a model and its group terms to a density.

use gibbs_models::{ModelError, PriorLaw, SpreadPrior};

use super::collapsed::Collapsed;
use super::density::{Density, Form};
use super::latent::Latent;
use super::settling::{settle, settle_with_quadrature};
use super::structure::Structure;
use super::{GroupTerm, stored};
use crate::regression::{Merged, Response};
use crate::tuning::laplace;
use crate::{LogDensity, Observations, Regression, RegressionModel};

/// The multiply-adds for each row that a whole factor is worth. It rids a linear model of all latent coordinates.
const WORTH_IF_LINEAR: usize = 1000;
const WORTH_OTHERWISE: usize = 100;
/// A residual variance below this share of what the coefficients alone leave has too few digits.
const LEAST_VARIANCE_SHARE: f64 = 1e-9;
/// The same as a share of the response's variance.
const LEAST_VARIANCE: f64 = 1e-22;

/// All of a density but its change of variables.
pub(super) struct Parts<'a> {
    model: &'a RegressionModel<'a>,
    regression: Regression,
    structure: Structure,
    /// Of the linear predictors.
    unit: f64,
    may_have_two_modes: bool,
}

impl<'a> Parts<'a> {
    /// The model and the terms must have been checked. A normal response may have no terms.
    pub(super) fn new(
        model: &'a RegressionModel<'a>,
        terms: &[GroupTerm<'_>],
    ) -> Result<Self, ModelError> {
        let (regression, rows, unit) = regression_of(model, terms)?;
        let is_normal = matches!(model.response, Response::Normal { .. });
        let worth = if is_normal { WORTH_IF_LINEAR } else { WORTH_OTHERWISE };
        let structure = Structure::new(terms, &rows, unit, worth)?;
        let may_have_two_modes = terms.is_empty() || Self::has_unusual_priors(model, &structure);
        Ok(Self { model, regression, structure, unit, may_have_two_modes })
    }

    pub(super) fn has_whole_factor(&self) -> bool {
        self.structure.chains == 1
    }

    /// Those may make a second mode.
    pub(super) fn has_unusual_priors(model: &RegressionModel<'_>, structure: &Structure) -> bool {
        let mut sd_priors = structure.covariances.iter().flat_map(|it| &it.sd_priors);
        model.may_have_two_modes()
            || sd_priors.any(|it| !matches!(it, PriorLaw::Exponential { .. }))
    }

    /// With a change of variables that suits the posterior.
    pub(super) fn fitted(self) -> Result<Density, ModelError> {
        let start = mode_or_start(&self.regression);
        let seeks_others = self.may_have_two_modes;
        if let Response::Normal { has_variance: true } = self.model.response {
            return self.fitted_with_variance(start);
        }
        let origin = start[..self.regression.columns].to_vec();
        let mut density = self.density(start, &origin, 0.5);
        settle(&mut density, seeks_others)?;
        Ok(density)
    }

    /// The same with the first term integrated out. The rows must be sorted by its levels.
    pub(super) fn integrated(self) -> Result<Density, ModelError> {
        let start = mode_or_start(&self.regression);
        let seeks_others = self.may_have_two_modes;
        let mut density = self.density(start, &[], 0.5);
        settle_with_quadrature(&mut density, seeks_others)?;
        Ok(density)
    }

    fn fitted_with_variance(self, mut start: Vec<f64>) -> Result<Density, ModelError> {
        let Self { model, unit, may_have_two_modes, .. } = self;
        let columns = self.regression.columns;
        let of_prior = match model.spread_prior {
            Some(SpreadPrior::Itself(PriorLaw::InverseGamma { scale, .. })) => scale,
            _ => 0.0,
        };
        let left = start[columns].exp() + of_prior / model.observations.total(|_| 1.0);
        let precision = model.observations.mean_precision();
        let least = (LEAST_VARIANCE_SHARE * start[columns].exp())
            .max(LEAST_VARIANCE * unit * unit * precision);
        start[columns] = (0.5 * left).ln();
        let origin = start[..columns].to_vec();
        let mut density = self.density(start, &origin, (0.5 * left / precision).sqrt() / unit);
        // The estimate is the mode under a prior that is flat in the sd, down to where digits run out.
        let flat_in_sd = PriorLaw::InverseGamma { shape: -0.5, scale: 1e-3 * least };
        density.spread_prior = model.spread_prior.or(Some(SpreadPrior::Itself(flat_in_sd)));
        settle(&mut density, may_have_two_modes && model.spread_prior.is_some())?;
        if density.start[columns].exp() < least { Err(ModelError::PerfectFit) } else { Ok(density) }
    }

    /// With a stored change of variables. None if it is another density's.
    pub(super) fn restored(self, numbers: &[f64], has_quadrature: bool) -> Option<Density> {
        let origin = stored::origin(numbers, self.regression.columns)?;
        let start = self.regression.start.clone();
        let mut density = self.density(start, origin, 1.0);
        if has_quadrature {
            density.add_quadrature();
        }
        stored::read(density, numbers)
    }

    /// `start` has the regression's coordinates, and the effects start with this `sd`.
    fn density(self, mut start: Vec<f64>, origin: &[f64], sd: f64) -> Density {
        let Self { model, regression, structure, unit, .. } = self;
        let form = if matches!(model.response, Response::Normal { .. }) && structure.chains == 1 {
            Form::Collapsed(Collapsed::new(
                &structure,
                &regression,
                &model.observations,
                unit,
                origin,
            ))
        } else {
            Form::Latent(Latent {
                regression: regression.clone(),
                conditional: Default::default(),
                stretch: Default::default(),
                quadrature: None,
            })
        };
        start.extend(structure.covariances.iter().flat_map(|it| it.start(sd)));
        let mut density = Density::new(structure, form, &regression, start);
        density.spread_prior = model.spread_prior;
        if !matches!(model.response, Response::Normal { .. }) {
            density.likelihood_cost = regression.cost();
        }
        density
    }
}

/// The regression without the terms, an observation behind each of its rows, and the unit of its linear predictors.
pub(super) fn regression_of(
    model: &RegressionModel<'_>,
    terms: &[GroupTerm<'_>],
) -> Result<(Regression, Vec<usize>, f64), ModelError> {
    let is_normal = matches!(model.response, Response::Normal { .. });
    let unit = if is_normal { response_sd(&model.observations) } else { 1.0 };
    let labels = if is_normal { Vec::new() } else { labels(terms, model.observations.len()) };
    let labelled =
        RegressionModel { observations: model.observations.with_labels(&labels), ..model.clone() };
    let (regression, rows) = Regression::of(&labelled, unit)?;
    Ok((regression, rows, unit))
}

/// A search that fails here fails again in the tuner, which reports it.
pub(super) fn mode_or_start(density: &dyn LogDensity) -> Vec<f64> {
    let start = density.starting_point().unwrap_or_default();
    laplace(density, start).map_or(start.to_vec(), |frame| frame.centre.as_slice().to_vec())
}

/// Rows get the same label if they agree in all terms.
fn labels(terms: &[GroupTerm<'_>], rows: usize) -> Vec<usize> {
    let label = |before: Vec<usize>, term: &GroupTerm<'_>| {
        Merged::new(rows, |row| (term.row(row), [term.levels[row].into(), before[row] as f64]))
            .places
    };
    terms.iter().fold(vec![0; rows], label)
}

/// Less any offset. It is 1 for a constant.
fn response_sd(observations: &Observations<'_>) -> f64 {
    let (rest, total) = (
        |row: usize| observations.response[row] - observations.offset(row),
        observations.total(|_| 1.0),
    );
    let mean = observations.total(rest) / total;
    Some((observations.total(|row| (rest(row) - mean).powi(2)) / total).sqrt())
        .filter(|sd| sd.is_normal())
        .unwrap_or(1.0)
}
