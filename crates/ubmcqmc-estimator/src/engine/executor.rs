//! Shares a run's units out among threads.

use std::sync::OnceLock;

use gibbs_models::Sampler;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::block::Blocks;
use super::collector::{Collector, Part, Run};
use super::integrand::Integrand;
use super::progress::{Callback, Tracker};
use super::units::Units;
use crate::{Error, Plan};

/// Units are computed a wave at a time, which bounds the memory of a run. For each thread, a wave
/// has this many units, or as many as fit in this many bytes.
const WAVE_UNITS: usize = 128;
const WAVE_BYTES: usize = 8 << 20;
const MAX_THREADS: usize = 4096;

#[derive(Default)]
pub(crate) struct Executor<'a> {
    /// 0 for the current pool.
    threads: usize,
    /// Started by the first run, and kept for all later ones.
    pool: OnceLock<Result<ThreadPool, String>>,
    pub(crate) callback: Option<Box<Callback<'a>>>,
}

impl Executor<'_> {
    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    pub(crate) fn with_threads(self, threads: usize) -> Self {
        Self { threads, pool: OnceLock::new(), ..self }
    }

    pub(crate) fn run<S: Sampler>(
        &self,
        sampler: &S,
        integrand: &impl Integrand<S>,
        plan: &Plan,
    ) -> Result<Run, Error> {
        let run = || self.run_on_current_pool(sampler, integrand, plan);
        if self.threads == 0 {
            return run();
        }
        let pool = self.pool.get_or_init(|| match self.threads {
            threads @ ..=MAX_THREADS => {
                ThreadPoolBuilder::new().num_threads(threads).build().map_err(|it| it.to_string())
            }
            _ => Err(format!("the most is {MAX_THREADS}")),
        });
        pool.as_ref().map_err(|cause| Error::Threads(cause.clone()))?.install(run)
    }

    fn run_on_current_pool<S: Sampler>(
        &self,
        sampler: &S,
        integrand: &impl Integrand<S>,
        plan: &Plan,
    ) -> Result<Run, Error> {
        let blocks = Blocks::new(sampler, plan)?;
        let units = Units::new(sampler, plan);
        let tracker = Tracker::new(self.callback.as_deref(), plan);
        let finish_tally = |tally: &[f64]| integrand.finish_tally(tally);
        let mut collector = Collector::new(plan, units, &finish_tally);
        let unit_bytes =
            size_of::<f64>() * (4 * integrand.output_count() + 2 * integrand.tally_len());
        let per_thread = (WAVE_BYTES / unit_bytes.max(1)).clamp(1, WAVE_UNITS);
        let wave = per_thread * rayon::current_num_threads();
        for first in (0..units.count()).step_by(wave) {
            let size = (units.count() - first).min(wave as u64) as usize;
            let run = |offset: usize| {
                blocks
                    .unit(integrand, units, first + offset as u64, &tracker)
                    .inspect_err(|_| tracker.stop())
            };
            let results = (0..size).into_par_iter().with_max_len(1).map(run).collect();
            (first..)
                .zip(first_cause(results)?)
                .for_each(|(index, part)| collector.add(index, part));
        }
        collector.collected.finish()
    }
}

/// One unit's failure cancels the others, so a cancellation is the cause only if nothing else is.
fn first_cause(mut results: Vec<Result<Part, Error>>) -> Result<Vec<Part>, Error> {
    if let Some(cause) =
        results.iter().position(|result| !matches!(result, Ok(_) | Err(Error::Cancelled)))
    {
        results.swap(0, cause);
    }
    results.into_iter().collect()
}
