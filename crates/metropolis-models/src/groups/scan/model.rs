//! What a sweep reads, and how a state is laid out.

use std::ops::Range;

use gibbs_models::{Lanes, SpreadPrior};
use inverse_cdf::elementary::exp;

use super::guide::Guide;
use super::level_sums::Bundles;
use super::quadratic::Quadratic;
use super::tuning::ScanTuning;
use crate::algebra::{ONE, at_lanes, zeros};
use crate::groups::parabolas::Parabolas;
use crate::groups::pattern::Pattern;
use crate::groups::structure::Structure;
use crate::regression::CHUNK_ROWS;
use crate::{LogDensity, Regression};

/// The part of a scan that no tuning changes.
#[derive(Debug, Clone)]
pub(super) struct Parts {
    pub(super) regression: Regression,
    /// One for each term alone.
    pub(super) structures: Vec<Structure>,
    /// None unless the model is linear.
    pub(super) measurements: Option<Measurements>,
}

#[derive(Debug, Clone)]
pub(super) struct Measurements {
    /// The coefficients from which the `residuals` are taken.
    pub(super) origin: Vec<f64>,
    pub(super) residuals: (Vec<[f64; 2]>, f64),
    pub(super) total_weight: f64,
    pub(super) log_unit: f64,
    /// None if the variance is known to be 1.
    pub(super) variance_prior: Option<SpreadPrior>,
}

/// A state is the regression's coordinates, those of all terms, all effects, and normal scores for a new level of each term.
#[derive(Debug, Clone)]
pub(super) struct Model {
    pub(super) parts: Parts,
    pub(super) tuning: ScanTuning,
    pub(super) quadratic: Quadratic,
    pub(super) terms: Vec<Term>,
    /// Of the coordinates that are drawn together.
    pub(super) triangle: Pattern,
}

#[derive(Debug, Clone)]
pub(super) struct Term {
    pub(super) guide: Guide,
    pub(super) bundles: Bundles,
    /// In a state.
    pub(super) coordinates: Range<usize>,
    pub(super) effects: Range<usize>,
}

impl Parts {
    pub(super) fn spread_prior(&self) -> Option<SpreadPrior> {
        self.measurements.as_ref().map_or(self.regression.spread_prior, |it| it.variance_prior)
    }

    /// Each row's linear predictor, from the regression's `coordinates` and each term's `effects`.
    pub(super) fn predictors<'a>(
        &self,
        coordinates: &[Lanes],
        effects: impl Fn(usize) -> &'a [Lanes],
    ) -> Vec<Lanes> {
        let Regression { predictors, columns, .. } = &self.regression;
        let mut all = zeros(predictors.len());
        for (index, chunk) in all.chunks_mut(CHUNK_ROWS).enumerate() {
            predictors.multiply(index, &coordinates[..*columns], chunk);
        }
        for (index, structure) in self.structures.iter().enumerate() {
            structure.incidence.gather(0, effects(index), &mut all);
        }
        all
    }

    /// The same at the centre of a tuning.
    pub(super) fn central_predictors(&self, tuning: &ScanTuning) -> Vec<f64> {
        let in_lanes = |values: &[f64]| Vec::from_iter(values.iter().map(|&it| [it; _]));
        let effects = Vec::from_iter(tuning.terms.iter().map(|it| in_lanes(&it.effects)));
        self.predictors(&in_lanes(&tuning.origin), |index| &effects[index])
            .iter()
            .map(|it| it[0])
            .collect()
    }

    /// The reciprocal of a linear model's residual sd, in the unit of its predictors. It is 1 for any other model.
    pub(super) fn scale(&self, coordinates: &[Lanes]) -> Lanes {
        let Some(Measurements { log_unit, variance_prior, .. }) = self.measurements else {
            return ONE;
        };
        let log_variance =
            variance_prior.map_or([0.0; _], |_| coordinates[self.regression.columns]);
        at_lanes(exp, log_variance.map(|it| log_unit - 0.5 * it))
    }
}

impl Model {
    /// None if the tuning does not suit the parts.
    pub(super) fn new(mut parts: Parts, tuning: ScanTuning) -> Option<Self> {
        for (structure, term) in parts.structures.iter_mut().zip(&tuning.terms) {
            structure.covariances[0].scales.clone_from(&term.scales);
        }
        let Parts { regression, structures, measurements } = &parts;
        let quadratic = match measurements {
            Some(it) => {
                Quadratic::of_measurements(regression, structures, &it.origin, &it.residuals)
            }
            None => {
                let laws = parts
                    .central_predictors(&tuning)
                    .into_iter()
                    .map(|mean| [mean, tuning.predictor_sd]);
                Quadratic::of_parabolas(
                    regression,
                    structures,
                    &tuning.origin,
                    Parabolas(laws.collect()),
                )
            }
        };
        let origin = Vec::from_iter(tuning.origin.iter().map(|&it| [it; _]));
        let precision = parts.scale(&origin)[0].powi(2);
        let mut terms = Vec::new();
        let mut coordinates = 0..regression.dimension();
        let mut effects =
            0..coordinates.end + structures.iter().map(Structure::parameter_count).sum::<usize>();
        for ((structure, conditional), term) in
            structures.iter().zip(&quadratic.conditionals).zip(&tuning.terms)
        {
            coordinates = coordinates.end..coordinates.end + structure.parameter_count();
            effects = effects.end..effects.end + structure.size();
            let guide = Guide::new(structure, &conditional.curvature, precision, term)?;
            terms.push(Term {
                guide,
                bundles: Bundles::new(&structure.incidence),
                coordinates: coordinates.clone(),
                effects: effects.clone(),
            });
        }
        Some(Self {
            triangle: Pattern::dense(quadratic.origin.len()),
            parts,
            tuning,
            quadratic,
            terms,
        })
    }

    pub(super) fn is_linear(&self) -> bool {
        self.parts.measurements.is_some()
    }

    pub(super) fn effects(&self) -> Range<usize> {
        self.terms[0].effects.start..self.terms[self.terms.len() - 1].effects.end
    }

    /// The columns of all terms.
    pub(super) fn column_count(&self) -> usize {
        self.parts.structures.iter().map(|it| it.incidence.columns.len()).sum()
    }

    pub(super) fn state_len(&self) -> usize {
        self.effects().end + self.column_count()
    }

    pub(super) fn start(&self, state: &mut [Lanes]) {
        let ScanTuning { origin, terms, .. } = &self.tuning;
        let centres = terms.iter().flat_map(|it| &it.centre);
        let values = origin.iter().chain(centres).chain(terms.iter().flat_map(|it| &it.effects));
        state.fill([0.0; _]);
        state.iter_mut().zip(values).for_each(|(out, &value)| *out = [value; _]);
    }

    /// What a sweep takes of an arena.
    pub(super) fn work_len(&self) -> usize {
        let Parts { regression, structures, .. } = &self.parts;
        let of_term = |(term, structure): (&Term, &Structure)| {
            term.guide.work_len()
                + term.bundles.work_len()
                + structure.work_len()
                + 16 * structure.size()
        };
        let rows = if self.is_linear() { 0 } else { regression.predictors.len() };
        let width = regression.dimension() + 2;
        self.terms.iter().zip(structures).map(of_term).max().unwrap_or(0)
            + rows
            + regression.work_len()
            + CHUNK_ROWS
            + width * (2 * width + 64)
    }
}
