//! How near each hot kernel comes to the processor's peak rate of multiply-adds.
//!
//! A shared machine's speed drifts, so each kernel is timed in turns with a loop of nothing but
//! multiply-adds, and the median ratio is printed.

#[allow(unused, reason = "the private kernels are compiled into this benchmark whole")]
#[path = "../../crates/gibbs-models/src/algebra/kernels/mod.rs"]
mod kernels;

use std::hint::black_box;
use std::time::{Duration, Instant};

use cud_drivers::Stream;
use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::{Design, LANES, Lanes, Prior, SweepError};
use inverse_cdf::{logistic, normal, polya_gamma, positive_normal};
use metropolis_models::{BinaryRegression, LogDensity};
use nalgebra::DMatrix;

use crate::kernels::{Matrix, factor_and_solve, padded, triangle};

const ROWS: usize = 1024;
const ROUNDS: usize = 15;

fn main() {
    // `cargo test --benches` does not pass this flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    println!("{:<36}{:>14}{:>10}{:>10}", "kernel", "multiply-adds", "ns", "of peak");
    quantiles();
    for columns in [8, 49, 200] {
        algebra(columns);
    }
    for columns in [5, 14, 49, 200] {
        likelihoods(columns);
    }
}

/// The counts are of the multiplications in each kernel's formulas, fused or not.
fn quantiles() {
    let (uniforms, mut out) = (random(ROWS, 1), random(ROWS, 2));
    let margins: Vec<f64> = out.as_flattened().iter().map(|&u| 0.7 + normal::quantile(u)).collect();
    let (uniforms, out) = (uniforms.as_flattened(), out.as_flattened_mut());
    let mut each =
        |name: &str, count: usize, fill: &dyn Fn(&mut [f64]) -> Result<(), inverse_cdf::Error>| {
            report(name, count, out.len(), || fill(black_box(out)).unwrap());
        };
    each("normal quantile", 30, &|out| normal::quantiles(uniforms, out));
    each("truncated normal quantile", 51, &|out| {
        positive_normal::quantiles(&margins, uniforms, out)
    });
    each("Pólya-Gamma quantile", 103, &|out| polya_gamma::quantiles(&margins, uniforms, out));
    each("probit slope", 39, &|out| normal::log_cdf_slopes(&margins, out));
    each("logistic slope", 18, &|out| logistic::log_cdf_slopes(&margins, out));
}

fn algebra(columns: usize) {
    let mut stream = Stream::new(3, 0, 0, 0);
    let mut design = |density: f64| {
        let mut entry = |_, _| f64::from(stream.uniform() < density) * (stream.uniform() - 0.5);
        Matrix::from_dense(&DMatrix::from_fn(ROWS, columns, &mut entry))
    };
    let (dense, sparse) = (design(1.0), design(0.2).into_sparse());
    let (vector, weights) = (random(columns, 4), random(ROWS, 5));
    let (mut out, mut sum) = (weights.clone(), vector.clone());
    let mut gram = vec![[0.0; LANES]; padded(columns).pow(2)];
    let name = |kernel: &str| format!("{kernel}, {columns} columns");

    report(&name("D·β"), ROWS * columns, LANES, || {
        for (rows, out) in dense.chunks().zip(out.chunks_mut(dense.chunk_rows())) {
            rows.multiply(&vector, black_box(out));
        }
    });
    report(&name("Dᵀ·z"), ROWS * columns, LANES, || {
        for (rows, weights) in dense.chunks().zip(weights.chunks(dense.chunk_rows())) {
            rows.add_transposed(weights, black_box(&mut sum));
        }
    });
    let nonzero_products =
        |row: &[f64]| (0..columns).filter(|&j| row[j] != 0.0).map(|j| j + 1).sum::<usize>();
    for (kernel, matrix) in [("DᵀWD", &dense), ("DᵀWD, a fifth nonzero", &sparse)] {
        report(&name(kernel), matrix.rows().map(nonzero_products).sum(), LANES, || {
            for (rows, weights) in matrix.chunks().zip(weights.chunks(matrix.chunk_rows())) {
                rows.add_gram(weights, black_box(&mut gram));
            }
        });
    }
    let (right, mut factor) = (vec![1.0; columns], vec![[0.0; LANES]; triangle(columns)]);
    report(&name("Cholesky and solve"), columns.pow(3) / 6 + 3 * triangle(columns), LANES, || {
        factor_and_solve(&gram, &right, black_box(&mut factor), &mut sum).unwrap();
    });
}

/// A log likelihood with its gradient. A row takes two products, and the multiplications of its link.
fn likelihoods(columns: usize) {
    const ROWS: usize = 2048;
    let values: Vec<f64> =
        random(ROWS * columns / LANES, 6).as_flattened().iter().map(|u| u - 0.5).collect();
    let response: Vec<f64> = (0..ROWS).map(|row| f64::from(row % 2 == 0)).collect();
    let design = Design::from_rows(columns, &values).unwrap();
    let (points, mut gradients, mut work) = (random(columns, 7), random(columns, 8), Vec::new());
    for (name, of_link, density) in [
        ("logistic", 16, BinaryRegression::logistic(design, &response, &Prior::flat())),
        ("probit", 38, BinaryRegression::probit(design, &response, &Prior::flat())),
    ] {
        let density = density.unwrap();
        report(
            &format!("{name} likelihood, {columns} columns"),
            2 * columns + of_link,
            ROWS * LANES,
            || {
                black_box(density.evaluate(&points, &mut gradients, &mut work));
            },
        );
    }
}

/// `work` does `multiply_adds` for each of `items`.
fn report(name: &str, multiply_adds: usize, items: usize, mut work: impl FnMut()) {
    let mut rounds = [(); ROUNDS].map(|()| {
        let (mut at_peak, time) = (0, seconds(&mut work) / items as f64);
        let peak_time = seconds(&mut || at_peak = multiply_adds_alone()) / at_peak as f64;
        [multiply_adds as f64 * peak_time / time, time]
    });
    rounds.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let [share, time] = rounds[ROUNDS / 2];
    println!("{name:<36}{multiply_adds:>14}{:>10.2}{:>9.0}%", 1e9 * time, 100.0 * share);
}

fn seconds(work: &mut dyn FnMut()) -> f64 {
    let (start, mut calls) = (Instant::now(), 0.0);
    while start.elapsed() < Duration::from_millis(10) {
        work();
        calls += 1.0;
    }
    start.elapsed().as_secs_f64() / calls
}

/// Returns how many it did.
fn multiply_adds_alone() -> usize {
    #[inline(always)]
    fn chains<S: Simd>(simd: S) -> usize {
        const CHAINS: usize = 12;
        const STEPS: usize = 10_000;
        let factor = S::f64s::splat(simd, black_box(0.5));
        let mut sums = black_box([factor; CHAINS]);
        for _ in 0..STEPS {
            for sum in &mut sums {
                *sum = sum.mul_add(factor, factor);
            }
        }
        black_box(sums);
        CHAINS * STEPS * S::f64s::LEN
    }
    dispatch!(Level::new(), simd => chains(simd))
}

fn random(length: usize, seed: u64) -> Vec<Lanes> {
    let mut values = vec![[0.0; LANES]; length];
    Stream::new(seed, 0, 0, 0).fill(values.as_flattened_mut());
    values
}
