//! The kernels against nalgebra, under every instruction set that this machine can run.

use approx::assert_relative_eq;
use cud_drivers::Stream;
use nalgebra::DVector;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{LANES, SweepError};

fn levels() -> Vec<Level> {
    let mut levels = vec![Level::baseline(), Level::new()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels
}

fn lane_of(values: &[Lanes], lane: usize) -> DVector<f64> {
    DVector::from_iterator(values.len(), values.iter().map(|lanes| lanes[lane]))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn kernels_match_dense_algebra(rows in 30..=DENSE_CHUNK_ROWS, columns in 1..15_usize, seed: u64) {
        let mut stream = Stream::new(seed, 0, 0, 0);
        let dense = DMatrix::from_fn(rows, columns, |_, _| stream.uniform() - 0.5);
        let [vector, weights] = [columns, rows].map(|length| {
            (0..length).map(|_| [(); LANES].map(|()| stream.uniform())).collect::<Vec<_>>()
        });
        let (matrix, right) = (Matrix::from_dense(&dense), lane_of(&vector, 0));
        for level in levels() {
            let chunk = Rows { level, ..matrix.whole() };
            let [mut product, mut gram, mut factor, mut solution] =
                [rows, padded(columns).pow(2), triangle(columns), columns].map(|length| vec![[0.0; LANES]; length]);
            let mut sum = vector.clone();
            chunk.multiply(&vector, &mut product);
            chunk.add_transposed(&weights, &mut sum);
            chunk.add_gram(&weights, &mut gram);
            factor_and_solve(&gram, right.as_slice(), &mut factor, &mut solution).unwrap();
            for lane in 0..LANES {
                let (vector, weights) = (lane_of(&vector, lane), lane_of(&weights, lane));
                assert_relative_eq!(lane_of(&product, lane), &dense * &vector, epsilon = 1e-14);
                assert_relative_eq!(lane_of(&sum, lane), vector + dense.tr_mul(&weights), epsilon = 1e-14);
                let precision = dense.transpose() * DMatrix::from_diagonal(&weights) * &dense;
                assert_relative_eq!(precision * lane_of(&solution, lane), right, epsilon = 1e-12);
            }
        }
    }

    #[test]
    fn skipping_zeros_gives_the_same_products(rows in 1..600_usize, columns in 1..15_usize, seed: u64) {
        let mut stream = Stream::new(seed, 0, 0, 0);
        let dense = DMatrix::from_fn(rows, columns, |_, j| f64::from(stream.uniform() * (j as f64) < 1.0) * (stream.uniform() - 0.5));
        let weights: Vec<_> = (0..rows).map(|_| [(); LANES].map(|()| stream.uniform())).collect();
        let (matrix, stride) = (Matrix::from_dense(&dense).into_sparse(), padded(columns));
        for level in levels() {
            let mut gram = vec![[0.0; LANES]; stride * stride];
            let (mut sum, mut product) = (vec![[0.0; LANES]; columns], weights.clone());
            for (chunk, weights) in matrix.chunks().zip(weights.chunks(MAX_CHUNK_ROWS)) {
                Rows { level, ..chunk }.add_gram(weights, &mut gram);
                Rows { level, ..chunk }.add_transposed(weights, &mut sum);
            }
            for (chunk, out) in matrix.chunks().zip(product.chunks_mut(MAX_CHUNK_ROWS)) {
                Rows { level, ..chunk }.multiply(&sum, out);
            }
            for lane in [0, LANES - 1] {
                let weights = lane_of(&weights, lane);
                assert_relative_eq!(lane_of(&sum, lane), dense.tr_mul(&weights), epsilon = 1e-12);
                assert_relative_eq!(lane_of(&product, lane), &dense * lane_of(&sum, lane), epsilon = 1e-12);
                for (i, j) in (0..columns).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    let exact = dense.column(i).component_mul(&dense.column(j)).dot(&weights);
                    assert_relative_eq!(gram[i * stride + j][lane], exact, epsilon = 1e-12);
                }
            }
        }
    }
}

#[test]
fn a_failed_factorization_names_its_column() {
    let gram = [[1.0; LANES]; 9];
    let result = factor_and_solve(&gram, &[0.0; 2], &mut [[0.0; LANES]; 3], &mut [[0.0; LANES]; 2]);
    assert!(matches!(result, Err(SweepError::NotPositiveDefinite { column: 1 })));
}
