//! The law of one level's effects, from unbounded coordinates.
//!
//! These are the sds on their working scales, and then the inverse hyperbolic tangents of the partial correlations of each
//! pair of columns, given those before the first of them. Independent beta laws on those give the matrix of
//! correlations its LKJ law (Lewandowski, Kurowicka and Joe, J. Multivar. Anal. 100, 2009).

use std::array::from_fn;

use gibbs_models::{Lanes, PriorLaw, Transform};
use inverse_cdf::elementary::{exp, ln};

use super::GroupTerm;
use super::far_slope::{Derivatives, FarSlope};
use super::scales::Scales;
use super::sd_scale::{Sd, ramp};
use crate::algebra::{
    ONE, ZERO, add, add_product, at_lanes, scaled, squared_length, subtract_product, times,
};
use crate::arena::Arena;
use crate::modes;
use crate::tuning::Mode;
use crate::vectors::dot;
use crate::{LogDensity, positive_priors};

/// The density counts as 0 where less than this share of an effect's sd is left by the earlier columns. Rounding would
/// otherwise spoil the factor, and could give a far-off point a high density. An LKJ prior has about 1e-10 to the
/// power of its shape there.
const LEAST_OWN_SHARE: f64 = 1e-5;
/// The same with a far slope, whose share is small wherever the posterior has mass.
const LEAST_FAR_SHARE: f64 = 3e-7;

#[derive(Debug, Clone)]
pub(super) struct Covariance {
    levels: f64,
    pub(super) sd_priors: Vec<PriorLaw>,
    lkj_shape: f64,
    pub(super) scales: Scales,
    /// The term's own, whether or not its scales use it, with the y from which to seek the mode.
    pub(super) far_slope: Option<(FarSlope, f64)>,
    /// From each sd to the unit in which its effects are held.
    pub(super) factors: Vec<f64>,
}

/// The square matrices that one evaluation leaves, each row after row.
pub(super) struct Shape<'a> {
    /// The lower triangular Λ whose product with its transpose is the covariance.
    pub(super) root: &'a [Lanes],
    inverse_root: &'a [Lanes],
    pub(super) precision: &'a [Lanes],
    /// On the diagonal, the slope of each sd's log prior in its logarithm. Below it, the partial correlations, and above it, the derivative
    /// of Λ's entry in that coordinate.
    parts: &'a [Lanes],
    /// For each sd, the derivatives in its coordinate of its logarithm and of its log Jacobian.
    rates: &'a [[Lanes; 2]],
    of_far_slope: &'a [Lanes],
}

impl Shape<'_> {
    /// The derivative of the precision in the sd's coordinate, for a term with one column.
    pub(super) fn slope_of_precision(&self) -> Lanes {
        scaled(times(self.precision[0], self.rates[0][0]), -2.0)
    }
}

/// Each pair of columns, the earlier one first, in the order of their correlations.
fn pairs(width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width).flat_map(move |i| (i + 1..width).map(move |j| (i, j)))
}

impl Covariance {
    pub(super) fn new(term: &GroupTerm<'_>, rows: &[usize], factors: Vec<f64>) -> Self {
        Self {
            levels: term.level_count() as f64,
            sd_priors: term.sd_priors(),
            lkj_shape: term.lkj_shape,
            scales: Scales::logarithmic(factors.len(), None),
            far_slope: FarSlope::of(term, rows),
            factors,
        }
    }

    /// Its log density is then the prior's alone.
    pub(super) fn without_levels(&self) -> Self {
        Self { levels: 0.0, ..self.clone() }
    }

    /// Makes its scales logarithmic, with the coordinates of any far slope.
    pub(super) fn use_far_slope(&mut self) {
        self.scales = Scales::logarithmic(self.width(), self.far_slope.map(|it| it.0));
    }

    /// A `density` in pieces along any far slope's y. This term's coordinates begin at its `first`.
    pub(super) fn pieces(
        &self,
        density: &dyn LogDensity,
        start: &[f64],
        first: usize,
    ) -> Vec<Mode> {
        self.scales.far_slope.and(self.far_slope).map_or(Vec::new(), |(far, height)| {
            modes::pieces(density, start, first + far.column, FarSlope::heights(height))
        })
    }

    pub(super) fn width(&self) -> usize {
        self.factors.len()
    }

    pub(super) fn parameter_count(&self) -> usize {
        self.width() * (self.width() + 1) / 2
    }

    pub(super) fn shape_len(&self) -> usize {
        4 * self.width().pow(2)
            + 2 * self.width()
            + self.far_slope.map_or(0, |_| Derivatives::default().len())
    }

    pub(super) fn transforms(&self) -> impl Iterator<Item = Transform> {
        (0..self.width())
            .map(|column| self.scales.of_parameter(column))
            .chain(pairs(self.width()).map(|_| Transform::Tanh))
    }

    /// Takes the sds off their logarithmic scales. Their `coordinates` are at the mode, and have these posterior `spreads`.
    pub(super) fn set_ramps(&mut self, coordinates: &mut [f64], spreads: &[f64]) {
        let far = self.scales.far_slope.map(|it| it.column);
        for column in (0..self.width()).filter(|&it| Some(it) != far) {
            if let Some(ramp) = ramp(coordinates[column], spreads[column], self.levels) {
                self.scales.sds[column] = ramp;
                coordinates[column] = ramp.inverse(coordinates[column].exp());
            }
        }
    }

    /// Coordinates with no correlation among the centred columns, and with sds of at most `size` in the effects' unit. The scales
    /// must be logarithmic.
    pub(super) fn start(&self, size: f64) -> Vec<f64> {
        let sds = self
            .factors
            .iter()
            .zip(&self.sd_priors)
            .map(move |(factor, prior)| positive_priors::start(*prior, size / factor).ln());
        let mut start = Vec::from_iter(sds.chain(pairs(self.width()).map(|_| 0.0)));
        if let Some((far, height)) = self.scales.far_slope.and(self.far_slope) {
            start[far.column] = height;
        }
        start
    }

    pub(super) fn shape<'a>(&self, values: &'a [Lanes]) -> Shape<'a> {
        let length = self.width().pow(2);
        let [root, inverse_root, precision, parts] =
            from_fn(|part| &values[part * length..][..length]);
        let (rates, of_far_slope) = values[4 * length..].split_at(2 * self.width());
        Shape { root, inverse_root, precision, parts, rates: rates.as_chunks().0, of_far_slope }
    }

    /// The power of 1 − ρ², halved, that the prior and all levels' normal densities give a pair whose first column is `i`.
    fn power(&self, i: usize) -> f64 {
        (self.width() - i) as f64 - self.levels + 2.0 * (self.lkj_shape - 1.0)
    }

    /// Writes the shape, with each sd multiplied by `scale`. Returns the log prior plus the log of the normalizing
    /// constants of all levels, without that scale.
    pub(super) fn evaluate(&self, coordinates: &[Lanes], scale: Lanes, out: &mut [Lanes]) -> Lanes {
        let total = self.evaluate_root(coordinates, scale, out);
        self.invert(total, out)
    }

    /// The same without the root's inverse and the precision.
    pub(super) fn evaluate_root(
        &self,
        coordinates: &[Lanes],
        scale: Lanes,
        out: &mut [Lanes],
    ) -> Lanes {
        let (width, mut total) = (self.width(), ZERO);
        out.fill(ZERO);
        let (matrices, rates) = out.split_at_mut(4 * width * width);
        let (rates, of_far_slope) = rates.split_at_mut(2 * width);
        let mut matrices = matrices.chunks_exact_mut(width * width);
        let [root, _, _, parts] = from_fn(|_| matrices.next().unwrap_or_default());
        let mut replaced = [(usize::MAX, ZERO); 3];
        if let Some((far, out)) = self.scales.far_slope.zip(of_far_slope.first_chunk_mut()) {
            let places = far.places(width);
            let [c, y, w] = places.map(|it| coordinates[it]);
            let [values @ .., log_jacobian] = far.at(&Sd::at(self.scales.sds[0], c), [y, w], out);
            replaced = from_fn(|at| (places[at], values[at]));
            total = log_jacobian;
        }
        let plain =
            |at: usize| replaced.iter().find(|it| it.0 == at).map_or(coordinates[at], |it| it.1);
        for j in 0..width {
            let Sd { value: sd, log, log_jacobian } = Sd::at(self.scales.of_parameter(j), plain(j));
            let [log_prior, prior_slope] = self.sd_priors[j].log_density(sd, log[0]);
            (rates[2 * j], rates[2 * j + 1]) = (log[1], log_jacobian[1]);
            root[j * width + j] = times(scaled(sd, self.factors[j]), scale);
            parts[j * width + j] = prior_slope;
            total = from_fn(|lane| {
                total[lane] + log_jacobian[0][lane] - self.levels * log[0][lane] + log_prior[lane]
            });
        }
        for ((i, j), x) in pairs(width).zip((width..).map(plain)) {
            let (decay, left) =
                (at_lanes(exp, from_fn(|lane| -x[lane].abs())), root[j * width + j]);
            let square = times(decay, decay);
            let correlation =
                from_fn(|lane| ((1.0 - square[lane]) / (1.0 + square[lane])).copysign(x[lane]));
            let rest = from_fn(|lane| 2.0 * decay[lane] / (1.0 + square[lane]));
            (root[j * width + i], root[j * width + j]) =
                (times(left, correlation), times(left, rest));
            (parts[j * width + i], parts[i * width + j]) =
                (correlation, times(left, times(rest, rest)));
            add_product(&mut total, at_lanes(ln, rest), [self.power(i); _]);
        }
        total
    }

    /// Returns `total`, or NaN where the root is too near to singular.
    fn invert(&self, mut total: Lanes, out: &mut [Lanes]) -> Lanes {
        let width = self.width();
        let mut matrices = out.chunks_exact_mut(width * width);
        let [root, inverse, precision] = from_fn(|_| matrices.next().unwrap_or_default());
        let share = self.scales.far_slope.map_or(LEAST_OWN_SHARE, |_| LEAST_FAR_SHARE);
        for j in 0..width {
            let least = scaled(squared_length(&root[j * width..][..=j]), share.powi(2));
            total = from_fn(|lane| {
                if root[j * width + j][lane].powi(2) < least[lane] { f64::NAN } else { total[lane] }
            });
            let reciprocal: Lanes = from_fn(|lane| root[j * width + j][lane].recip());
            for i in 0..=j {
                let mut sum = if i == j { ONE } else { ZERO };
                for m in i..j {
                    subtract_product(&mut sum, root[j * width + m], inverse[m * width + i]);
                }
                inverse[j * width + i] = times(sum, reciprocal);
            }
            for a in 0..=j {
                for b in 0..=j {
                    add_product(
                        &mut precision[a * width + b],
                        inverse[j * width + a],
                        inverse[j * width + b],
                    );
                }
            }
        }
        total
    }

    /// Writes the gradient of what [`evaluate`](Self::evaluate) returned, plus a function whose derivative in the
    /// precision is the symmetric `slopes`. Returns that function's derivative in the logarithm of a factor on the precision.
    pub(super) fn differentiate(
        &self,
        shape: &Shape<'_>,
        slopes: &mut [Lanes],
        mut arena: Arena<'_>,
        gradient: &mut [Lanes],
    ) -> Lanes {
        let (width, inverse) = (self.width(), shape.inverse_root);
        let (half, mut trace) = (arena.zeros(width * width), ZERO);
        // The derivative in Λ is −2·precision·slopes·Λ⁻ᵀ. It takes the place of the slopes.
        for a in 0..width {
            for b in 0..width {
                add_product(&mut trace, slopes[a * width + b], shape.precision[a * width + b]);
                for m in 0..=b {
                    add_product(
                        &mut half[a * width + b],
                        slopes[a * width + m],
                        inverse[b * width + m],
                    );
                }
            }
        }
        for j in 0..width {
            for i in 0..=j {
                let mut sum = ZERO;
                for m in 0..width {
                    add_product(&mut sum, shape.precision[j * width + m], half[m * width + i]);
                }
                slopes[j * width + i] = scaled(sum, -2.0);
            }
        }
        self.differentiate_root(shape, slopes, gradient);
        trace
    }

    /// The same for a function whose derivative in the root is the lower triangle of `slopes`.
    pub(super) fn differentiate_root(
        &self,
        shape: &Shape<'_>,
        slopes: &[Lanes],
        gradient: &mut [Lanes],
    ) {
        self.pull_back(shape, slopes, 1.0, gradient);
    }

    /// The same, with what [`evaluate`](Self::evaluate) returned counted `weight` times.
    pub(super) fn pull_back(
        &self,
        shape: &Shape<'_>,
        slopes: &[Lanes],
        weight: f64,
        gradient: &mut [Lanes],
    ) {
        let width = self.width();
        for j in 0..width {
            let mut of_log = shape.parts[j * width + j].map(|it| weight * (it - self.levels));
            for i in 0..=j {
                add_product(&mut of_log, slopes[j * width + i], shape.root[j * width + i]);
            }
            gradient[j] = add(times(of_log, shape.rates[j][0]), scaled(shape.rates[j][1], weight));
        }
        for ((i, j), out) in pairs(width).zip(&mut gradient[width..]) {
            let mut later = [weight * self.power(i); _];
            for l in i + 1..=j {
                add_product(&mut later, slopes[j * width + l], shape.root[j * width + l]);
            }
            *out = times(slopes[j * width + i], shape.parts[i * width + j]);
            subtract_product(out, later, shape.parts[j * width + i]);
        }
        if let Some((far, derivatives)) =
            self.scales.far_slope.zip(shape.of_far_slope.first_chunk())
        {
            let places = far.places(width);
            let found = far.pull_back(derivatives, places.map(|it| gradient[it]), weight);
            places.into_iter().zip(found).for_each(|(at, slope)| gradient[at] = slope);
        }
    }

    /// Whether a `parameter` is its coordinate on another scale. Only the correlations with the first column are not partial.
    pub(super) fn is_coordinate(&self, parameter: usize) -> bool {
        let width = self.width();
        parameter + 1 < 2 * width
            && self.scales.far_slope.is_none_or(|it| !it.places(width).contains(&parameter))
    }

    /// Writes the sds and the correlations, from a `root` whose scale is 1.
    pub(super) fn parameters(&self, root: &[Lanes], out: &mut [Lanes]) {
        let width = self.width();
        let row = |j: usize| &root[j * width..][..=j];
        let (sds, correlations) = out.split_at_mut(width);
        for (j, sd) in sds.iter_mut().enumerate() {
            *sd = squared_length(row(j)).map(f64::sqrt);
        }
        for ((i, j), out) in pairs(width).zip(correlations) {
            let product = dot(row(i), row(j));
            *out = from_fn(|lane| (product[lane] / (sds[i][lane] * sds[j][lane])).clamp(-1.0, 1.0));
        }
        for (sd, factor) in sds.iter_mut().zip(&self.factors) {
            *sd = scaled(*sd, factor.recip());
        }
    }
}
