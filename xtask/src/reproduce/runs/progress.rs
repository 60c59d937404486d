//! A bar on a terminal, and a line now and then in a log.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::terminal::{duration, note};

const SECONDS_BETWEEN_LINES: u64 = 20;

pub(super) struct Progress {
    bar: ProgressBar,
    total: u64,
    start: Instant,
    last_second: AtomicU64,
}

impl Progress {
    pub fn new(total: u64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}");
        let bar = ProgressBar::new(total)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, total, start: Instant::now(), last_second: AtomicU64::new(0) }
    }

    pub fn advance(&self, work: u64) {
        self.bar.inc(work);
        let (elapsed, done) = (self.start.elapsed(), self.bar.position());
        let second = elapsed.as_secs();
        let previous = self.last_second.fetch_max(second, Ordering::Relaxed);
        if second <= previous || done == 0 {
            return;
        }
        let (share, seconds) = (done as f64 / self.total as f64, elapsed.as_secs_f64());
        let [spent, left] = [seconds, seconds * (1.0 - share) / share].map(duration);
        let message = format!("{:.0}% after {spent}, about {left} left", 100.0 * share);
        if !self.bar.is_hidden() {
            self.bar.set_message(message);
        } else if second / SECONDS_BETWEEN_LINES > previous / SECONDS_BETWEEN_LINES {
            note(&message);
        }
    }
}
