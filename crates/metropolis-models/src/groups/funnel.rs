//! Lets the coefficients widen with the sds of the effects that they trade off against.
//!
//! With few levels, a coefficient is known about as well as the mean of its column's effects, so its spread follows their sd. The
//! covariance that the rows give the coefficients is near C = C₀ + Σⱼ Kⱼ·Σ·Kⱼᵀ, which is its first order in each term's covariance
//! Σ, summed over the levels. That is exact if the design is balanced. With the precision P of their prior, C⁻¹ + P = R·Rᵀ. The
//! sampler moves v, and the coefficients are R⁻ᵀ·v.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::{LANES, Lanes};
use lane_algebra::Rows;

use super::cholesky::Cholesky;
use super::covariance::Covariance;
use super::covariances::{places, shapes, shapes_len};
use super::pattern::Pattern;
use crate::algebra::{ONE, ZERO, add, add_product, scaled, shift};
use crate::arena::Arena;
use crate::vectors::{Vectors, add_multiple, dot};

/// It acts along the first few of some directions of the coefficients and any cut points. At the mode, their law given the terms
/// is near standard normal along all of those.
#[derive(Debug, Clone)]
pub(super) struct Funnel {
    pub(super) triangle: Pattern,
    /// Minus the coordinates about which it widens.
    pub(super) to_centre: Vec<f64>,
    /// One after another, and then the rows that measure a point along the first few.
    pub(super) directions: Vec<f64>,
    pub(super) duals: Vec<f64>,
    /// For each entry of C's triangle, its weights on the triangle of each term's Σ, and then its constant.
    pub(super) weights: Vec<f64>,
    /// The diagonal of P, which has no other entries.
    pub(super) prior_precisions: Vec<f64>,
}

/// The funnel at eight points.
pub(super) struct Section<'a> {
    funnel: &'a Funnel,
    covariances: &'a [Covariance],
    /// Of all terms.
    pub(super) shapes: &'a [Lanes],
    pub(super) root: Cholesky<'a>,
    /// C⁻¹, row after row.
    inverse: &'a [Lanes],
}

/// Each entry of a lower triangle, row by row.
pub(super) fn entries(width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width).flat_map(|a| (0..=a).map(move |b| (a, b)))
}

impl Funnel {
    /// The number of coordinates that it acts on.
    pub(super) fn len(&self) -> usize {
        self.to_centre.len()
    }

    fn directions(&self) -> Rows<'_> {
        Rows::new(&self.directions[..self.duals.len()], self.len())
    }

    /// Each of those that it leaves alone.
    pub(super) fn other_directions(&self) -> impl Iterator<Item = &[f64]> {
        self.directions[self.duals.len()..].chunks(self.len())
    }

    fn duals(&self) -> Rows<'_> {
        Rows::new(&self.duals, self.len())
    }

    fn weights(&self) -> Rows<'_> {
        Rows::new(&self.weights, self.weights.len() / self.triangle.len())
    }

    pub(super) fn to_numbers(&self) -> Vec<f64> {
        let size = [self.triangle.size() as f64];
        [
            &size[..],
            &self.to_centre,
            &self.directions,
            &self.duals,
            &self.weights,
            &self.prior_precisions,
        ]
        .concat()
    }

    /// From the front of `numbers`, for so many `linear` coordinates and so many of the terms.
    pub(super) fn read(numbers: &mut &[f64], linear: usize, of_terms: usize) -> Option<Self> {
        let size =
            *numbers.split_off_first().filter(|it| (1.0..=linear as f64).contains(*it))? as usize;
        let triangle = Pattern::dense(size);
        let mut list = |length: usize| numbers.split_off(..length).map(<[f64]>::to_vec);
        Some(Self {
            to_centre: list(linear)?,
            directions: list(linear * linear)?,
            duals: list(size * linear)?,
            weights: list(triangle.len() * (of_terms + 1))?,
            prior_precisions: list(size)?,
            triangle,
        })
    }

    /// What a section and its methods take of an arena.
    pub(super) fn work_len(&self, covariances: &[Covariance]) -> usize {
        3 * shapes_len(covariances) + 10 * self.triangle.len() + 8 * self.len() + 2
    }

    /// Of a section with its gradient, in multiply-adds.
    pub(super) fn cost(&self, covariances: &[Covariance]) -> u64 {
        let of_terms: usize = covariances.iter().map(Covariance::parameter_count).sum();
        let products = 2 * self.weights.len() + 4 * self.directions.len();
        (products + 40 * self.triangle.multiply_adds + 400 * of_terms) as u64
    }

    /// At the terms' `coordinates`.
    pub(super) fn at<'a>(
        &'a self,
        covariances: &'a [Covariance],
        coordinates: &[Lanes],
        arena: &mut Arena<'a>,
    ) -> Section<'a> {
        let shapes = shapes(covariances, coordinates, arena);
        let values = arena.take(self.triangle.len());
        let input = arena.take(coordinates.len() + 1);
        for (covariance, own, shape) in places(covariances) {
            let (root, width) = (covariance.shape(&shapes[shape]).root, covariance.width());
            for ((a, b), out) in entries(width).zip(&mut input[own]) {
                *out = dot(&root[a * width..][..=b], &root[b * width..]);
            }
        }
        input[coordinates.len()] = ONE;
        self.weights().multiply(input, values);
        let packed = arena.take(values.len());
        Cholesky::new(&self.triangle, values).differentiate([], packed);
        let size = self.triangle.size();
        let inverse = arena.take(size * size);
        for (a, b) in entries(size) {
            let place = self.triangle.place(a, b);
            let entry = scaled(packed[place], if a == b { -2.0 } else { -1.0 });
            (inverse[a * size + b], inverse[b * size + a]) = (entry, entry);
            packed[place] = entry.map(|it| it + f64::from(a == b) * self.prior_precisions[a]);
        }
        Section {
            funnel: self,
            covariances,
            shapes,
            inverse,
            root: Cholesky::new(&self.triangle, packed),
        }
    }
}

impl Section<'_> {
    /// The length of v.
    pub(super) fn size(&self) -> usize {
        self.funnel.triangle.size()
    }

    pub(super) fn log_jacobian(&self) -> Lanes {
        self.root.log_inverse_determinant()
    }

    /// Turns the sampler's `coordinates` into the regression's. Returns v.
    pub(super) fn widen<'b>(
        &self,
        coordinates: &mut [Lanes],
        arena: &mut Arena<'b>,
    ) -> &'b [Lanes] {
        let funnel = self.funnel;
        let along = arena.take(funnel.triangle.size());
        let mut arena = arena.lend();
        let centred = arena.copy(&coordinates[..funnel.len()]);
        shift(centred, &funnel.to_centre);
        funnel.duals().multiply(centred, along);
        let change = arena.copy(along);
        self.root.solve_transposed(change);
        add_multiple(change, along, [-1.0; LANES]);
        funnel.directions().add_transposed(change, coordinates);
        along
    }

    /// Turns the `gradient` of a log density at the widened point into that at the sampler's, with the Jacobian. The terms'
    /// coordinates are its last.
    pub(super) fn pull_back(&self, along: &[Lanes], gradient: &mut [Lanes], mut arena: Arena<'_>) {
        let funnel = self.funnel;
        let slopes = arena.take(along.len());
        funnel.directions().multiply(gradient, slopes);
        let change = arena.copy(slopes);
        self.root.solve(change);
        let widened = arena.copy(along);
        self.root.solve_transposed(widened);
        let of_entries = arena.take(funnel.triangle.len());
        self.root.differentiate([[widened, change]], of_entries);
        self.through_inverse(of_entries, arena.lend());
        add_multiple(change, slopes, [-1.0; LANES]);
        funnel.duals().add_transposed(change, gradient);

        let count: usize = self.covariances.iter().map(Covariance::parameter_count).sum();
        let of_input = arena.zeros(count + 1);
        funnel.weights().add_transposed(of_entries, of_input);
        let first = gradient.len() - count;
        for (covariance, own, shape) in places(self.covariances) {
            let mut arena = arena.lend();
            let (shape, width) = (covariance.shape(&self.shapes[shape]), covariance.width());
            let of_root = arena.zeros(width * width);
            for ((a, b), slope) in entries(width).zip(&of_input[own.clone()]) {
                for m in 0..=b {
                    add_product(&mut of_root[a * width + m], *slope, shape.root[b * width + m]);
                    add_product(&mut of_root[b * width + m], *slope, shape.root[a * width + m]);
                }
            }
            let found = arena.take(own.len());
            covariance.pull_back(&shape, of_root, 0.0, found);
            for (sum, slope) in gradient[first + own.start..].iter_mut().zip(&*found) {
                *sum = add(*sum, *slope);
            }
        }
    }

    /// Turns derivatives in the triangle of C⁻¹ into those in the triangle of C.
    fn through_inverse(&self, slopes: &mut [Lanes], mut arena: Arena<'_>) {
        let triangle = &self.funnel.triangle;
        let size = triangle.size();
        let symmetric = arena.take(size * size);
        for (a, b) in entries(size) {
            let slope = scaled(slopes[triangle.place(a, b)], if a == b { 1.0 } else { 0.5 });
            (symmetric[a * size + b], symmetric[b * size + a]) = (slope, slope);
        }
        let product = arena.take(size);
        dispatch!(Level::new(), simd => for (a, row) in self.inverse.chunks(size).enumerate() {
            for (out, other) in product.iter_mut().zip(symmetric.chunks(size)) {
                *out = simd.dot(row, other).to_array();
            }
            for (b, other) in self.inverse.chunks(size).enumerate().take(a + 1) {
                slopes[triangle.place(a, b)] = (simd.dot(product, other) * if a == b { -1.0 } else { -2.0 }).to_array();
            }
        });
    }

    /// Takes a Newton step along all directions, by the `slopes` of the log density in the sampler's coordinates. That leaves the
    /// widened `coordinates` no noise of their own if they are normal given the terms.
    pub(super) fn smooth(&self, coordinates: &mut [Lanes], slopes: &[Lanes], mut arena: Arena<'_>) {
        let all = Rows::new(&self.funnel.directions, self.funnel.len());
        let step = arena.take(self.funnel.len());
        all.multiply(slopes, step);
        self.root.solve_transposed(&mut step[..self.funnel.triangle.size()]);
        all.add_transposed(step, coordinates);
    }

    /// Writes how the regression's coordinates follow one entry of v.
    pub(super) fn column(&self, entry: usize, out: &mut [Lanes], mut arena: Arena<'_>) {
        let unit = arena.zeros(self.funnel.triangle.size());
        unit[entry] = ONE;
        self.root.solve_transposed(unit);
        out.fill(ZERO);
        self.funnel.directions().add_transposed(unit, out);
    }
}
