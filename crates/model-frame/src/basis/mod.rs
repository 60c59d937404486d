//! Terms that turn one variable into several columns.

mod polynomials;
mod spline;

use self::polynomials::Polynomials;
use self::spline::NaturalSpline;
use crate::formula::BasisKind;

/// A basis as a fit has fixed it, so that new rows get the same functions.
#[derive(Debug, Clone)]
pub(crate) enum Basis {
    Powers(usize),
    Orthogonal(Polynomials),
    Spline(NaturalSpline),
}

impl Basis {
    /// None if too few of the values differ for `size` columns.
    pub(crate) fn new(
        kind: BasisKind,
        size: usize,
        values: Vec<f64>,
        weights: Option<Vec<f64>>,
    ) -> Option<Self> {
        let weights = weights.unwrap_or_else(|| vec![1.0; values.len()]);
        let mut pairs = Vec::from_iter(values.into_iter().zip(weights));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (values, weights): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
        (values.chunk_by(|a, b| a == b).count() > size).then_some(())?;
        Some(match kind {
            BasisKind::Powers => Self::Powers(size),
            BasisKind::Orthogonal => Self::Orthogonal(Polynomials::new(size, &values, &weights)?),
            BasisKind::Spline => Self::Spline(NaturalSpline::new(size, &values, &weights)?),
        })
    }

    pub(crate) fn at(&self, x: f64) -> Vec<f64> {
        match self {
            Self::Powers(size) => (1..=*size).map(|power| x.powi(power as i32)).collect(),
            Self::Orthogonal(polynomials) => polynomials.at(x),
            Self::Spline(spline) => spline.at(x),
        }
    }
}
