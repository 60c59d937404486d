//! Ctrl-C and SIGTERM. A folder is sound at every moment, so the process can simply end.

use std::io::{IsTerminal, Write, stderr};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::folder::Folder;
use crate::terminal;

const POLL: Duration = Duration::from_millis(20);
/// How long finished units get to reach the disk.
const GRACE: Duration = Duration::from_secs(1);

/// The number of the signal that came, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static UNSAVED: AtomicUsize = AtomicUsize::new(0);

/// Held from when a unit is finished until it is saved.
pub struct Unsaved(());

impl Unsaved {
    pub fn new() -> Self {
        UNSAVED.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for Unsaved {
    fn drop(&mut self) {
        UNSAVED.fetch_sub(1, SeqCst);
    }
}

/// `next_step` says how to go on. If the signals cannot be caught, they end the process in silence.
pub fn stop_on_request(path: &Path, next_step: String) {
    let path = path.to_owned();
    let watcher = thread::Builder::new().spawn(move || {
        while SIGNAL.load(SeqCst) == 0 {
            thread::sleep(POLL);
        }
        let start = Instant::now();
        while UNSAVED.load(SeqCst) > 0 && start.elapsed() < GRACE {
            thread::sleep(POLL);
        }
        if stderr().is_terminal() {
            drop(writeln!(stderr()));
        }
        let state = if Folder::is_planned(&path) {
            format!("the finished work is kept in {}", path.display())
        } else {
            "the plan was not finished".to_owned()
        };
        terminal::say("stopped", &format!("{state}; to go on, {next_step}"));
        std::process::exit(128 + SIGNAL.load(SeqCst) as i32);
    });
    for signal in [SIGINT, SIGTERM].into_iter().filter(|_| watcher.is_ok()) {
        drop(signal_hook::flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize));
    }
}

/// Never returns once a signal has come, so that no new work delays the end.
pub fn wait_if_stopping() {
    while SIGNAL.load(SeqCst) != 0 {
        thread::park();
    }
}
