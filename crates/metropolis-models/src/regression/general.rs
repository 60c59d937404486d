use std::sync::Arc;

use gibbs_models::{Design, LANES, Lanes, ModelError, Prior, Transform};
use nalgebra::{DMatrix, DVector};

use super::likelihoods::{self, Buffers, Built, Likelihood, Own};
use super::penalty::Penalty;
use super::predictors::{CHUNK_ROWS, Predictors};
use super::whitening::Whitening;
use super::{Law, Observations};
use crate::LogDensity;
use crate::algebra::{Matrix, ZERO, add};

/// The posterior of a regression on counts, trials or ordered categories, as a [`LogDensity`].
///
/// Its parameters are the coefficients, and then any that its [`Law`] adds. Rows that share their
/// predictors are merged as far as the law allows.
#[derive(Debug, Clone)]
pub struct Regression {
    law: Law,
    columns: usize,
    predictors: Predictors,
    likelihood: Arc<dyn Likelihood>,
    /// From the coordinates that follow the coefficients' to the likelihood's own variables.
    to_own: Matrix,
    penalty: Penalty,
    basis: Vec<f64>,
    start: Vec<f64>,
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
        match prior.whitening() {
            Some(_) => observations.check(law)?,
            None => observations.check_identified(law)?,
        }
        let Built { likelihood, rows, level, own } = likelihoods::build(law, &observations);
        let (design, columns) = (observations.design, observations.design.column_count());
        let size = columns + own.start.len();
        let to_parameters = to_parameters(law, columns, &own);
        let covered = if let Law::Ordinal(_) = law { size } else { columns };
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
        Ok(Self {
            law,
            columns,
            predictors: Predictors::new(&whitening, rows.len(), chunks),
            likelihood,
            to_own: Matrix::new(&own.basis),
            penalty: Penalty::new(prior, &basis.view((0, 0), (covered, covered)).into_owned()),
            basis: basis.transpose().as_slice().to_vec(),
            start: constant.iter().map(|it| level * it).chain(own.start).collect(),
        })
    }
}

/// From the design's coefficients and the likelihood's own variables to the parameters.
fn to_parameters(law: Law, columns: usize, own: &Own) -> DMatrix<f64> {
    let size = columns + own.start.len();
    if !matches!(law, Law::Ordinal(_)) {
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
        let mut total = self.penalty.evaluate(points, gradients, work);
        let own_count = self.dimension() - self.columns;
        let (mut buffers, own) = Buffers::within(work, 2 * own_count);
        let (own, own_slopes) = own.split_at_mut(own_count);
        self.to_own.rows().multiply(&points[self.columns..], own);
        own_slopes.fill(ZERO);
        let (of_columns, of_own) = gradients.split_at_mut(self.columns);
        self.predictors.add_gradient(&points[..self.columns], of_columns, |chunk, predictors| {
            total = add(
                total,
                self.likelihood.of_rows(
                    chunk * CHUNK_ROWS,
                    predictors,
                    own,
                    own_slopes,
                    &mut buffers,
                ),
            );
        });
        total = add(total, self.likelihood.of_own(own, own_slopes, &mut buffers));
        self.to_own.rows().add_transposed(own_slopes, of_own);
        total
    }

    fn cost(&self) -> u64 {
        self.predictors.cost(0) + (self.likelihood.cost() + 2 * self.dimension().pow(2)) as u64
    }

    fn basis(&self) -> Option<&[f64]> {
        Some(&self.basis)
    }

    fn transform(&self, parameter: usize) -> Transform {
        match self.law {
            Law::NegativeBinomial(_) if parameter == self.columns => Transform::Exp,
            _ => Transform::Identity,
        }
    }

    fn starting_point(&self) -> Option<&[f64]> {
        Some(&self.start)
    }
}
