//! All group terms of a model together, and the precision of their effects.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::{LANES, Lanes, ModelError};

use super::GroupTerm;
use super::cholesky::Cholesky;
use super::covariance::{Covariance, Shape};
use super::covariances::shapes_len;
use super::incidence::{Incidence, Span};
use super::pattern::{Budget, Pattern};
use crate::algebra::{ZERO, add, copy_lanes};
use crate::arena::Arena;
use crate::vectors::{Vectors, spread};

/// An entry takes 128 bytes in each thread.
const MOST_ENTRIES: usize = 4_000_000;
const MOST_MULTIPLY_ADDS: usize = 100_000_000;
/// A factor this cheap is always worth having.
const FREE_MULTIPLY_ADDS: usize = 200_000;
const MOST_EFFECTS: usize = 1_000_000;
/// Without a whole factor, the time to meet grows with the number of effects.
const MOST_UNFACTORED_EFFECTS: usize = 20_000;

#[derive(Debug, Clone)]
pub(super) struct Structure {
    pub(super) incidence: Incidence,
    pub(super) pattern: Pattern,
    pub(super) covariances: Vec<Covariance>,
    /// The number of parts into which the factor falls. Above 1, it leaves out how crossed groupings share rows.
    pub(super) chains: usize,
}

/// The precision at eight points.
pub(super) struct Factored<'a> {
    structure: &'a Structure,
    shapes: &'a mut [Lanes],
    pub(super) factor: Cholesky<'a>,
    /// The log of the terms' priors, of the effects' normalizing constants, and of |L⁻¹|.
    pub(super) log_density: Lanes,
}

impl Structure {
    /// Refuses what no factor could hold, before any memory is taken.
    pub(super) fn check(terms: &[GroupTerm<'_>], rows: usize) -> Result<(), ModelError> {
        terms.iter().try_for_each(|term| term.check(rows))?;
        match terms.iter().map(|term| term.level_count() * term.width()).sum() {
            0 => Err(ModelError::LengthMismatch {
                input: "list of group terms",
                expected: 1,
                found: 0,
            }),
            size if size > MOST_EFFECTS => {
                Err(ModelError::TooLarge { what: "group effects", size, limit: MOST_EFFECTS })
            }
            _ => Ok(()),
        }
    }

    /// Of some `rows`, with effects in `unit`. A whole factor may take `worth` multiply-adds for each row.
    pub(super) fn new(
        terms: &[GroupTerm<'_>],
        rows: &[usize],
        unit: f64,
        worth: usize,
    ) -> Result<Self, ModelError> {
        let (incidence, most) = (
            Incidence::new(terms, rows),
            Budget { entries: MOST_ENTRIES, multiply_adds: MOST_MULTIPLY_ADDS },
        );
        let (apart, size) = (incidence.chains(), incidence.size);
        let chains = apart.iter().max().map_or(1, |last| last + 1);
        let can_split = chains > 1 && size <= MOST_UNFACTORED_EFFECTS;
        let multiply_adds = if can_split {
            (FREE_MULTIPLY_ADDS + worth * rows.len()).min(MOST_MULTIPLY_ADDS)
        } else {
            MOST_MULTIPLY_ADDS
        };
        let whole =
            Pattern::new(&incidence, &vec![0; terms.len()], Budget { multiply_adds, ..most })
                .map(|it| (it, 1));
        let found = whole.or_else(|| {
            Some((Pattern::new(&incidence, can_split.then_some(&apart)?, most)?, chains))
        });
        let what = "group effects in a structure that is too dense to factor";
        let (pattern, chains) =
            found.ok_or(ModelError::TooLarge { what, size, limit: MOST_UNFACTORED_EFFECTS })?;
        let covariance = |(term, span): (&GroupTerm<'_>, &Span)| {
            Covariance::new(term, rows, span.sizes.iter().map(|size| size / unit).collect())
        };
        Ok(Self {
            covariances: terms.iter().zip(&incidence.spans).map(covariance).collect(),
            incidence,
            pattern,
            chains,
        })
    }

    /// The number of effects.
    pub(super) fn size(&self) -> usize {
        self.incidence.size
    }

    pub(super) fn parameter_count(&self) -> usize {
        self.covariances.iter().map(Covariance::parameter_count).sum()
    }

    /// What a factor and its derivative take of an arena.
    pub(super) fn work_len(&self) -> usize {
        2 * (self.pattern.len() + shapes_len(&self.covariances))
    }

    /// Of a factor, its derivative and a few solutions, in multiply-adds. They wait on memory more than on arithmetic.
    pub(super) fn cost(&self) -> u64 {
        (12 * self.pattern.multiply_adds
            + 40 * self.pattern.len()
            + 80 * self.size()
            + 400 * self.parameter_count()) as u64
    }

    /// Factors `curvature` plus the effects' prior precision, under sds that are multiplied by `scale`.
    pub(super) fn factor<'a>(
        &'a self,
        curvature: &[f64],
        mut coordinates: &[Lanes],
        scale: Lanes,
        arena: &mut Arena<'a>,
    ) -> Factored<'a> {
        let (shapes, values, mut total) =
            (arena.take(shapes_len(&self.covariances)), arena.take(self.pattern.len()), ZERO);
        spread(curvature, values);
        let mut unwritten = &mut *shapes;
        for (covariance, span) in self.covariances.iter().zip(&self.incidence.spans) {
            let (own, shape);
            (own, coordinates) = coordinates.split_at(covariance.parameter_count());
            (shape, unwritten) = unwritten.split_at_mut(covariance.shape_len());
            total = add(total, covariance.evaluate(own, scale, shape));
            let precision = covariance.shape(shape).precision;
            dispatch!(Level::new(), simd => for (a, b) in span.triangle() {
                let entry = simd.load(precision[b * span.width + a]);
                for column in span.of_column(a) {
                    simd.add_to(&mut values[self.pattern.diagonal(column) + b - a], entry);
                }
            });
        }
        let factor = Cholesky::new(&self.pattern, values);
        let log_density = add(total, factor.log_inverse_determinant());
        Factored { structure: self, shapes, factor, log_density }
    }
}

impl<'a> Factored<'a> {
    /// Takes the lanes of `other` that are `chosen`.
    #[inline(always)]
    pub(super) fn copy_lanes(&mut self, other: &Factored<'_>, chosen: [bool; LANES]) {
        copy_lanes(other.shapes, chosen, self.shapes);
        copy_lanes(other.factor.values, chosen, self.factor.values);
        copy_lanes(&[other.log_density], chosen, std::slice::from_mut(&mut self.log_density));
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (&'a Covariance, &'a Span, Shape<'_>)> {
        let (mut unread, Structure { covariances, incidence, .. }) =
            (&*self.shapes, self.structure);
        covariances.iter().zip(&incidence.spans).map(move |(covariance, span)| {
            let shape = covariance.shape(unread);
            unread = &unread[covariance.shape_len()..];
            (covariance, span, shape)
        })
    }

    /// Writes the gradient of the effects' log prior, which is minus their precision times them.
    pub(super) fn prior_slopes(&self, effects: &[Lanes], out: &mut [Lanes]) {
        dispatch!(Level::new(), simd => for (_, span, shape) in self.terms() {
            for (a, row) in shape.precision.chunks(span.width).enumerate() {
                for at in span.of_column(a) {
                    let mut sum = simd.all(0.0);
                    for (entry, effect) in row.iter().zip(&effects[at - a..]) {
                        sum -= simd.load(*entry) * simd.load(*effect);
                    }
                    out[at] = sum.to_array();
                }
            }
        });
    }

    /// Writes the gradient in the terms' coordinates of `log_density`, plus a function of the factor as in
    /// [`Cholesky::differentiate`], plus the log prior of any `effects`. Returns the derivative in the logarithm
    /// of a factor on all prior precisions, apart from the normalizing constants.
    pub(super) fn differentiate<const N: usize>(
        &self,
        pairs: [[&[Lanes]; 2]; N],
        effects: Option<&[Lanes]>,
        mut arena: Arena<'_>,
        mut gradient: &mut [Lanes],
    ) -> Lanes {
        let (of_entries, mut trace) = (arena.take(self.structure.pattern.len()), ZERO);
        self.factor.differentiate(pairs, of_entries);
        for (covariance, span, shape) in self.terms() {
            let (mut arena, width, own) =
                (arena.lend(), span.width, gradient.split_off_mut(..covariance.parameter_count()));
            let slopes = arena.take(width * width);
            dispatch!(Level::new(), simd => for (a, b) in span.triangle() {
                let (mut sum, mut products) = (simd.all(0.0), simd.all(0.0));
                for column in span.of_column(a) {
                    sum += simd.load(of_entries[self.structure.pattern.diagonal(column) + b - a]);
                    if let Some(effects) = effects {
                        products += simd.load(effects[column]) * simd.load(effects[column + b - a]);
                    }
                }
                let slope = (sum * if a == b { 1.0 } else { 0.5 } - products * 0.5).to_array();
                (slopes[a * width + b], slopes[b * width + a]) = (slope, slope);
            });
            trace = add(
                trace,
                covariance.differentiate(&shape, slopes, arena, own.unwrap_or_default()),
            );
        }
        trace
    }

    /// Minus the entries of the inverse that lie in the pattern, with the diagonal halved.
    pub(super) fn negated_inverse<'b>(&self, arena: &mut Arena<'b>) -> &'b [Lanes] {
        let entries = arena.take(self.structure.pattern.len());
        self.factor.differentiate([], entries);
        entries
    }
}
