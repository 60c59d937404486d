//! The parabolas of all rows together, as a quadratic form in the regression's coordinates and the effects.

use gibbs_models::Lanes;
use nalgebra::{DMatrix, DVector};

use crate::Regression;
use crate::algebra::{Matrix, zeros};
use crate::arena::Arena;
use crate::groups::conditional::Conditional;
use crate::groups::parabolas::{DIFFERENCE, Measured, Parabolas};
use crate::groups::structure::Structure;
use crate::regression::{CHUNK_ROWS, Penalty};
use crate::vectors::dot;

/// With u the distances of the coordinates from their origin and a last 1, the log likelihood is taken to be
/// −uᵀ·M·u/2 + bᵀ·P·u − (Z·b)ᵀ·C·(Z·b)/2. The coordinates leave out a dispersion, and the variance of a linear model, which
/// divides all that.
#[derive(Debug, Clone)]
pub(super) struct Quadratic {
    pub(super) origin: Vec<f64>,
    /// M.
    pub(super) of_rows: Form,
    /// The same for the prior, with a normal law in place of each t law.
    pub(super) of_prior: Form,
    /// C.
    pub(super) curvatures: Vec<f64>,
    /// For each term, P and its own levels' part of Zᵀ·C·Z.
    pub(super) conditionals: Vec<Conditional>,
}

/// A symmetric matrix.
#[derive(Debug, Clone)]
pub(super) struct Form {
    pub(super) entries: DMatrix<f64>,
    for_kernels: Matrix,
}

impl Form {
    fn new(entries: DMatrix<f64>) -> Self {
        Self { for_kernels: Matrix::new(&entries), entries }
    }

    pub(super) fn at(&self, input: &[Lanes], mut arena: Arena<'_>) -> Lanes {
        let product = arena.take(input.len());
        self.for_kernels.rows().multiply(input, product);
        dot(input, product)
    }
}

impl Quadratic {
    /// Each of the `rows` has its slope where the effects are 0, and its curvature. `squares` is M's last entry.
    pub(super) fn of_measurements(
        regression: &Regression,
        structures: &[Structure],
        origin: &[f64],
        (rows, squares): &(Vec<[f64; 2]>, f64),
    ) -> Self {
        let mut quadratic =
            Self::of_coefficients(regression, structures, &origin[..regression.columns], rows);
        let mut entries = quadratic.of_rows.entries;
        entries[(regression.columns, regression.columns)] = *squares;
        quadratic.of_rows = Form::new(entries);
        quadratic
    }

    /// For any other response, from the law of each row's predictor.
    pub(super) fn of_parabolas(
        regression: &Regression,
        structures: &[Structure],
        origin: &[f64],
        mut parabolas: Parabolas,
    ) -> Self {
        let points = Vec::from_iter(origin.iter().map(|&it| [it; _]));
        let work = &mut Vec::new();
        let mut arena = Arena::within(work, regression.work_len());
        let Measured { fixed, rows, gradient } =
            parabolas.measure(regression, &points, arena.lend());
        let shifted = rows
            .iter()
            .zip(&fixed)
            .map(|(&[slope, curvature], fixed)| [slope - curvature * fixed, curvature]);
        let last =
            if regression.spread_prior.is_some() { regression.columns } else { origin.len() };
        let mut quadratic = Self::of_coefficients(
            regression,
            structures,
            &origin[..last],
            &Vec::from_iter(shifted),
        );
        let mut entries = quadratic.of_rows.entries;
        let mut further = Vec::new();
        for own in regression.columns..last {
            let moved = parabolas.measure_beside(regression, &points, own, arena.lend());
            let mut column = DVector::from_fn(last + 1, |j, _| match j {
                _ if j == last => -gradient[own],
                _ => (gradient[j] - moved.gradient[j]) / DIFFERENCE,
            });
            let derivatives = parabolas.derivatives(&rows, &moved.rows);
            let of_effects = parabolas.0.iter().zip(&fixed).map(|([mean, _], fixed)| mean - fixed);
            column[last] += derivatives.iter().zip(of_effects).map(|(a, b)| a * b).sum::<f64>();
            column
                .iter_mut()
                .zip(transposed_product(regression, &derivatives))
                .for_each(|(out, it)| *out = -it[0]);
            entries.set_column(own, &column);
            entries.set_row(own, &column.transpose());
            further.push((0.0, derivatives));
        }
        for (conditional, structure) in quadratic.conditionals.iter_mut().zip(structures) {
            conditional.extend(structure, &further);
        }
        quadratic.of_rows = Form::new(entries);
        quadratic
    }

    /// It leaves room for the coordinates that follow the coefficients in `origin`.
    fn of_coefficients(
        regression: &Regression,
        structures: &[Structure],
        origin: &[f64],
        rows: &[[f64; 2]],
    ) -> Self {
        let columns = regression.columns;
        let (conditionals, grams): (Vec<_>, Vec<_>) = structures
            .iter()
            .map(|it| Conditional::new(it, &regression.predictors, columns, rows))
            .unzip();
        let last = origin.len();
        let entry = |i: usize, j: usize| match (i.min(j), i.max(j)) {
            (i, j) if j < columns => grams[0][i * (columns + 1) + j],
            (i, j) if i < columns && j == last => grams[0][i * (columns + 1) + columns],
            _ => 0.0,
        };
        Self {
            of_rows: Form::new(DMatrix::from_fn(last + 1, last + 1, entry)),
            of_prior: Form::new(of_prior(&regression.penalty, origin)),
            origin: origin.to_vec(),
            curvatures: rows.iter().map(|it| it[1]).collect(),
            conditionals,
        }
    }

    /// u at the regression's `coordinates`.
    pub(super) fn input<'a>(
        &self,
        coordinates: &[Lanes],
        arena: &mut Arena<'a>,
    ) -> &'a mut [Lanes] {
        let input = self.conditionals[0].input(coordinates, arena);
        input.iter_mut().zip(&self.origin).for_each(|(x, origin)| *x = x.map(|x| x - origin));
        input
    }
}

/// The design's transpose times one number for each row.
fn transposed_product(regression: &Regression, values: &[f64]) -> Vec<Lanes> {
    let mut sums = zeros(regression.columns);
    for (index, chunk) in values.chunks(CHUNK_ROWS).enumerate() {
        let chunk = Vec::from_iter(chunk.iter().map(|&it| [it; _]));
        regression.predictors.add_transposed(index, &chunk, &mut sums);
    }
    sums
}

/// Each t law becomes the normal one that has its slope at the origin.
fn of_prior(Penalty { matrix, offsets, degrees, .. }: &Penalty, origin: &[f64]) -> DMatrix<f64> {
    let last = origin.len();
    let mut rows = matrix.clone().resize_horizontally(last + 1, 0.0);
    for (k, mut row) in rows.row_iter_mut().enumerate() {
        row[last] = offsets[k] + row.iter().zip(origin).map(|(a, b)| a * b).sum::<f64>();
        if let Some(degrees) = degrees.get(k).filter(|it| it.is_finite()) {
            row *= ((degrees + 1.0) / (degrees + row[last].powi(2))).sqrt();
        }
    }
    rows.tr_mul(&rows)
}
