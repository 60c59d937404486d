//! A progress bar on standard error, shown only on a terminal.

use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};
use ubmcqmc_estimator::Runner;

const TICKS: u64 = 10_000;

pub fn bar(stage: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix:>8} [{wide_bar}] {percent:>3}%, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(length).with_style(style).with_prefix(stage)
}

/// Gives `work` a runner that draws the bar, and clears the bar afterwards.
pub fn with_bar<T>(stage: &'static str, threads: usize, work: impl FnOnce(&Runner<'_>) -> T) -> T {
    let bar = bar(stage, TICKS);
    let runner = Runner::new().threads(threads);
    if bar.is_hidden() {
        return work(&runner);
    }
    bar.tick();
    let result = work(&runner.on_progress(|progress| {
        // Threads report out of order, and a step back would reset the time estimate. Only the
        // next run of a pilot starts again from a full bar.
        let ticks = (progress.fraction() * TICKS as f64) as u64;
        bar.update(|state| state.set_pos((state.pos() % TICKS).max(ticks)));
        ControlFlow::Continue(())
    }));
    bar.finish_and_clear();
    result
}
