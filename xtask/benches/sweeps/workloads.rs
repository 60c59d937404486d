//! The work that is timed.

use std::hint::black_box;

use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Lanes, Sampler};
use model_frame::Frame;
use ubmcqmc_estimator::{Plan, Runner, Tolerance};

use crate::scalar_probit::ScalarProbit;

pub type Workload<'a> = Box<dyn FnMut() + 'a>;

/// Enough rows that the branch predictor cannot learn them, and few enough to stay in cache.
fn rows(row_len: usize) -> Vec<Lanes> {
    let mut rows = vec![[0.0; LANES]; 4096_usize.next_multiple_of(row_len)];
    Stream::new(1, 0, 0, 0).fill(rows.as_flattened_mut());
    rows
}

/// One sweep of a batch, with its uniforms made beforehand.
pub fn sweeps<S: Sampler>(sampler: &S) -> Workload<'_> {
    let (row_len, mut scratch) = (sampler.row_len(), sampler.scratch());
    let (rows, mut state, mut first) = (rows(row_len), vec![[0.0; LANES]; sampler.state_len()], 0);
    let mut spare = Stream::new(2, 0, 0, 0);
    sampler.start(&mut state, &rows[..row_len], &mut || spare.uniform(), &mut scratch).unwrap();
    Box::new(move || {
        first = (first + row_len) % rows.len();
        sampler
            .sweep(
                Chains::single(black_box(&mut state)),
                &rows[first..][..row_len],
                &mut || spare.uniform(),
                &mut scratch,
            )
            .unwrap();
    })
}

/// As many scalar sweeps as a batch has chains.
pub fn scalar_sweeps(frame: &Frame) -> Workload<'static> {
    let row_len = frame.column_names().len() + frame.response().len();
    let (rows, mut sampler, mut first) = (rows(row_len), ScalarProbit::new(frame), 0);
    Box::new(move || {
        first = (first + row_len) % rows.len();
        for row in rows[first..][..row_len].as_flattened().chunks_exact(row_len) {
            black_box(sampler.sweep(row));
        }
    })
}

/// A whole run of only two replicates.
pub fn run<S: Sampler>(sampler: &S, points: u64, burn_in: u64, threads: usize) -> Workload<'_> {
    let plan = Plan::builder().points(points).replicates(2).burn_in(burn_in).build().unwrap();
    Box::new(move || {
        drop(black_box(Runner::new().threads(threads).moments(sampler, &plan).unwrap()))
    })
}

/// What `ubmcqmc fit` does by default, from the pilot on.
pub fn planned_run<S: Sampler>(sampler: &S, threads: usize) -> Workload<'_> {
    let (runner, tolerance) =
        (Runner::new().threads(threads), Tolerance::default().with_interval(0.95).unwrap());
    Box::new(move || {
        let forecast = runner.plan(sampler, tolerance, &Plan::builder()).unwrap();
        drop(black_box(runner.posterior(sampler, forecast.plan()).unwrap()))
    })
}
