//! A cheap stand-in for the posterior of one term's sds and correlations, with its effects integrated out.
//!
//! If all J levels were alike, each would give an estimate of its effects with a covariance V of errors, and the log
//! likelihood of their covariance Σ would be −(J·ln|Σ + V| + tr((Σ + V)⁻¹·S))/2, where S sums the estimates' squares.
//! Unlike levels are sorted into a few classes, and each is made alike so that the gradient is right at a usual Σ₀.
//!
//! Reversible moves on this guide make one proposal, which the true posterior then judges (Liu, Monte Carlo Strategies in
//! Scientific Computing, 2001, on surrogate transitions).

use std::array::from_fn;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;
use nalgebra::{DMatrix, DVector};

use super::driver::Driver;
use super::tuning::TermTuning;
use crate::algebra::{ONE, ZERO, add, scaled};
use crate::arena::Arena;
use crate::chain::{Frame, Point, State, Target, glide};
use crate::groups::cholesky::Cholesky;
use crate::groups::covariance::Covariance;
use crate::groups::pattern::Pattern;
use crate::groups::structure::Structure;
use crate::vectors::Vectors;
use crate::{LogDensity, MetropolisScratch};

const HAMILTONIAN_MOVES: usize = 2;
/// The angle of the small move that lets two chains meet, times the root of the dimension.
const MEETING_ANGLE: f64 = 0.8;
/// The levels of a class differ by at most this in the share of their effects' variance that their rows explain.
const CLASS_WIDTH: f64 = 0.25;
/// Every class is taken to explain this share in every direction, which keeps V finite.
const LEAST_EXPLAINED: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(super) struct Guide {
    prior: Covariance,
    triangle: Pattern,
    classes: Vec<Class>,
    class_of_level: Vec<u8>,
    /// For each level, the matrix from its pull to its estimate.
    estimators: Vec<f64>,
    /// The precision of the rows at which V was found.
    precision: f64,
    frame: Frame,
    steps: usize,
}

#[derive(Debug, Clone)]
struct Class {
    levels: f64,
    errors: Vec<f64>,
}

/// The guide at one state of the other terms.
pub(super) struct Guided<'a> {
    guide: &'a Guide,
    /// S for each class.
    squares: &'a mut [Lanes],
    /// On V.
    factor: Lanes,
}

impl Guide {
    /// `curvature` times `precision` is that of the rows. None if the tuning is no covariance.
    pub(super) fn new(
        structure: &Structure,
        curvature: &[f64],
        precision: f64,
        tuning: &TermTuning,
    ) -> Option<Self> {
        let span = &structure.incidence.spans[0];
        let width = span.width;
        let usual = DMatrix::from_row_slice(width, width, &tuning.covariance);
        let identity = DMatrix::identity(width, width);
        let mut levels = Vec::new();
        for first in span.range().step_by(width) {
            let entry = |a: usize, b: usize| {
                curvature[structure.pattern.diagonal(first + a.min(b)) + a.abs_diff(b)]
            };
            let own = precision * DMatrix::from_fn(width, width, entry);
            let shrinker = (&identity + &own * &usual).try_inverse()?;
            levels.push((1.0 - shrinker.trace() / width as f64, &shrinker * own, shrinker));
        }
        let least = levels.iter().map(|it| it.0).fold(1.0, f64::min);
        let bins = Vec::from_iter(levels.iter().map(|it| ((it.0 - least) / CLASS_WIDTH) as u8));
        let mut used = bins.clone();
        used.sort_unstable();
        used.dedup();
        let class_of_level =
            Vec::from_iter(bins.iter().map(|bin| used.partition_point(|it| it < bin) as u8));

        let floor = LEAST_EXPLAINED * usual.clone().cholesky()?.inverse();
        let mut classes = Vec::new();
        let mut inverses = Vec::new();
        for bin in used {
            let members = levels.iter().zip(&bins).filter(|it| *it.1 == bin).map(|it| &it.0.1);
            let count = members.clone().count() as f64;
            let mean = members.fold(0.0 * &identity, |sum, it| sum + it) / count;
            let inverse = ((1.0 - LEAST_EXPLAINED) * mean + &floor).try_inverse()?;
            classes.push(Class { levels: count, errors: (&inverse - &usual).as_slice().to_vec() });
            inverses.push(precision * inverse);
        }
        let mut estimators = Vec::new();
        for ((_, _, shrinker), &class) in levels.iter().zip(&class_of_level) {
            estimators.extend((&inverses[usize::from(class)] * shrinker).transpose().iter());
        }
        let sds = DMatrix::from_diagonal(&DVector::from_column_slice(&tuning.sds));
        Some(Self {
            prior: structure.covariances[0].without_levels(),
            triangle: Pattern::dense(width),
            classes,
            class_of_level,
            estimators,
            precision,
            frame: Frame::new(DVector::from_column_slice(&tuning.centre), sds),
            steps: tuning.steps,
        })
    }

    pub(super) fn row_len(&self) -> usize {
        let size = self.frame.dimension();
        2 * (size + 1) + HAMILTONIAN_MOVES * (size + 2)
    }

    /// What [`at`](Self::at) and a proposal take of an arena.
    pub(super) fn work_len(&self) -> usize {
        (self.classes.len() + 1) * self.prior.width().pow(2) + 10 * self.frame.dimension() + 8
    }

    pub(super) fn cost(&self) -> u64 {
        let evaluation =
            6 * self.classes.len() * self.prior.width().pow(3) + 200 * self.frame.dimension() + 600;
        ((3 + HAMILTONIAN_MOVES * self.steps) * evaluation + 4 * self.estimators.len()) as u64
    }

    /// `pulls` are the levels' for rows with a precision of 1, and `precision` is the one that they have now.
    pub(super) fn at<'a>(
        &'a self,
        pulls: &[Lanes],
        precision: Lanes,
        arena: &mut Arena<'a>,
    ) -> Guided<'a> {
        let width = self.prior.width();
        let squares = arena.zeros(self.classes.len() * width * width);
        let estimate = arena.take(width);
        let levels = pulls.chunks_exact(width).zip(self.estimators.chunks_exact(width * width));
        dispatch!(Level::new(), simd => for ((pull, estimator), &class) in levels.zip(&self.class_of_level) {
            let sums = squares[usize::from(class) * width * width..].chunks_exact_mut(width);
            for (a, (row, sums)) in estimator.chunks_exact(width).zip(sums).enumerate() {
                let mut value = simd.all(0.0);
                for (entry, pull) in row.iter().zip(pull) {
                    value = simd.all(*entry).mul_add(simd.load(*pull), value);
                }
                estimate[a] = value.to_array();
                for (sum, other) in sums.iter_mut().zip(&estimate[..=a]) {
                    simd.add_product(sum, *other, value);
                }
            }
        });
        for matrix in squares.chunks_exact_mut(width * width) {
            for (a, b) in (0..width).flat_map(|a| (0..a).map(move |b| (a, b))) {
                matrix[b * width + a] = matrix[a * width + b];
            }
        }
        Guided { guide: self, squares, factor: precision.map(|it| self.precision / it) }
    }
}

impl Guided<'_> {
    /// Gives every lane the mean of all lanes.
    pub(super) fn pooled(mut self) -> Self {
        for lanes in self.squares.iter_mut().chain([&mut self.factor]) {
            *lanes = [crate::algebra::mean(*lanes); _];
        }
        self
    }

    /// Moves the `coordinates`. Returns how far the guide has risen, and the chances of a Hamiltonian move.
    ///
    /// A small move stands at each end, which keeps the whole reversible. The last one lets two chains meet.
    pub(super) fn propose(
        &self,
        coordinates: &mut [Lanes],
        driver: &mut Driver<'_>,
        scratch: &mut MetropolisScratch,
        mut arena: Arena<'_>,
    ) -> [Lanes; 2] {
        let Guide { frame, steps, .. } = self.guide;
        let size = coordinates.len();
        let target = Target { density: self, frame };
        let state = arena.take(State::len(size));
        let point = arena.take(Point::len(size));
        for (j, x) in coordinates.iter().enumerate() {
            point[j] = x.map(|x| (x - frame.centre[j]) / frame.root[(j, j)]);
        }
        target.evaluate(point, &mut scratch.target);
        State(&mut *state).place(point);
        let before = State(&*state).current().log_density();

        let (sine, cosine) = (MEETING_ANGLE / (size as f64).sqrt()).sin_cos();
        let mut nudge = |state: &mut [Lanes],
                         driver: &mut Driver<'_>,
                         scratch: &mut MetropolisScratch| {
            let current = State(&*state).current();
            point.iter_mut().zip(current.position()).for_each(|(out, z)| *out = scaled(*z, cosine));
            driver.draw(&mut point[..size], [sine; _], ZERO, arena.lend());
            target.evaluate(point, &mut scratch.target);
            let rise = add(Point(&*point).excess(), scaled(current.excess(), -1.0));
            State(state).decide(point, rise, &driver.uniform());
        };
        nudge(state, driver, scratch);
        let mut chances = ZERO;
        for _ in 0..HAMILTONIAN_MOVES {
            chances =
                glide(target, *steps, state, driver.uniforms(size + 2), scratch).unwrap_or(ZERO);
        }
        nudge(state, driver, scratch);
        frame.coordinates(State(&*state).current().position(), coordinates);
        [add(State(&*state).current().log_density(), scaled(before, -1.0)), chances]
    }
}

impl LogDensity for Guided<'_> {
    fn dimension(&self) -> usize {
        self.guide.frame.dimension()
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        let Guide { prior, triangle, classes, .. } = self.guide;
        let width = prior.width();
        let mut arena = Arena::within(work, prior.shape_len() + 6 * width * width);
        let values = arena.take(prior.shape_len());
        let mut total = prior.evaluate_root(points, ONE, values);
        let shape = prior.shape(values);
        let root = shape.root;
        let [inverse, product, slopes, of_root] = from_fn(|_| arena.zeros(width * width));
        let [entries, packed] = from_fn(|_| arena.take(triangle.len()));
        let place = |a: usize, b: usize| triangle.place(a, b);
        let row = |a: usize| a * width..(a + 1) * width;
        for (Class { levels, errors }, squares) in
            classes.iter().zip(self.squares.chunks_exact(width * width))
        {
            dispatch!(Level::new(), simd => for a in 0..width {
                for b in 0..=a {
                    let sum = simd.dot(&root[row(a)], &root[row(b)][..=b]);
                    entries[place(a, b)] = simd.load(self.factor).mul_add(simd.all(errors[a * width + b]), sum).to_array();
                }
            });
            let factor = Cholesky::new(triangle, entries);
            total = add(total, scaled(factor.log_inverse_determinant(), *levels));
            factor.differentiate([], packed);
            // With K the inverse of Σ + V, twice the derivative in Σ is K·S·K − J·K.
            dispatch!(Level::new(), simd => {
                for a in 0..width {
                    for b in 0..width {
                        inverse[a * width + b] = (simd.load(packed[place(a, b)]) * if a == b { -2.0 } else { -1.0 }).to_array();
                    }
                }
                for a in 0..width {
                    for b in 0..width {
                        product[b] = simd.dot(&inverse[row(a)], &squares[row(b)]).to_array();
                    }
                    simd.add_product(&mut total, product[a], simd.all(-0.5));
                    for b in 0..=a {
                        let slope = simd.dot(product, &inverse[row(b)]) - simd.load(inverse[a * width + b]) * *levels;
                        simd.add_to(&mut slopes[a * width + b], slope);
                        slopes[b * width + a] = slopes[a * width + b];
                    }
                }
            });
        }
        dispatch!(Level::new(), simd => for a in 0..width {
            for b in 0..=a {
                let mut sum = simd.all(0.0);
                for m in b..width {
                    sum = simd.load(slopes[a * width + m]).mul_add(simd.load(root[m * width + b]), sum);
                }
                of_root[a * width + b] = sum.to_array();
            }
        });
        prior.differentiate_root(&shape, of_root, gradients);
        total
    }
}
