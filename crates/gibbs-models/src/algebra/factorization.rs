//! Factorizations done once, when a model is built. None of them forms DᵀD, which would square
//! the condition number.

use nalgebra::DMatrix;

use crate::ModelError;

/// A column counts as dependent when less than this share of its length is new.
const RANK_TOLERANCE: f64 = 1e-11;

/// The square factor R of the QR decomposition of the matrix with these rows, a block at a time.
pub(crate) fn triangular_factor<Row: IntoIterator<Item = f64>>(
    columns: usize,
    rows: impl Iterator<Item = Row>,
) -> DMatrix<f64> {
    let block_rows = (4 * columns).max(256);
    let mut factor = DMatrix::zeros(columns, columns);
    let mut rows = rows.peekable();
    while rows.peek().is_some() {
        let mut stacked = factor.resize_vertically(columns + block_rows, 0.0);
        for (index, row) in rows.by_ref().take(block_rows).enumerate() {
            for (column, value) in row.into_iter().enumerate() {
                stacked[(columns + index, column)] = value;
            }
        }
        factor = stacked.qr().unpack_r();
    }
    factor
}

/// R⁻¹, or an error that says which columns are dependent.
pub(crate) fn invert_factor(factor: &DMatrix<f64>) -> Result<DMatrix<f64>, ModelError> {
    check_finite(factor.as_slice())?;
    let size = factor.ncols();
    let length = |column: usize| factor.column(column).norm();
    if let Some(column) = (0..size).find(|&j| factor[(j, j)].abs() <= RANK_TOLERANCE * length(j)) {
        let earlier = factor.view((0, 0), (column, column));
        let weights = earlier
            .solve_upper_triangular(&factor.view((0, column), (column, 1)))
            .ok_or(ModelError::Overflow)?;
        let others =
            (0..column).filter(|&j| weights[j].abs() * length(j) > 1e-7 * length(column)).collect();
        return Err(ModelError::SingularDesign { column, others });
    }
    factor.solve_upper_triangular(&DMatrix::identity(size, size)).ok_or(ModelError::Overflow)
}

/// Rotates the columns of `matrix` until they are orthogonal, and returns the rotation V.
///
/// This is the one-sided Jacobi SVD. Unlike nalgebra's bidiagonal one, it keeps small singular
/// values accurate when columns differ in size by many orders (Demmel and Veselić, 1992). Columns
/// that cancel down to rounding error become exactly zero.
pub(crate) fn orthogonalize_columns(matrix: &mut DMatrix<f64>) -> DMatrix<f64> {
    // Convergence is quadratic, and takes about ten.
    const MAX_PASSES: usize = 100;
    let size = matrix.ncols();
    let mut rotation = DMatrix::identity(size, size);
    let mut uncancelled: Vec<f64> = matrix.column_iter().map(|column| column.norm()).collect();
    for _ in 0..MAX_PASSES {
        let mut is_orthogonal = true;
        for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (first, second) = (matrix.column(i).norm(), matrix.column(j).norm());
            let overlap = matrix.column(i).dot(&matrix.column(j));
            if overlap.abs() <= 1e-14 * first * second {
                continue;
            }
            is_orthogonal = false;
            let cotangent = (second - first) * (second + first) / (2.0 * overlap);
            let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
            let cosine = 1.0 / tangent.hypot(1.0);
            let sine = cosine * tangent;
            rotate(matrix, i, j, cosine, sine);
            rotate(&mut rotation, i, j, cosine, sine);
            let (a, b) = (uncancelled[i], uncancelled[j]);
            (uncancelled[i], uncancelled[j]) =
                ((cosine * a).hypot(sine * b), (sine * a).hypot(cosine * b));
            for column in [i, j] {
                if matrix.column(column).norm() < 1e-14 * uncancelled[column] {
                    matrix.column_mut(column).fill(0.0);
                }
            }
        }
        if is_orthogonal {
            break;
        }
    }
    rotation
}

fn rotate(matrix: &mut DMatrix<f64>, i: usize, j: usize, cosine: f64, sine: f64) {
    let (mut first, mut second) = matrix.columns_range_pair_mut(i, j);
    for (a, b) in first.as_mut_slice().iter_mut().zip(second.as_mut_slice()) {
        (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
    }
}

/// Gives each row length 1 and returns the lengths that they had. No square overflows.
pub(crate) fn normalize_rows(matrix: &mut DMatrix<f64>) -> Vec<f64> {
    let lengths = matrix.row_iter_mut().map(|mut row| {
        let largest = row.amax();
        row.unscale_mut(largest);
        largest * row.normalize_mut()
    });
    lengths.collect()
}

pub(crate) fn check_finite(values: &[f64]) -> Result<(), ModelError> {
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(ModelError::Overflow) }
}
