//! The trapezoid rule for one level's intercept, whose normal law is part of the integrand.
//!
//! The nodes lie at whole steps from a centre near the mode. The rule walks outwards, and each lane stops by itself where its
//! integrand has become negligible. The integrand must have one peak.

use fearless_simd::{f64x8, prelude::*};
use gibbs_models::Lanes;

use crate::algebra::{ONE, ZERO};
use crate::vectors::Vectors;

/// The nodes between two looks at whether to stop.
pub(super) const BLOCK: usize = 4;
/// A lane that has not stopped after so many gets NaN.
const MOST_NODES: f64 = 4000.0;

/// What the levels with one step share.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    pub(crate) step: Lanes,
    /// The exponential of the step, less 1, downwards and upwards.
    pub(crate) growths: [Lanes; 2],
    /// The factor by which the ratio of the normal densities at neighbouring nodes changes from one to the next.
    pub(crate) bend: Lanes,
    /// A node with less than this share of the sum ends a walk.
    pub(crate) negligible: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// It includes the centre.
    Down = 0,
    Up = 1,
}

pub(crate) struct Walk<'a> {
    pub(crate) grid: &'a Grid,
    /// The normal density at the first node above the centre, over that at the centre.
    first_ratio: Lanes,
    /// The sums of the weights, times the powers 0, 1 and 2 of their signed numbers.
    pub(crate) sums: [Lanes; 3],
    /// The likelihood at the centre is still to be divided by this, which saves a logarithm.
    pub(crate) divisor: Lanes,
    /// If wanted, each node's number and weight.
    nodes: Option<&'a mut Vec<(f64, Lanes)>>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(
        grid: &'a Grid,
        first_ratio: Lanes,
        nodes: Option<&'a mut Vec<(f64, Lanes)>>,
    ) -> Self {
        Self { grid, first_ratio, sums: [ZERO; 3], divisor: ONE, nodes }
    }

    /// `weigh` gets a node's number, and turns its normal density into its weight. That density is measured from the centre,
    /// includes `tilt` for each step, and is 0 in a lane that has stopped.
    #[inline(always)]
    pub(super) fn along<S: Simd>(
        &mut self,
        simd: S,
        side: Side,
        tilt: f64x8<S>,
        mut weigh: impl FnMut(f64, f64x8<S>) -> f64x8<S>,
    ) {
        let bend = simd.load(self.grid.bend);
        let upwards = simd.load(self.first_ratio);
        let (direction, mut number, mut density, mut ratio) = match side {
            Side::Down => (-1.0, 0.0, simd.all(1.0), tilt * bend / upwards),
            Side::Up => (1.0, 1.0, tilt * upwards, tilt * upwards * bend),
        };
        let [mut mass, mut first, mut second] =
            [simd.load(self.sums[0]), simd.load(self.sums[1]), simd.load(self.sums[2])];
        loop {
            let mut weight = density;
            for _ in 0..BLOCK {
                weight = weigh(number, density);
                mass += weight;
                first = weight.mul_add(number, first);
                second = weight.mul_add(number * number, second);
                if let Some(nodes) = &mut self.nodes {
                    nodes.push((number, weight.to_array()));
                }
                density *= ratio;
                ratio *= bend;
                number += direction;
            }
            let goes_on = weight.simd_gt(mass * self.grid.negligible);
            if !goes_on.any_true() {
                break;
            } else if number.abs() > MOST_NODES {
                mass = goes_on.select(simd.all(f64::NAN), mass);
                break;
            }
            density = goes_on.select(density, simd.all(0.0));
        }
        self.sums = [mass.to_array(), first.to_array(), second.to_array()];
    }
}
