//! Adds up each level's share of the log likelihood, with one logarithm for many rows.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;
use inverse_cdf::elementary::ln;

use crate::algebra::ONE;
use crate::arena::Arena;
use crate::groups::incidence::Incidence;
use crate::regression::CHUNK_ROWS;
use crate::vectors::Vectors;

/// A level's rows are dealt into *bundles*, which are small enough for their denominators to have a finite product.
#[derive(Debug, Clone)]
pub(super) struct Bundles {
    of_row: Vec<u32>,
    /// For each, the first effect of its level.
    places: Vec<u32>,
}

/// The sum and the product of each bundle.
pub(super) struct LevelSums<'a> {
    bundles: &'a Bundles,
    sums: &'a mut [Lanes],
    products: &'a mut [Lanes],
}

impl Bundles {
    /// The incidence is that of one term.
    pub(super) fn new(incidence: &Incidence) -> Self {
        let mut places = Vec::new();
        let mut open = vec![(0, CHUNK_ROWS); incidence.size];
        let deal = |&place: &u32| {
            let (bundle, rows) = &mut open[place as usize];
            if *rows == CHUNK_ROWS {
                *bundle = places.len() as u32;
                *rows = 0;
                places.push(place);
            }
            *rows += 1;
            *bundle
        };
        Self { of_row: incidence.columns[0].places.iter().map(deal).collect(), places }
    }

    pub(super) fn work_len(&self) -> usize {
        3 * self.places.len()
    }

    pub(super) fn begin<'a: 'b, 'b>(&'a self, arena: &mut Arena<'b>) -> LevelSums<'b> {
        let products = arena.take(self.places.len());
        products.fill(ONE);
        LevelSums { bundles: self, sums: arena.zeros(self.places.len()), products }
    }
}

impl LevelSums<'_> {
    /// For rows that begin at the `first`.
    pub(super) fn add(&mut self, first: usize, [linear, denominators]: [&[Lanes]; 2]) {
        let rows = linear.iter().zip(denominators).zip(&self.bundles.of_row[first..]);
        dispatch!(Level::new(), simd => for ((linear, denominator), &bundle) in rows {
            simd.add_to(&mut self.sums[bundle as usize], simd.load(*linear));
            let product = &mut self.products[bundle as usize];
            *product = (simd.load(*product) * simd.load(*denominator)).to_array();
        });
    }

    /// Adds each level's share at its first effect.
    pub(super) fn finish(self, shares: &mut [Lanes], mut arena: Arena<'_>) {
        let logs = arena.take(self.products.len());
        ln(self.products.as_flattened(), logs.as_flattened_mut())
            .unwrap_or_else(|_| logs.fill([f64::NAN; _]));
        dispatch!(Level::new(), simd => for ((sum, log), &place) in self.sums.iter().zip(&*logs).zip(&self.bundles.places) {
            simd.add_to(&mut shares[place as usize], simd.load(*sum) - simd.load(*log));
        });
    }
}
