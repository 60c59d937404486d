//! Coordinates in which a design made mostly of dummies stays mostly zero.
//!
//! Whitening fills in every entry. Here each column only loses its commonest value, which undoes
//! any centring of a dummy, and is scaled.

use std::cmp::Reverse;

use nalgebra::DMatrix;

use super::whitened::Whitened;
use crate::Design;
use crate::algebra::kernels::{Matrix, sparse_gram_cost};

/// A sweep then works with the square of this condition number, and keeps ten digits.
const MAX_CONDITION: f64 = 1e3;

/// The same model in those coordinates, if that halves the cost of its Gram matrix and is
/// well conditioned.
pub(super) fn sparsified(
    model: &Whitened,
    design: Design<'_>,
    response: &[f64],
) -> Option<Whitened> {
    let size = design.column_count();
    let column = |j: usize| design.rows().map(move |row| row[j]);
    let first_row = design.rows().next()?;
    let intercept =
        (0..size).find(|&j| first_row[j] != 0.0 && column(j).all(|value| value == first_row[j]));
    // Only an intercept can take up what the other columns lose.
    let is_shifted = |j: usize| intercept.is_some_and(|intercept| intercept != j);
    let shifts: Vec<f64> =
        (0..size).map(|j| if is_shifted(j) { centre(column(j).collect()) } else { 0.0 }).collect();
    let nonzeros: Vec<usize> =
        (0..size).map(|j| column(j).filter(|&value| value != shifts[j]).count()).collect();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_key(|&j| Reverse(nonzeros[j]));
    let cost: usize =
        order.iter().enumerate().map(|(k, &j)| sparse_gram_cost(k, nonzeros[j])).sum();
    if 2 * cost > model.rows.gram_cost() {
        return None;
    }

    let mut to_coefficients = DMatrix::zeros(size, size);
    for (k, &j) in order.iter().enumerate() {
        to_coefficients[(j, k)] = 1.0;
        if let Some(intercept) = intercept.filter(|_| is_shifted(j)) {
            to_coefficients[(intercept, k)] = -shifts[j] / first_row[intercept];
        }
    }
    let mut to_whitened = &model.factor * &to_coefficients;
    let lengths: Vec<f64> = to_whitened.column_iter().map(|column| column.norm()).collect();
    for (k, length) in lengths.iter().enumerate() {
        to_coefficients.column_mut(k).unscale_mut(*length);
        to_whitened.column_mut(k).unscale_mut(*length);
    }
    let from_whitened = to_whitened.clone().try_inverse()?;
    // The Frobenius norms bound the spectral ones.
    let is_well_conditioned = to_whitened.norm() * from_whitened.norm() <= MAX_CONDITION;
    if !is_well_conditioned {
        return None;
    }

    let mut rows = Matrix::zeros(design.row_count(), size);
    for ((out, row), &y) in rows.rows_mut().zip(design.rows()).zip(response) {
        for ((out, &j), length) in out.iter_mut().zip(&order).zip(&lengths) {
            *out = (2.0 * y - 1.0) * (row[j] - shifts[j]) / length;
        }
    }
    Some(Whitened {
        rows: rows.into_sparse(),
        factor: from_whitened * &model.factor,
        inverse_factor: to_coefficients,
        is_flat: model.is_flat,
        prior_precision: to_whitened.tr_mul(&model.prior_precision) * &to_whitened,
        prior_shift: to_whitened.tr_mul(&model.prior_shift),
    })
}

/// The median, which is the commonest value if any fills half of the column.
fn centre(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::DVector;

    use super::*;
    use crate::{Logistic, ModelError, Prior, Settings};

    const ROWS: usize = 600;
    const COLUMNS: usize = 22;

    /// A slope, twenty centred dummies of a factor with `levels` levels, and a constant.
    fn dummies(levels: usize) -> Vec<f64> {
        let row = |i: usize| {
            let dummies = (0..20).map(move |level| 3.0 * f64::from(i % levels == level) - 0.2);
            [100.0 + (i as f64).sin()].into_iter().chain(dummies).chain([2.0])
        };
        (0..ROWS).flat_map(row).collect()
    }

    fn outcomes() -> Vec<f64> {
        (0..ROWS).map(|i| f64::from(i % 11 < 5)).collect()
    }

    fn sparsify(values: &[f64], prior: &Prior) -> Option<Whitened> {
        let design = Design::from_rows(COLUMNS, values).unwrap();
        let model = Whitened::new(design, &outcomes(), prior.for_columns(COLUMNS).unwrap());
        sparsified(&model.unwrap(), design, &outcomes())
    }

    #[test]
    fn the_new_coordinates_keep_the_predictors_and_the_prior() {
        let (values, prior) = (dummies(21), Prior::independent(&[0.5; COLUMNS], &[2.0; COLUMNS]));
        let model = sparsify(&values, &prior.unwrap()).unwrap();
        let beta = DVector::from_fn(COLUMNS, |j, _| (j as f64).cos());
        let gamma = &model.factor * &beta;
        let signs = DVector::from_vec(outcomes()).map(|y| 2.0 * y - 1.0);
        let predictors = DMatrix::from_row_slice(ROWS, COLUMNS, &values) * &beta;
        assert_relative_eq!(
            model.margins(&gamma),
            predictors.component_mul(&signs),
            epsilon = 1e-9
        );
        assert_relative_eq!(&model.inverse_factor * &gamma, beta, epsilon = 1e-9);
        let log_prior = gamma.dot(&(&model.prior_shift - 0.5 * &model.prior_precision * &gamma));
        assert_relative_eq!(
            log_prior,
            (0.5 * beta.sum() - 0.5 * beta.norm_squared()) / 4.0,
            epsilon = 1e-9
        );
    }

    #[test]
    fn a_design_that_only_a_vague_prior_identifies_stays_whitened() {
        let prior = Prior::independent(&[0.0; COLUMNS], &[1e4; COLUMNS]).unwrap();
        assert!(sparsify(&dummies(21), &prior).is_some());
        assert!(sparsify(&dummies(20), &prior).is_none());
    }

    #[test]
    fn a_level_that_separates_is_still_named() {
        let (values, mut response) = (dummies(21), outcomes());
        response.iter_mut().skip(4).step_by(21).for_each(|y| *y = 1.0);
        let design = Design::from_rows(COLUMNS, &values).unwrap();
        let error = Logistic::new(design, &response, &Prior::flat(), &Settings::default());
        assert!(matches!(error, Err(ModelError::Separated { columns }) if columns == [5, 21]));
    }
}
