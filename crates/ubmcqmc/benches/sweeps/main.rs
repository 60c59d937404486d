//! The cost of sweeps on the bundled data, and the gain from a second thread.
//!
//! Each time in the group `sweep` is for eight sweeps, with their uniforms made beforehand.

#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/paper_models/mod.rs"]
mod paper_models;
mod scalar_probit;

use std::hint::black_box;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Lanes, Sampler, Settings};
use ubmcqmc_estimator::{Plan, Runner};

use crate::paper_models::Model;
use crate::scalar_probit::ScalarProbit;

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let settings = Settings::default();
    let mroz = Model::named("mroz").probit(&settings);

    let mut group = criterion.benchmark_group("sweep");
    group.throughput(Throughput::Elements(LANES as u64));
    bench_sweep(&mut group, "boston", &Model::named("boston").linear(&settings));
    bench_sweep(&mut group, "california", &Model::named("california").linear(&settings));
    bench_sweep(&mut group, "vaso", &Model::named("vaso").probit(&settings));
    bench_sweep(&mut group, "mroz", &mroz);
    bench_scalar_sweep(
        &mut group,
        "mroz_scalar",
        ScalarProbit::new(&Model::named("mroz").frame()),
        mroz.row_len(),
    );
    bench_sweep(&mut group, "pima", &Model::named("pima").logistic(&settings));
    bench_sweep(&mut group, "german", &Model::named("german").logistic(&settings));
    group.finish();

    let mut group = criterion.benchmark_group("threads");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    bench_threads(&mut group, "boston", &Model::named("boston").linear(&settings), 16_384, 6);
    bench_threads(&mut group, "mroz", &mroz, 256, 30);
    group.finish();
    criterion.final_summary();
}

/// Enough rows that the branch predictor cannot learn them, and few enough to stay in cache.
fn rows(row_len: usize) -> Vec<Lanes> {
    let mut rows = vec![[0.0; LANES]; 4096_usize.next_multiple_of(row_len)];
    Stream::new(1, 0, 0, 0).fill(rows.as_flattened_mut());
    rows
}

fn bench_sweep(group: &mut Group<'_>, name: &str, sampler: &impl Sampler) {
    let (rows, mut scratch) = (rows(sampler.row_len()), sampler.scratch());
    let mut rows = rows.chunks_exact(sampler.row_len()).cycle();
    let mut state = vec![[0.0; LANES]; sampler.state_len()];
    sampler.start(&mut state, rows.next().unwrap(), &mut || 0.5, &mut scratch).unwrap();
    group.bench_function(name, |bencher| {
        bencher.iter(|| {
            sampler
                .sweep(
                    Chains::single(black_box(&mut state)),
                    rows.next().unwrap(),
                    &mut || 0.5,
                    &mut scratch,
                )
                .unwrap()
        });
    });
}

fn bench_scalar_sweep(
    group: &mut Group<'_>,
    name: &str,
    mut sampler: ScalarProbit,
    row_len: usize,
) {
    let rows = rows(row_len);
    let mut rows = rows.as_flattened().chunks_exact(row_len).cycle();
    group.bench_function(name, |bencher| {
        bencher.iter(|| rows.by_ref().take(LANES).map(|row| sampler.sweep(row)[0]).sum::<f64>());
    });
}

fn bench_threads(
    group: &mut Group<'_>,
    name: &str,
    sampler: &impl Sampler,
    points: u64,
    burn_in: u64,
) {
    let plan = Plan::builder().points(points).replicates(4).burn_in(burn_in).build().unwrap();
    for threads in [1, 2] {
        let runner = Runner::new().threads(threads);
        group.bench_function(format!("{name}/{threads}"), |bencher| {
            bencher.iter(|| runner.moments(sampler, &plan).unwrap())
        });
    }
}
