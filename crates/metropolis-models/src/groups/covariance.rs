//! The law of one level's effects, from unbounded coordinates.
//!
//! These are the sds on their working scales, and then the inverse hyperbolic tangents of the partial correlations of each
//! pair of columns, given those before the first of them. Independent beta laws on those give the matrix of
//! correlations its LKJ law (Lewandowski, Kurowicka and Joe, J. Multivar. Anal. 100, 2009).

use std::array::from_fn;

use gibbs_models::{Lanes, PriorLaw, Transform};
use inverse_cdf::elementary::{exp, ln};

use super::GroupTerm;
use super::sd_scale::{Sd, ramp};
use crate::algebra::{
    ONE, ZERO, add, add_product, at_lanes, scaled, squared_length, subtract_product, times,
};
use crate::arena::Arena;
use crate::positive_priors;

/// The density counts as 0 where less than this share of an effect's sd is left by the earlier columns. Rounding would
/// otherwise spoil the factor, and could give a far-off point a high density. An LKJ prior has about 1e-10 to the
/// power of its shape there.
const LEAST_OWN_SHARE: f64 = 1e-5;

#[derive(Debug, Clone)]
pub(super) struct Covariance {
    levels: f64,
    pub(super) sd_priors: Vec<PriorLaw>,
    lkj_shape: f64,
    /// From each sd's coordinate.
    pub(super) scales: Vec<Transform>,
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
    pub(super) fn new(term: &GroupTerm<'_>, factors: Vec<f64>) -> Self {
        Self {
            levels: term.level_count() as f64,
            sd_priors: term.sd_priors(),
            lkj_shape: term.lkj_shape,
            scales: vec![Transform::Exp; factors.len()],
            factors,
        }
    }

    /// Its log density is then the prior's alone.
    pub(super) fn without_levels(&self) -> Self {
        Self { levels: 0.0, ..self.clone() }
    }

    pub(super) fn width(&self) -> usize {
        self.factors.len()
    }

    pub(super) fn parameter_count(&self) -> usize {
        self.width() * (self.width() + 1) / 2
    }

    pub(super) fn shape_len(&self) -> usize {
        4 * self.width().pow(2) + 2 * self.width()
    }

    pub(super) fn transforms(&self) -> impl Iterator<Item = Transform> {
        self.scales.iter().copied().chain(pairs(self.width()).map(|_| Transform::Tanh))
    }

    /// Takes the sds off their logarithmic scales. Their `coordinates` are at the mode, and have these posterior `spreads`.
    pub(super) fn set_ramps(&mut self, coordinates: &mut [f64], spreads: &[f64]) {
        for ((scale, x), spread) in self.scales.iter_mut().zip(coordinates).zip(spreads) {
            if let Some(ramp) = ramp(*x, *spread, self.levels) {
                (*scale, *x) = (ramp, ramp.inverse(x.exp()));
            }
        }
    }

    /// Coordinates with no correlation, and with sds of at most `size` in the effects' unit.
    pub(super) fn start(&self, size: f64) -> impl Iterator<Item = f64> {
        let sds = self
            .factors
            .iter()
            .zip(&self.sd_priors)
            .map(move |(factor, prior)| positive_priors::start(*prior, size / factor).ln());
        sds.chain(pairs(self.width()).map(|_| 0.0))
    }

    pub(super) fn shape<'a>(&self, values: &'a [Lanes]) -> Shape<'a> {
        let length = self.width().pow(2);
        let [root, inverse_root, precision, parts] =
            from_fn(|part| &values[part * length..][..length]);
        Shape { root, inverse_root, precision, parts, rates: values[4 * length..].as_chunks().0 }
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
        let mut matrices = matrices.chunks_exact_mut(width * width);
        let [root, _, _, parts] = from_fn(|_| matrices.next().unwrap_or_default());
        for (j, x) in coordinates[..width].iter().enumerate() {
            let Sd { value: sd, log, log_jacobian } = Sd::at(self.scales[j], *x);
            let [log_prior, prior_slope] = self.sd_priors[j].log_density(sd, log[0]);
            (rates[2 * j], rates[2 * j + 1]) = (log[1], log_jacobian[1]);
            root[j * width + j] = times(scaled(sd, self.factors[j]), scale);
            parts[j * width + j] = prior_slope;
            total = from_fn(|lane| {
                total[lane] + log_jacobian[0][lane] - self.levels * log[0][lane] + log_prior[lane]
            });
        }
        for ((i, j), x) in pairs(width).zip(&coordinates[width..]) {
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
        for j in 0..width {
            let least = scaled(squared_length(&root[j * width..][..=j]), LEAST_OWN_SHARE.powi(2));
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
        let width = self.width();
        for j in 0..width {
            let mut of_log = from_fn(|lane| -self.levels + shape.parts[j * width + j][lane]);
            for i in 0..=j {
                add_product(&mut of_log, slopes[j * width + i], shape.root[j * width + i]);
            }
            gradient[j] = add(times(of_log, shape.rates[j][0]), shape.rates[j][1]);
        }
        for ((i, j), out) in pairs(width).zip(&mut gradient[width..]) {
            let mut later = [self.power(i); _];
            for l in i + 1..=j {
                add_product(&mut later, slopes[j * width + l], shape.root[j * width + l]);
            }
            *out = times(slopes[j * width + i], shape.parts[i * width + j]);
            subtract_product(out, later, shape.parts[j * width + i]);
        }
    }

    /// Turns the partial correlations among a term's `parameters` into plain ones.
    pub(super) fn complete_correlations(&self, parameters: &mut [Lanes]) {
        let width = self.width();
        let place = |i: usize, j: usize| width + i * (2 * width - i - 1) / 2 + j - i - 1;
        for i in (1..width).rev() {
            for (j, given) in (i + 1..width).flat_map(|j| (0..i).rev().map(move |given| (j, given)))
            {
                let [a, b] = [i, j].map(|it| parameters[place(given, it)]);
                let free =
                    from_fn(|lane| ((1.0 - a[lane] * a[lane]) * (1.0 - b[lane] * b[lane])).sqrt());
                parameters[place(i, j)] = add(times(parameters[place(i, j)], free), times(a, b));
            }
        }
    }
}
