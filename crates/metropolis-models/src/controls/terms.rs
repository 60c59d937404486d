use std::array::from_fn;

use gibbs_models::{ControlVariates, LANES, Lanes, NormalApproximation, Transform};
use nalgebra::DMatrix;

use super::curved::{Aim, Curved, CurvedWork, Linearized};
use super::{Fields, TERMS, Weights};
use crate::algebra::{Matrix, ONE, ZERO, times, vectorized};
use crate::chain::{Frame, Point, State};
use crate::reporting::Reporting;

#[derive(Debug, Clone)]
pub(crate) struct Controls {
    pub(crate) approximation: NormalApproximation,
    /// From z to the standardized parameters, or to their stand-ins.
    standardize: Matrix,
    /// From the gradient of the log density in z to their scores.
    to_scores: Matrix,
    /// From the products of z and that gradient to their cross terms.
    to_cross: Option<Matrix>,
    weights: Vec<Weights>,
    transforms: Vec<Transform>,
    curved: Option<Curved>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct ControlsWork {
    lanes: Vec<Lanes>,
    curved: CurvedWork,
}

/// One parameter at one point, for fitting its weights.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observed {
    /// Its standardized working value, and the score of that.
    pub(crate) marginal: (f64, f64),
    pub(crate) terms: [f64; TERMS],
    /// What those are added to, for the mean and for the square.
    pub(crate) targets: [f64; 2],
}

/// Gives each row of `root` the variance 1 under the `spread`, and returns the sds that they had.
fn standardize(root: &mut DMatrix<f64>, spread: &DMatrix<f64>) -> Vec<f64> {
    // Dividing by the largest entry first keeps the squares from overflowing.
    let sizes: Vec<f64> = root.row_iter().map(|row| row.amax()).collect();
    root.row_iter_mut().zip(&sizes).for_each(|(mut row, &size)| row.unscale_mut(size));
    let lengths = (&*root * spread).component_mul(root).column_sum().map(f64::sqrt);
    root.row_iter_mut().zip(&lengths).for_each(|(mut row, &length)| row.unscale_mut(length));
    sizes.iter().zip(&lengths).map(|(size, length)| size * length).collect()
}

impl Controls {
    /// None if the parameters overflow.
    pub(crate) fn new(frame: &Frame, reporting: &Reporting, fields: &Fields) -> Option<Self> {
        let Reporting { basis, transforms, curve } = reporting;
        let mut curved =
            curve.as_ref().map_or(Some(None), |it| Curved::new(it, frame).map(Some))?;
        let Linearized { centre, mut root, mut stand_ins } = match &curved {
            Some(curved) => curved.linearized(transforms),
            None => {
                let root = basis * &frame.root;
                Linearized { centre: basis * &frame.centre, stand_ins: root.clone(), root }
            }
        };
        let sds = standardize(&mut root, &fields.spread);
        let of_stand_ins = standardize(&mut stand_ins, &fields.spread);
        let mut correlations =
            (&root * &fields.spread * root.transpose()).map(|value| value.clamp(-1.0, 1.0));
        correlations.fill_upper_triangle_with_lower_triangle();
        correlations.fill_diagonal(1.0);
        let mut normal = NormalApproximation::new(centre.as_slice(), &sds, correlations.as_slice());
        if let Some(curved) = &mut curved {
            curved.set_units(transforms, [centre.as_slice(), &sds, &of_stand_ins]);
            let has_score = Vec::from_iter((0..sds.len()).map(|j| curved.has_score(j)));
            normal = normal.and_then(|it| it.with_marginal_scores(&has_score));
        }
        let to_scores = &stand_ins * &fields.spread;
        Some(Self {
            approximation: normal.and_then(|it| it.with_warps(&fields.warps)).ok()?,
            standardize: Matrix::new(&stand_ins),
            to_cross: (!fields.quadratic.is_empty())
                .then(|| Matrix::new(&(&to_scores * &fields.quadratic))),
            to_scores: Matrix::new(&to_scores),
            weights: fields.weights.clone(),
            transforms: transforms.clone(),
            curved,
        })
    }

    /// In multiply-adds, with the estimator's own work on them.
    pub(crate) fn cost(&self) -> u64 {
        let size = self.weights.len() as u64;
        size * (4 * size + 250)
            + u64::from(self.to_cross.is_some()) * size * size * (size + 8) / 2
            + self.curved.as_ref().map_or(0, Curved::cost)
    }

    /// Means and squares are averaged over the last accept step, unless the parameters are curved. The deviations and scores
    /// must be those of one point, so they are the current one's.
    pub(crate) fn evaluate(
        &self,
        state: State<&[Lanes]>,
        out: &mut ControlVariates,
        ControlsWork { lanes: work, curved }: &mut ControlsWork,
    ) {
        let ControlVariates { deviations, scores, means, squares, .. } = out;
        self.linear(state.current(), deviations, scores, work);
        let aims =
            self.curved.as_ref().map(|it| it.aims(state.current(), [deviations, scores], curved));
        let other = state.weight_of_other();
        let both = [(state.current(), other.map(|weight| 1.0 - weight)), (state.other(), other)];
        let points = if aims.is_some() {
            &[(state.current(), ONE)]
        } else {
            self.linear(state.other(), means, squares, work);
            &both[..]
        };
        let cross = self.cross(points, work);
        vectorized(
            #[inline(always)]
            || {
                for (j, Weights { mean, square }) in self.weights.iter().enumerate() {
                    let standardized = [(deviations[j], scores[j]), (means[j], squares[j])];
                    let (mut first, mut second) = (ZERO, ZERO);
                    for ((x, score), (_, share)) in standardized.iter().zip(points) {
                        let [y, y_squared] = match aims {
                            Some(aims) => aims[j].targets,
                            None => self.targets_from(j, *x),
                        };
                        for lane in 0..LANES {
                            let terms = terms(x[lane], score[lane], cross[j][lane]);
                            first[lane] += share[lane] * (y[lane] + dot(mean, &terms));
                            second[lane] += share[lane] * (y_squared[lane] + dot(square, &terms));
                        }
                    }
                    (means[j], squares[j]) = (first, second);
                }
            },
        );
        for (j, aim) in aims.into_iter().flatten().enumerate() {
            [deviations[j], scores[j]] = aim.marginal;
        }
    }

    /// A standardized parameter and its square, from its standardized working value.
    #[inline(always)]
    fn targets_from(&self, parameter: usize, x: Lanes) -> [Lanes; 2] {
        let working = [self.approximation.means()[parameter], self.approximation.sds()[parameter]];
        let y = self.transforms[parameter].standardized(working, x);
        [y, times(y, y)]
    }

    /// Each parameter, in each lane.
    pub(crate) fn observe(&self, point: &[Lanes]) -> Vec<[Observed; LANES]> {
        let [mut deviations, mut scores, mut work] =
            [(); 3].map(|()| vec![ZERO; self.weights.len()]);
        self.linear(Point(point), &mut deviations, &mut scores, &mut work);
        let cross = self.cross(&[(Point(point), ONE)], &mut work);
        let of_curve = &mut CurvedWork::default();
        let aims = self
            .curved
            .as_ref()
            .map(|it| it.aims(Point(point), [&mut deviations, &mut scores], of_curve));
        let of_parameter = |j: usize| {
            let Aim { targets, marginal: [x, score] } = aims.map_or_else(
                || Aim {
                    targets: self.targets_from(j, deviations[j]),
                    marginal: [deviations[j], scores[j]],
                },
                |all| all[j],
            );
            from_fn(|lane| Observed {
                marginal: (x[lane], score[lane]),
                terms: terms(deviations[j][lane], scores[j][lane], cross[j][lane]),
                targets: targets.map(|it| it[lane]),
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
        points: &[(Point<&[Lanes]>, Lanes)],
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
                for (point, share) in points {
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
