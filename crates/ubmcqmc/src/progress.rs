//! A progress bar on standard error, shown only on a terminal.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

const TICKS: u64 = 10_000;

/// The process has one standard error, and so one bar. It is kept with its stage.
static SHOWN: Mutex<Option<(&str, ProgressBar)>> = Mutex::new(None);

pub fn show(stage: &'static str, fraction: f64) {
    let mut shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, bar)) = shown.take_if(|(earlier, _)| *earlier != stage) {
        bar.finish_and_clear();
    }
    let (_, bar) = shown.get_or_insert_with(|| (stage, new_bar(stage)));
    if !bar.is_hidden() {
        // Threads report out of order, and a step back would reset the time estimate. Only the
        // next run of a pilot starts again from a full bar.
        let ticks = (fraction * TICKS as f64) as u64;
        bar.update(|state| state.set_pos((state.pos() % TICKS).max(ticks)));
    }
}

/// Makes way for other output.
pub fn clear() {
    if let Some((_, bar)) = SHOWN.lock().unwrap_or_else(PoisonError::into_inner).take() {
        bar.finish_and_clear();
    }
}

fn new_bar(stage: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix:>8} [{wide_bar}] {percent:>3}%, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(TICKS).with_style(style).with_prefix(stage)
}
