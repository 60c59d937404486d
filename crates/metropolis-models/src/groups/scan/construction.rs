//! From a model and its group terms to a scan.

use gibbs_models::{ModelError, PriorLaw, SpreadPrior};

use super::GroupScan;
use super::model::{Measurements, Model, Parts};
use super::tuning::{ScanTuning, TermTuning};
use super::warm_up::{LOST, covariance_at, warm_up};
use crate::groups::assembly::{mode_or_start, regression_of};
use crate::groups::collapsed::residuals;
use crate::groups::regression::default_variance_prior;
use crate::groups::structure::Structure;
use crate::regression::Response;
use crate::{GroupTerm, GroupedRegression, LogDensity, RegressionModel};

/// The sd of the effects from which the search begins, in the unit of the predictors.
const FIRST_SD: f64 = 0.5;

impl RegressionModel<'_> {
    /// Makes the Gibbs scan over these terms, which short trial runs tune. Those depend on no seed. They begin at the mode
    /// of the `joint` posterior of the same model, if you have it.
    ///
    /// If a normal response has no prior on its variance, that takes the shape 2, and as its scale an estimate.
    ///
    /// # Errors
    /// It fails as [`grouped`](Self::grouped) does, though not for dense crossing or for two modes that a prior at odds with the data makes, and with
    /// [`ModelError::InvalidStart`] if the trials fail.
    pub fn scan(
        &self,
        terms: &[GroupTerm<'_>],
        joint: Option<&GroupedRegression>,
    ) -> Result<GroupScan, ModelError> {
        if self.has_spread() && self.spread_prior.is_none() {
            let flat = self.clone().with_spread_prior(SpreadPrior::Root(PriorLaw::Flat));
            let Model { parts, tuning, .. } = flat.warmed_up(terms, joint)?;
            let prior = default_variance_prior(tuning.origin[parts.regression.columns]);
            return self.clone().with_spread_prior(SpreadPrior::Itself(prior)).scan(terms, joint);
        }
        self.warmed_up(terms, joint).map(GroupScan::new)
    }

    /// Makes it again from its [tuning](GroupScan::tuning). Any spread must have its prior.
    ///
    /// # Errors
    /// It fails as [`scan`](Self::scan) does, and with [`ModelError::InvalidStart`] if the numbers cannot be this model's.
    pub fn rescan(
        &self,
        terms: &[GroupTerm<'_>],
        numbers: &[f64],
    ) -> Result<GroupScan, ModelError> {
        let (parts, shape) = self.scan_parts(terms)?;
        let model = shape
            .with_numbers(numbers)
            .and_then(|tuning| Model::new(self.measured(parts, &tuning), tuning));
        model.map(GroupScan::new).ok_or(ModelError::InvalidStart("the tuning is another model's"))
    }

    fn warmed_up(
        &self,
        terms: &[GroupTerm<'_>],
        joint: Option<&GroupedRegression>,
    ) -> Result<Model, ModelError> {
        let (parts, mut tuning) = self.scan_parts(terms)?;
        let size = tuning.origin.len();
        tuning.origin = match joint.filter(|it| it.0.start.len() > size) {
            Some(joint) => joint.0.start[..size].to_vec(),
            None => mode_or_start(&parts.regression),
        };
        let Model { parts, tuning, .. } = warm_up(self.measured(parts, &tuning), tuning)?;
        Model::new(self.measured(parts, &tuning), tuning).ok_or(LOST)
    }

    /// Takes a linear model's residuals from the tuning's origin.
    fn measured(&self, mut parts: Parts, tuning: &ScanTuning) -> Parts {
        if let Some(measurements) = &mut parts.measurements {
            measurements.origin = tuning.origin[..parts.regression.columns].to_vec();
            measurements.residuals = residuals(
                &parts.regression,
                &self.observations,
                measurements.log_unit.exp(),
                &measurements.origin,
            );
        }
        parts
    }

    /// With a first tuning, and without residuals.
    fn scan_parts(&self, terms: &[GroupTerm<'_>]) -> Result<(Parts, ScanTuning), ModelError> {
        self.check()?;
        Structure::check(terms, self.observations.len())?;
        let (regression, rows, unit) = regression_of(self, terms)?;
        let structures = terms
            .chunks(1)
            .map(|term| Structure::new(term, &rows, unit, 0))
            .collect::<Result<Vec<_>, _>>()?;
        let first = |structure: &Structure| {
            let covariance = &mut structure.covariances[0].clone();
            covariance.use_far_slope();
            let centre = covariance.start(FIRST_SD);
            TermTuning {
                scales: covariance.scales.clone(),
                sds: vec![1.0; centre.len()],
                covariance: covariance_at(
                    covariance,
                    &Vec::from_iter(centre.iter().map(|&it| [it; _])),
                ),
                centre,
                effects: vec![0.0; structure.size()],
                steps: 4,
                angle: 0.3,
            }
        };
        let tuning = ScanTuning {
            origin: vec![0.0; regression.dimension()],
            predictor_sd: 0.1,
            spread_proposal: [0.0, 1.0],
            terms: structures.iter().map(first).collect(),
        };
        let measurements = matches!(self.response, Response::Normal { .. }).then(|| Measurements {
            origin: Vec::new(),
            residuals: Default::default(),
            total_weight: self.observations.total(|_| 1.0),
            log_unit: unit.ln(),
            variance_prior: self.spread_prior,
        });
        Ok((Parts { regression, structures, measurements }, tuning))
    }
}
