//! The kernels against plain sums, under every instruction set that this machine can run.

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn levels() -> Vec<Level> {
    let mut levels = vec![Level::baseline(), Level::new()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels
}

/// Small whole numbers, whose sums are exact.
fn lanes(most: usize) -> impl Strategy<Value = Vec<[f64; 8]>> {
    prop::collection::vec(prop::array::uniform8(any::<i8>().prop_map(f64::from)), 0..most)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn products_cover_what_all_slices_have(values in lanes(40), width in 1..16_usize, by_column in lanes(18), by_row in lanes(30)) {
        let values = values.as_flattened();
        let (mut product, mut sum) = (by_row.clone(), by_column.clone());
        for lane in 0..8 {
            for ((row, out), weight) in values.chunks_exact(width).zip(&mut product).zip(&by_row) {
                out[lane] = row.iter().zip(&by_column).map(|(a, x)| a * x[lane]).sum();
                row.iter().zip(&mut sum).for_each(|(a, sum)| sum[lane] += a * weight[lane]);
            }
        }
        for level in levels() {
            let mut rows = Rows::new(values, width);
            rows.level = level;
            let (mut found_product, mut found_sum) = (by_row.clone(), by_column.clone());
            rows.multiply(&by_column, &mut found_product);
            rows.add_transposed(&by_row, &mut found_sum);
            prop_assert_eq!((&found_product, &found_sum), (&product, &sum));

            let column = |j: usize| values.chunks_exact(width).map(|row| row[j]).enumerate().collect();
            let columns: Vec<_> = (0..width).map(column).collect();
            let mut sparse = SparseColumns::new(&columns);
            sparse.level = level;
            found_product.iter_mut().take(values.len() / width).for_each(|it| *it = [0.0; 8]);
            found_sum.clone_from(&by_column);
            sparse.add_product(&by_column, &mut found_product);
            sparse.add_transposed(&by_row, &mut found_sum);
            prop_assert_eq!((&found_product, &found_sum), (&product, &sum));
        }
    }
}
