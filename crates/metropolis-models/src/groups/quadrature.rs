//! Integrates out the intercepts of the term with the most levels, one level at a time.
//!
//! The integrands are analytic, so the trapezoid rule converges geometrically (Trefethen and Weideman, SIAM Rev. 56, 2014).
//! A level's step h has 1/h² = 1/H² + c/sd². The second part is what its normal law needs, and H, which its rows need, is
//! measured beforehand. The parabolas only say where to centre the nodes.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::{exp, ln};

use super::incidence::Incidence;
use crate::Regression;
use crate::algebra::{ZERO, at_lanes};
use crate::arena::Arena;
use crate::regression::{Grid, LEVEL_WORK_LEN, LevelRows, Walk};
use crate::vectors::Vectors;

/// Of the whole log density. It is shared out among the levels, down to what double precision can hold.
const ALLOWED_ERROR: f64 = 3e-10;
const LEAST_ERROR: f64 = 1e-14;
/// H is the first of these times a power of the second, which is the level's *rung*.
const WIDEST_STEP: f64 = 1.5;
const NARROWING: f64 = 0.9;
/// It splits the 52 bits of a uniform in half.
const SHIFT_SCALE: f64 = (1 << 26) as f64;
/// A typical count.
const NODES: usize = 50;
/// The multiply-adds that a pass over a few rows takes beside the rows themselves.
const PASS_COST: usize = 800;

/// The rows must be sorted by their level, and the term's effects must come first.
#[derive(Debug, Clone)]
pub(super) struct Quadrature {
    /// Where each level's rows begin, and then where the last ones end.
    starts: Vec<usize>,
    pub(super) rungs: Vec<u8>,
    /// The multiply-adds of all integrals.
    pub(super) cost: u64,
}

/// Where a rule is placed.
#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    /// Of the intercepts' normal law.
    pub(super) precision: Lanes,
    /// For each level, an intercept near its mode. The rows' predictors include it.
    pub(super) centres: &'a [Lanes],
    /// For each level, a uniform that shifts its nodes and picks one of them. It is empty if no draws are wanted.
    pub(super) uniforms: &'a [Lanes],
}

/// For each level.
pub(super) struct Integrals<'a> {
    /// Of its likelihood times its intercept's density, over that density at the centre.
    pub(super) logs: &'a mut [Lanes],
    /// Of its intercept, given all else.
    pub(super) means: &'a mut [Lanes],
    pub(super) variances: &'a mut [Lanes],
    pub(super) draws: &'a mut [Lanes],
}

impl<'a> Integrals<'a> {
    pub(super) fn new(levels: usize, arena: &mut Arena<'a>) -> Self {
        let [logs, means, variances, draws] = from_fn(|_| arena.take(levels));
        Self { logs, means, variances, draws }
    }
}

impl Quadrature {
    /// Every level begins on the first rung.
    pub(super) fn new(incidence: &Incidence, regression: &Regression) -> Self {
        let column = &incidence.columns[0];
        let levels = incidence.spans[column.term].levels;
        let starts = Vec::from_iter(
            (0..=levels as u32).map(|level| column.places.partition_point(|&it| it < level)),
        );
        let cost = starts.windows(2).map(|ends| level_cost(regression, ends[0]..ends[1])).sum();
        Self { starts, rungs: vec![0; levels], cost }
    }

    pub(super) fn levels(&self) -> usize {
        self.rungs.len()
    }

    /// What the integrals and their rows take of an arena.
    pub(super) fn work_len(&self) -> usize {
        8 * self.levels() + 3 * self.starts[self.levels()] + LEVEL_WORK_LEN
    }

    /// In each level's logarithm.
    pub(super) fn allowed_error(&self) -> f64 {
        (ALLOWED_ERROR / self.levels() as f64).max(LEAST_ERROR)
    }

    /// A normal integrand with the precision 1 needs a step of one over the root of this.
    fn fineness(&self) -> f64 {
        (8.0 / self.allowed_error()).ln() / (2.0 * PI * PI)
    }

    /// The rung that suits rows whose likelihood is normal with this `curvature`.
    pub(super) fn rung_for(&self, curvature: f64) -> u8 {
        Self::rungs_to_narrow((self.fineness() * curvature).sqrt().recip() / WIDEST_STEP)
    }

    pub(super) fn rungs_to_narrow(factor: f64) -> u8 {
        (factor.ln() / NARROWING.ln()).ceil() as u8
    }

    /// One for each rung that is in use.
    fn grids(&self, precision: Lanes) -> Vec<Option<Grid>> {
        let mut grids = vec![None; self.rungs.iter().max().map_or(0, |&it| usize::from(it) + 1)];
        let fineness = self.fineness();
        for &rung in &self.rungs {
            grids[usize::from(rung)].get_or_insert_with(|| {
                let of_rows = (WIDEST_STEP * NARROWING.powi(rung.into())).powi(-2);
                let step = precision.map(|it| (of_rows + fineness * it).sqrt().recip());
                Grid {
                    step,
                    growths: [-1.0, 1.0].map(|sign| step.map(|it| (sign * it).exp_m1())),
                    bend: at_lanes(exp, from_fn(|lane| -precision[lane] * step[lane] * step[lane])),
                    negligible: self.allowed_error(),
                }
            });
        }
        grids
    }

    /// Turns the `predictors` into their mean slopes, and adds those in the likelihood's `own` variables to `own_slopes`.
    pub(super) fn integrate(
        &self,
        regression: &Regression,
        Placement { precision, centres, uniforms }: Placement<'_>,
        [predictors, own_slopes]: [&mut [Lanes]; 2],
        own: &[Lanes],
        out: &mut Integrals<'_>,
        mut arena: Arena<'_>,
    ) {
        let grids = self.grids(precision);
        let grids = || self.rungs.iter().filter_map(|&rung| grids[usize::from(rung)].as_ref());
        let centres = arena.copy(centres);
        // Nodes that are shifted at random make a pick among them an exact draw. A uniform's low bits give that shift.
        for (((centre, uniforms), grid), ends) in
            centres.iter_mut().zip(uniforms).zip(grids()).zip(self.starts.windows(2))
        {
            let shift: Lanes =
                from_fn(|lane| grid.step[lane] * (uniforms[lane] * SHIFT_SCALE).fract());
            for value in predictors[ends[0]..ends[1]].iter_mut().chain([centre]) {
                *value = from_fn(|lane| value[lane] + shift[lane]);
            }
        }
        let [masses, ratios] = from_fn(|_| arena.take(self.levels()));
        let mut nodes = Vec::new();
        dispatch!(Level::new(), simd => {
            for ((out, centre), grid) in masses.iter_mut().zip(&*centres).zip(grids()) {
                let step = simd.load(grid.step);
                *out = (-simd.load(precision) * step * step.mul_add(0.5, simd.load(*centre))).to_array();
            }
            exp(masses.as_flattened(), ratios.as_flattened_mut()).unwrap_or_else(|_| ratios.fill(ZERO));
            for (level, grid) in grids().enumerate() {
                let rows = self.starts[level]..self.starts[level + 1];
                let mut walk = Walk::new(grid, ratios[level], (!uniforms.is_empty()).then_some(&mut nodes));
                let rows = LevelRows { predictors: &mut predictors[rows.clone()], rows, own, own_slopes };
                out.logs[level] = regression.likelihood.integrate(rows, &mut walk, arena.lend());
                let [mass, first, second] = walk.sums;
                let step = simd.load(grid.step);
                let share = simd.all(1.0) / simd.load(mass);
                let mean = simd.load(first) * share;
                masses[level] = (simd.load(mass) * step / simd.load(walk.divisor)).to_array();
                out.means[level] = mean.mul_add(step, simd.load(centres[level])).to_array();
                out.variances[level] = ((simd.load(second) * share - mean * mean) * step * step).to_array();
                if let Some(uniforms) = uniforms.get(level) {
                    let numbers = pick(&nodes, from_fn(|lane| uniforms[lane] * mass[lane]));
                    out.draws[level] = simd.load(numbers).mul_add(step, simd.load(centres[level])).to_array();
                    nodes.clear();
                }
            }
            ln(masses.as_flattened(), ratios.as_flattened_mut()).unwrap_or_else(|_| ratios.fill([f64::NAN; LANES]));
            for (log, of_mass) in out.logs.iter_mut().zip(&*ratios) {
                simd.add_to(log, simd.load(*of_mass));
            }
        });
    }
}

/// The multiply-adds of the integral of a level with these `rows`.
pub(super) fn level_cost(regression: &Regression, rows: Range<usize>) -> u64 {
    let of_rows = rows.len() * regression.likelihood.cost() / regression.predictors.len();
    (NODES * regression.likelihood.node_cost(rows).unwrap_or(PASS_COST + of_rows) + PASS_COST)
        as u64
}

/// The number of the node at which the weights add up to `threshold`.
#[inline(always)]
fn pick(nodes: &[(f64, Lanes)], threshold: Lanes) -> Lanes {
    let mut picked = ZERO;
    let mut before = ZERO;
    for (number, weight) in nodes {
        picked = from_fn(|lane| {
            if before[lane] < threshold[lane] && weight[lane] > 0.0 {
                *number
            } else {
                picked[lane]
            }
        });
        before = from_fn(|lane| before[lane] + weight[lane]);
    }
    picked
}
