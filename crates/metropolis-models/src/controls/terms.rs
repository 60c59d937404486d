use std::array::from_fn;

use gibbs_models::{ControlVariates, LANES, Lanes, NormalApproximation, Transform};

use super::{Fields, TERMS, Weights};
use crate::algebra::{Matrix, ZERO, vectorized};
use crate::chain::{Frame, Point, State};
use crate::density::Reporting;

#[derive(Debug, Clone)]
pub(crate) struct Controls {
    pub(crate) approximation: NormalApproximation,
    /// From z to the standardized parameters.
    standardize: Matrix,
    /// From the gradient of the log density in z to their scores.
    to_scores: Matrix,
    /// From the products of z and that gradient to their cross terms.
    to_cross: Option<Matrix>,
    weights: Vec<Weights>,
    transforms: Vec<Transform>,
}

impl Controls {
    /// None if the parameters overflow.
    pub(crate) fn new(frame: &Frame, reporting: &Reporting, fields: &Fields) -> Option<Self> {
        let Reporting { basis, transforms } = reporting;
        let (centre, mut root) = (basis * &frame.centre, basis * &frame.root);
        // Dividing by the largest entry first keeps the squares from overflowing.
        let sizes: Vec<f64> = root.row_iter().map(|row| row.amax()).collect();
        root.row_iter_mut().zip(&sizes).for_each(|(mut row, &size)| row.unscale_mut(size));
        let lengths = (&root * &fields.spread).component_mul(&root).column_sum().map(f64::sqrt);
        root.row_iter_mut().zip(&lengths).for_each(|(mut row, &length)| row.unscale_mut(length));
        let sds: Vec<f64> =
            sizes.iter().zip(&lengths).map(|(size, length)| size * length).collect();

        let to_scores = &root * &fields.spread;
        let mut correlations = (&to_scores * root.transpose()).map(|value| value.clamp(-1.0, 1.0));
        correlations.fill_upper_triangle_with_lower_triangle();
        correlations.fill_diagonal(1.0);
        let normal = NormalApproximation::new(centre.as_slice(), &sds, correlations.as_slice());
        Some(Self {
            approximation: normal.and_then(|it| it.with_warps(&fields.warps)).ok()?,
            standardize: Matrix::new(&root),
            to_cross: (!fields.quadratic.is_empty())
                .then(|| Matrix::new(&(&to_scores * &fields.quadratic))),
            to_scores: Matrix::new(&to_scores),
            weights: fields.weights.clone(),
            transforms: transforms.clone(),
        })
    }

    /// In multiply-adds, with the estimator's own work on them.
    pub(crate) fn cost(&self) -> u64 {
        let size = self.weights.len() as u64;
        size * (4 * size + 250) + u64::from(self.to_cross.is_some()) * size * size * (size + 8) / 2
    }

    /// Means and squares are averaged over the last accept step. The deviations and scores must be
    /// those of one point, so they are the current one's.
    pub(crate) fn evaluate(
        &self,
        state: State<&[Lanes]>,
        out: &mut ControlVariates,
        work: &mut Vec<Lanes>,
    ) {
        let ControlVariates { deviations, scores, means, squares, .. } = out;
        let other = state.weight_of_other();
        let shares = [other.map(|weight| 1.0 - weight), other];
        self.linear(state.current(), deviations, scores, work);
        self.linear(state.other(), means, squares, work);
        let cross = self.cross([state.current(), state.other()], shares, work);
        vectorized(
            #[inline(always)]
            || {
                for (j, Weights { mean, square }) in self.weights.iter().enumerate() {
                    let points = [(deviations[j], scores[j]), (means[j], squares[j])];
                    let (mut first, mut second) = (ZERO, ZERO);
                    for ((x, score), share) in points.iter().zip(&shares) {
                        let y = self.on_own_scale(j, *x);
                        for lane in 0..LANES {
                            let terms = terms(x[lane], score[lane], cross[j][lane]);
                            first[lane] += share[lane] * (y[lane] + dot(mean, &terms));
                            second[lane] += share[lane] * (y[lane] * y[lane] + dot(square, &terms));
                        }
                    }
                    (means[j], squares[j]) = (first, second);
                }
            },
        );
    }

    /// A standardized parameter, from its standardized working value.
    #[inline(always)]
    pub(crate) fn on_own_scale(&self, parameter: usize, x: Lanes) -> Lanes {
        match self.transforms[parameter] {
            Transform::Identity => x,
            transform => {
                let working =
                    [self.approximation.means()[parameter], self.approximation.sds()[parameter]];
                transform.standardized(working, x)
            }
        }
    }

    /// For fitting the weights: each parameter's standardized value and terms, in each lane.
    pub(crate) fn terms_at(&self, point: &[Lanes]) -> Vec<[(f64, [f64; TERMS]); LANES]> {
        let [mut deviations, mut scores, mut work] =
            [(); 3].map(|()| vec![ZERO; self.weights.len()]);
        self.linear(Point(point), &mut deviations, &mut scores, &mut work);
        let cross = self.cross([Point(point), Point(point)], [[1.0; LANES], ZERO], &mut work);
        let of_parameter = |j: usize| {
            from_fn(|lane| {
                (deviations[j][lane], terms(deviations[j][lane], scores[j][lane], cross[j][lane]))
            })
        };
        (0..self.weights.len()).map(of_parameter).collect()
    }

    fn linear(
        &self,
        point: Point<&[Lanes]>,
        deviations: &mut [Lanes],
        scores: &mut [Lanes],
        work: &mut Vec<Lanes>,
    ) {
        work.clear();
        work.extend(
            point
                .gradient()
                .iter()
                .zip(point.position())
                .take(self.weights.len())
                .map(|(r, z)| from_fn(|lane| r[lane] - z[lane])),
        );
        self.standardize.rows().multiply(point.position(), deviations);
        self.to_scores.rows().multiply(work, scores);
    }

    /// With s the gradient of the log density, zₖ·sₗ has the mean −1 if k = l, and 0 otherwise. It is
    /// also near −zₖ·zₗ, so it cancels that part of a score.
    fn cross<'a>(
        &self,
        points: [Point<&[Lanes]>; 2],
        shares: [Lanes; 2],
        work: &'a mut Vec<Lanes>,
    ) -> &'a [Lanes] {
        let size = self.weights.len();
        work.clear();
        work.resize(size + self.to_cross.as_ref().map_or(0, |_| size * (size + 1) / 2), ZERO);
        let (cross, products) = work.split_at_mut(size);
        let Some(to_cross) = &self.to_cross else { return cross };
        vectorized(
            #[inline(always)]
            || {
                for (point, share) in points.iter().zip(&shares) {
                    let (pairs, mut rest) =
                        (point.position()[..size].iter().zip(point.gradient()), &mut *products);
                    for (k, (z, r)) in pairs.clone().enumerate() {
                        let half_z: Lanes = from_fn(|lane| 0.5 * share[lane] * z[lane]);
                        let half_r: Lanes = from_fn(|lane| share[lane] * (0.5 * r[lane] - z[lane]));
                        let row;
                        (row, rest) = rest.split_at_mut(k + 1);
                        for (sum, (z, r)) in row.iter_mut().zip(pairs.clone()) {
                            *sum = from_fn(|lane| {
                                sum[lane] + half_z[lane] * r[lane] + half_r[lane] * z[lane]
                            });
                        }
                        row[k] = from_fn(|lane| row[k][lane] + share[lane]);
                    }
                }
            },
        );
        to_cross.rows().multiply(products, cross);
        cross
    }
}

/// Each but the cross term is g′(x) + g(x)·score for some g. The hyperbola among them lets the field
/// grow in a long tail, as it must to cancel the noise there.
#[inline(always)]
fn terms(x: f64, score: f64, cross: f64) -> [f64; TERMS] {
    let hyperbola = (4.0 + x * x).sqrt();
    let of_hyperbola = x / hyperbola + hyperbola * score;
    [
        score,
        1.0 + x * score,
        of_hyperbola,
        cross,
        x * (2.0 + x * score),
        hyperbola + x * of_hyperbola,
    ]
}

#[inline(always)]
fn dot(a: &[f64; TERMS], b: &[f64; TERMS]) -> f64 {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]) + (a[4] * b[4] + a[5] * b[5])
}
