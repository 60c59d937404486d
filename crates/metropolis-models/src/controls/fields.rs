use gibbs_models::Warp;
use nalgebra::DMatrix;

/// The number of terms for each parameter, and how many of the first ones serve its mean.
pub(crate) const TERMS: usize = 6;
pub(crate) const MEAN_TERMS: usize = 4;

/// What the trial runs fix about the control variates. Any values are unbiased.
#[derive(Debug, Clone)]
pub(crate) struct Fields {
    /// The covariance in z of the normal law that they are built around.
    pub(crate) spread: DMatrix<f64>,
    /// For each parameter.
    pub(crate) weights: Vec<Weights>,
    pub(crate) warps: Vec<Warp>,
    /// The part of the excess's gradient that is quadratic in z: a row for each coordinate, and a
    /// column for each product of two. It has no columns where it would cost more than it saves.
    pub(crate) quadratic: DMatrix<f64>,
}

/// Of the terms that are added to a standardized parameter, and to its square.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weights {
    pub(crate) mean: [f64; TERMS],
    pub(crate) square: [f64; TERMS],
}

impl Weights {
    /// These leave no noise at all if the posterior is the normal law.
    pub(crate) const NORMAL: Self =
        Self { mean: [1.0, 0.0, 0.0, 0.0, 0.0, 0.0], square: [0.0, 1.0, 0.0, 0.0, 0.0, 0.0] };
}

impl Fields {
    pub(crate) fn normal(spread: DMatrix<f64>) -> Self {
        let size = spread.nrows();
        Self {
            spread,
            weights: vec![Weights::NORMAL; size],
            warps: vec![Warp::IDENTITY; size],
            quadratic: DMatrix::zeros(size, 0),
        }
    }
}
