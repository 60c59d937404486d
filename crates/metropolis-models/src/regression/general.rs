use std::sync::Arc;

use gibbs_models::{Design, LANES, Lanes, ModelError, Prior, SpreadPrior, Transform};
use inverse_cdf::elementary::ln;
use nalgebra::{DMatrix, DVector};

use super::likelihoods::{self, Buffers, Built, Likelihood, Own};
use super::penalty::Penalty;
use super::predictors::{CHUNK_ROWS, Predictors};
use super::whitening::Whitening;
use super::{Law, Observations, RegressionModel, Response};
use crate::LogDensity;
use crate::algebra::{Matrix, ONE, ZERO, add, at_lanes, subtract, times, vectorized};
use crate::arena::Arena;
use crate::positive_priors::{self, with_spread_prior};

/// The posterior of a regression on counts, trials or ordered categories, as a [`LogDensity`].
///
/// Its parameters are the coefficients, and then any that its [`Law`] adds. Rows that share their
/// predictors are merged as far as the law allows.
#[derive(Debug, Clone)]
pub struct Regression {
    /// Whether the last parameter is positive, and its coordinate is its logarithm.
    ends_in_logarithm: bool,
    pub(crate) spread_prior: Option<SpreadPrior>,
    pub(crate) columns: usize,
    pub(crate) predictors: Predictors,
    pub(crate) likelihood: Arc<dyn Likelihood>,
    /// From the coordinates that follow the coefficients' to the likelihood's own variables.
    to_own: Matrix,
    pub(crate) penalty: Penalty,
    basis: Vec<f64>,
    pub(crate) start: Vec<f64>,
}

impl Regression {
    /// Makes the posterior. The `prior` is that of the coefficients, and of any cut points.
    ///
    /// # Errors
    /// Its errors include [`ModelError::InvalidObservation`] and, under a flat prior, those of
    /// [`Observations::check_identified`].
    pub fn new(
        law: Law,
        observations: Observations<'_>,
        prior: &Prior,
    ) -> Result<Self, ModelError> {
        let model = RegressionModel::new(law, observations, prior);
        model.check()?;
        Ok(Self::of(&model, 1.0)?.0)
    }

    /// The model must have been checked. A normal response is measured in `unit`, and its variance has no prior here. Also
    /// returns, for each merged row, one of the observations behind it.
    pub(crate) fn of(
        model: &RegressionModel<'_>,
        unit: f64,
    ) -> Result<(Self, Vec<usize>), ModelError> {
        let observations = &model.observations;
        let start_of =
            |(law, power): (_, f64)| Own::of_spread(positive_priors::start(law, 1.0).ln() / power);
        let dispersion =
            model.spread_prior.map(SpreadPrior::parts).map(start_of).unwrap_or_default();
        let built = match &model.response {
            Response::Tabled(law) => likelihoods::build(*law, observations, dispersion),
            Response::Rows { law, level } => {
                likelihoods::rows::build(observations, law.clone(), *level, dispersion)
            }
            Response::Normal { has_variance } => {
                let built = likelihoods::normal::build(observations, unit, *has_variance);
                let (mut regression, rows) =
                    Self::assemble(built, model, &in_unit(&model.prior, unit)?)?;
                let of_coefficients = regression.columns * regression.dimension();
                regression.basis[..of_coefficients].iter_mut().for_each(|entry| *entry *= unit);
                return Ok((Self { spread_prior: None, ..regression }, rows));
            }
        };
        Self::assemble(built, model, &model.prior)
    }

    fn assemble(
        built: Built,
        model: &RegressionModel<'_>,
        prior: &Prior,
    ) -> Result<(Self, Vec<usize>), ModelError> {
        let observations = model.observations;
        let has_cut_points = matches!(model.response, Response::Tabled(Law::Ordinal(_)));
        let Built { likelihood, rows, level, own } = built;
        let (design, columns) = (observations.design, observations.design.column_count());
        let size = columns + own.start.len();
        let to_parameters = to_parameters(has_cut_points, columns, &own);
        let covered = if has_cut_points { size } else { columns };
        let of_design =
            prior_of_design(prior, &to_parameters.view((0, 0), (covered, columns)).into_owned())?;
        let whitening = Whitening::new(design, &of_design)?;

        let mut to_variables = DMatrix::zeros(size, size);
        to_variables.view_mut((0, 0), (columns, columns)).copy_from(&whitening.basis);
        to_variables.view_mut((columns, columns), own.basis.shape()).copy_from(&own.basis);
        let basis = to_parameters * to_variables;
        let chunks = rows
            .chunks(CHUNK_ROWS)
            .map(|chunk| chunk.iter().map(|&row| (observations.row(row), 1.0)).collect());
        let constant =
            whitening.basis.clone().full_piv_lu().solve(&constant_fit(design, &of_design)?);
        let constant =
            constant.filter(|it| it.sum().is_finite()).unwrap_or_else(|| DVector::zeros(columns));
        let regression = Self {
            ends_in_logarithm: model.has_spread(),
            spread_prior: model.spread_prior,
            columns,
            predictors: Predictors::new(&whitening, rows.len(), chunks),
            likelihood,
            to_own: Matrix::new(&own.basis),
            penalty: Penalty::new(
                prior,
                &model.degrees,
                &basis.view((0, 0), (covered, covered)).into_owned(),
            ),
            basis: basis.transpose().as_slice().to_vec(),
            start: constant.iter().map(|it| level * it).chain(own.start).collect(),
        };
        Ok((regression, rows))
    }

    /// What [`evaluate_around`](Self::evaluate_around) takes of an arena.
    pub(crate) fn work_len(&self) -> usize {
        Buffers::LEN + CHUNK_ROWS + 3 * self.dimension()
    }

    /// Evaluates the density without the spread's prior, and lets `around` stand between the design and the likelihood. It gets a chunk's first
    /// row, its linear predictors, and the function that turns those into slopes.
    pub(crate) fn evaluate_around(
        &self,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut arena: Arena<'_>,
        mut around: impl FnMut(usize, &mut [Lanes], &mut dyn FnMut(&mut [Lanes])),
    ) -> Lanes {
        let mut total = self.penalty.evaluate(points, gradients, arena.lend());
        let own_count = self.dimension() - self.columns;
        let (mut buffers, own, own_slopes) =
            (Buffers::new(&mut arena), arena.take(own_count), arena.zeros(own_count));
        self.to_own.rows().multiply(&points[self.columns..], own);
        let (of_columns, of_own) = gradients.split_at_mut(self.columns);
        self.predictors.add_gradient(&points[..self.columns], of_columns, |chunk, predictors| {
            let first = chunk * CHUNK_ROWS;
            around(first, predictors, &mut |predictors| {
                total = add(
                    total,
                    self.likelihood.of_rows(first, predictors, own, own_slopes, &mut buffers),
                );
            });
        });
        total = add(total, self.likelihood.of_own(own, own_slopes, &mut buffers));
        self.to_own.rows().add_transposed(own_slopes, of_own);
        total
    }

    /// The same for a `sum` that needs all rows at once. It gets their linear predictors and the likelihood's own variables. It
    /// returns the rows' log likelihood, turns the predictors into slopes, and adds those in the own variables.
    pub(crate) fn evaluate_whole(
        &self,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut arena: Arena<'_>,
        sum: impl FnOnce(&mut [Lanes], &[Lanes], &mut [Lanes], Arena<'_>) -> Lanes,
    ) -> Lanes {
        let prior = self.penalty.evaluate(points, gradients, arena.lend());
        let own = arena.take(self.dimension() - self.columns);
        let own_slopes = arena.zeros(own.len());
        self.to_own.rows().multiply(&points[self.columns..], own);
        let predictors = arena.take(self.predictors.len());
        for (index, chunk) in predictors.chunks_mut(CHUNK_ROWS).enumerate() {
            self.predictors.multiply(index, &points[..self.columns], chunk);
        }
        let of_rows = sum(predictors, own, own_slopes, arena.lend());
        let (of_columns, of_own) = gradients.split_at_mut(self.columns);
        for (index, chunk) in predictors.chunks(CHUNK_ROWS).enumerate() {
            self.predictors.add_transposed(index, chunk, of_columns);
        }
        let rest = self.likelihood.of_own(own, own_slopes, &mut Buffers::new(&mut arena));
        self.to_own.rows().add_transposed(own_slopes, of_own);
        add(add(prior, of_rows), rest)
    }

    /// The same without a gradient. `before` may add to a chunk's predictors, and `after` gets its rows' shares as
    /// [fractions](Likelihood::fractions).
    pub(crate) fn level_between(
        &self,
        points: &[Lanes],
        mut arena: Arena<'_>,
        mut before: impl FnMut(usize, &mut [Lanes]),
        mut after: impl FnMut(usize, [&[Lanes]; 2]),
    ) -> Lanes {
        let unused = arena.take(self.dimension());
        let mut total = self.penalty.evaluate(points, unused, arena.lend());
        let mut buffers = Buffers::new(&mut arena);
        let own = arena.take(self.dimension() - self.columns);
        self.to_own.rows().multiply(&points[self.columns..], own);
        let unused = &mut unused[..own.len()];
        let chunk = arena.take(CHUNK_ROWS);
        for first in (0..self.predictors.len()).step_by(CHUNK_ROWS) {
            let predictors = &mut chunk[..CHUNK_ROWS.min(self.predictors.len() - first)];
            self.predictors.multiply(first / CHUNK_ROWS, &points[..self.columns], predictors);
            before(first, predictors);
            self.likelihood.fractions(first, predictors, own, unused, &mut buffers);
            let fractions @ [linear, denominators] = buffers.fractions(predictors.len());
            let [sum, product] = vectorized(
                #[inline(always)]
                || {
                    [
                        linear.iter().copied().fold(ZERO, add),
                        denominators.iter().copied().fold(ONE, times),
                    ]
                },
            );
            total = add(total, subtract(sum, at_lanes(ln, product)));
            after(first, fractions);
        }
        add(total, self.likelihood.of_own(own, unused, &mut buffers))
    }
}

/// The prior of the coefficients over `unit`.
fn in_unit(prior: &Prior, unit: f64) -> Result<Prior, ModelError> {
    let Some((mean, whitening)) = prior.whitening() else { return Ok(Prior::flat()) };
    let rows = Vec::from_iter(whitening.iter().map(|it| it * unit));
    let means =
        whitening.chunks(mean.len()).map(|row| row.iter().zip(mean).map(|(a, b)| a * b).sum());
    Prior::on_combinations(&rows, &Vec::from_iter(means), &vec![1.0; mean.len()])
}

/// From the design's coefficients and the likelihood's own variables to the parameters.
fn to_parameters(has_cut_points: bool, columns: usize, own: &Own) -> DMatrix<f64> {
    let size = columns + own.start.len();
    if !has_cut_points {
        return DMatrix::identity(size, size);
    }
    // The first cut point is minus the intercept, and the variables are the others' distances from it.
    DMatrix::from_fn(size, size, |parameter, variable| match variable {
        0 => -f64::from(parameter + 1 >= columns),
        _ if variable < columns => f64::from(variable == parameter + 1),
        _ => f64::from(variable == parameter),
    })
}

/// The prior's precision along the design's coefficients, which lets a singular design be whitened.
fn prior_of_design(prior: &Prior, directions: &DMatrix<f64>) -> Result<Prior, ModelError> {
    let Some((mean, whitening)) = prior.whitening() else { return Ok(Prior::flat()) };
    let ((expected, columns), found) = (directions.shape(), mean.len());
    if expected != found {
        return Err(ModelError::LengthMismatch { input: "prior mean", expected, found });
    } else if directions.is_square() && directions.is_identity(0.0) {
        return Ok(prior.clone());
    }
    let root = (DMatrix::from_row_slice(found, found, &whitening) * directions).qr().unpack_r();
    Prior::on_combinations(root.transpose().as_slice(), &vec![0.0; columns], &vec![1.0; columns])
}

/// The coefficients that bring every linear predictor nearest to 1.
fn constant_fit(design: Design<'_>, prior: &Prior) -> Result<DVector<f64>, ModelError> {
    let columns = design.column_count();
    if design.rows().all(|row| row[0] == 1.0) {
        return Ok(DVector::from_fn(columns, |j, _| f64::from(j == 0)));
    }
    let factor = DMatrix::from_row_slice(columns, columns, &design.triangular_factor(prior)?);
    let sums = DVector::from_fn(columns, |j, _| design.rows().map(|row| row[j]).sum());
    let fit =
        factor.tr_solve_upper_triangular(&sums).and_then(|it| factor.solve_upper_triangular(&it));
    fit.ok_or(ModelError::Overflow)
}

impl LogDensity for Regression {
    fn dimension(&self) -> usize {
        self.start.len()
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        if points.len() != self.dimension() || gradients.len() != self.dimension() {
            return [f64::NAN; LANES];
        }
        let total = self.evaluate_around(
            points,
            gradients,
            Arena::within(work, self.work_len()),
            |_, predictors, to_slopes| to_slopes(predictors),
        );
        with_spread_prior(total, self.spread_prior, self.columns, points, gradients)
    }

    fn cost(&self) -> u64 {
        self.predictors.cost(0) + (self.likelihood.cost() + 2 * self.dimension().pow(2)) as u64
    }

    fn basis(&self) -> Option<&[f64]> {
        Some(&self.basis)
    }

    fn transform(&self, parameter: usize) -> Transform {
        if self.ends_in_logarithm && parameter == self.columns {
            Transform::Exp
        } else {
            Transform::Identity
        }
    }

    fn starting_point(&self) -> Option<&[f64]> {
        Some(&self.start)
    }
}
