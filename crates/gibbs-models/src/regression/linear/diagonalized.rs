use nalgebra::{DMatrix, DVector};

use crate::algebra::factorization::{
    check_finite, invert_factor, orthogonalize_columns, triangular_factor,
};
use crate::regression::prior::NormalPrior;
use crate::{Design, LANES, Lanes, ModelError};

/// A linear regression in coordinates θ where the prior and DᵀD are both diagonal.
///
/// The residual sum of squares is `least_squares` + Σ (gainⱼ·θⱼ − targetⱼ)², and the θⱼ are
/// independent and centred a priori.
#[derive(Debug, Clone)]
pub(super) struct Diagonalized {
    /// Each counted by its weight.
    pub(super) rows: f64,
    pub(super) gains: Vec<f64>,
    pub(super) targets: Vec<f64>,
    pub(super) least_squares: f64,
    /// 1 for a normal prior, 0 for a flat one.
    pub(super) prior_precision: f64,
}

/// β = origin + to_coefficients · θ.
pub(super) struct Coordinates {
    pub(super) origin: DVector<f64>,
    pub(super) to_coefficients: DMatrix<f64>,
    pub(super) from_coefficients: DMatrix<f64>,
}

impl Diagonalized {
    pub(super) fn new(
        design: Design<'_>,
        response: &[f64],
        weights: Option<&[f64]>,
        prior: Option<&NormalPrior>,
    ) -> Result<(Self, Coordinates), ModelError> {
        design.check_response(response)?;
        let rows = weights.map_or(design.row_count() as f64, |all| all.iter().sum());
        let columns = design.column_count();
        let joined = design.rows().zip(response).enumerate().map(|(index, (row, &y))| {
            let root = weights.map_or(1.0, |all| all[index].sqrt());
            row.iter().copied().chain([y]).map(move |value| root * value)
        });
        let joined = triangular_factor(columns + 1, joined);
        let factor = joined.view((0, 0), (columns, columns)).into_owned();
        let projection = joined.column(columns).rows(0, columns).into_owned();
        let least_squares = joined[(columns, columns)].powi(2);

        let Some(prior) = prior else {
            let (gains, targets) = (vec![1.0; columns], projection.as_slice().to_vec());
            let to_coefficients = invert_factor(&factor)?;
            let coordinates = Coordinates {
                origin: DVector::zeros(columns),
                to_coefficients,
                from_coefficients: factor,
            };
            return Ok((
                Self { rows, gains, targets, least_squares, prior_precision: 0.0 },
                coordinates,
            ));
        };

        let mut directions = &factor * &prior.colouring;
        check_finite(&[directions.norm_squared()])?;
        let rotation = orthogonalize_columns(&mut directions);
        let mut unexplained = projection - factor * &prior.mean;
        let (mut gains, mut targets) = (Vec::new(), Vec::new());
        for direction in directions.column_iter() {
            let unit = direction.try_normalize(0.0).unwrap_or_else(|| DVector::zeros(columns));
            let target = unit.dot(&unexplained);
            unexplained.axpy(-target, &unit, 1.0);
            gains.push(direction.norm());
            targets.push(target);
        }
        let least_squares = least_squares + unexplained.norm_squared();
        let model = Self { rows, gains, targets, least_squares, prior_precision: 1.0 };
        check_finite(&[model.sum_of_squares_at_origin()])?;
        let coordinates = Coordinates {
            origin: prior.mean.clone(),
            to_coefficients: &prior.colouring * &rotation,
            from_coefficients: rotation.tr_mul(&prior.whitening),
        };
        Ok((model, coordinates))
    }

    /// Each coordinate's gain and target.
    pub(super) fn terms(&self) -> impl Iterator<Item = (f64, f64)> {
        self.gains.iter().copied().zip(self.targets.iter().copied())
    }

    pub(super) fn sum_of_squares(&self, coefficients: &[Lanes]) -> Lanes {
        let mut squares = [self.least_squares; LANES];
        for (coefficient, (gain, target)) in coefficients.iter().zip(self.terms()) {
            squares = std::array::from_fn(|lane| {
                squares[lane] + (gain * coefficient[lane] - target).powi(2)
            });
        }
        squares
    }

    pub(super) fn sum_of_squares_at_origin(&self) -> f64 {
        self.least_squares + self.targets.iter().map(|target| target * target).sum::<f64>()
    }

    pub(super) fn residual_degrees_of_freedom(&self) -> f64 {
        (self.rows - self.gains.iter().filter(|&&gain| gain > 0.0).count() as f64).max(0.0)
    }
}
