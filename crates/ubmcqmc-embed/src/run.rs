//! A fit on a thread of its own, which the interpreter polls. The interpreter then handles Ctrl-C itself, and never has to wait
//! for a step that cannot be cancelled.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ubmcqmc_fit::{
    Data, Error, ErrorKind, Fitter, Message, Observer, Report, Specification, Spelling, Stage,
    as_flag, printable,
};

use crate::language::Language;

/// That of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

/// The kind of a failure, and its message.
pub type Failure = (&'static str, String);

/// A note or a warning. A warning also comes as the command's JSON has it.
pub type Remark = (String, Option<String>);

/// A fit that is running, or has ended.
pub struct Run {
    language: Language,
    remarks: Mutex<Vec<Remark>>,
    outcome: Mutex<Option<Result<Report, Failure>>>,
    has_ended: Condvar,
    is_cancelled: AtomicBool,
    is_sampling: AtomicBool,
    /// The bits of a double.
    fraction: AtomicU64,
}

/// No holder of these locks can leave its value half changed.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Run {
    /// `tables` gives the data and any rows to predict. The fit always gets threads of its own, since a forked process lacks those
    /// of a shared pool.
    ///
    /// # Errors
    /// It fails if no thread can start.
    pub fn start(
        language: Language,
        specification: Specification,
        tables: impl FnOnce() -> (Data<'static>, Option<Data<'static>>) + Send + 'static,
        threads: Option<usize>,
    ) -> std::io::Result<Arc<Self>> {
        let threads =
            threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let run = Arc::new(Self {
            language,
            remarks: Mutex::default(),
            outcome: Mutex::default(),
            has_ended: Condvar::new(),
            is_cancelled: false.into(),
            is_sampling: false.into(),
            fraction: 0.into(),
        });
        let shared = Arc::clone(&run);
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let fit = || {
                let (data, new_rows) = tables();
                Fitter::new(&specification)?.threads(threads).observer(&*shared).fit(data, new_rows)
            };
            *locked(&shared.outcome) = Some(
                guarded(fit).and_then(|outcome| outcome.map_err(|error| language.failure(&error))),
            );
            shared.has_ended.notify_all();
        })?;
        Ok(run)
    }

    /// None if it has not ended by then.
    pub fn wait(&self, longest: Duration) -> Option<Result<Report, Failure>> {
        let waited =
            self.has_ended.wait_timeout_while(locked(&self.outcome), longest, |it| it.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }

    /// Asks it to stop, without waiting for that.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    /// Those since the last call.
    pub fn take_remarks(&self) -> Vec<Remark> {
        std::mem::take(&mut locked(&self.remarks))
    }

    /// How far it has come.
    pub fn stage_and_fraction(&self) -> (&'static str, f64) {
        (
            if self.is_sampling.load(Relaxed) { "sampling" } else { "pilot" },
            f64::from_bits(self.fraction.load(Relaxed)),
        )
    }
}

impl Observer for Run {
    fn note(&self, message: &Message) {
        locked(&self.remarks).push((self.language.in_lines(message), None));
    }

    fn warning(&self, message: &Message) {
        locked(&self.remarks)
            .push((printable(&message.spelled(self.spelling())), Some(message.spelled(as_flag))));
    }

    fn progress(&self, stage: Stage, fraction: f64) -> ControlFlow<()> {
        self.is_sampling.store(stage == Stage::Sampling, Relaxed);
        self.fraction.store(fraction.to_bits(), Relaxed);
        if self.is_cancelled.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn spelling(&self) -> Spelling {
        self.language.spelling()
    }
}

/// Turns a panic into a failure.
///
/// # Errors
/// It fails if the `work` panics.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        (
            "internal",
            "ubmcqmc has met a fault of its own; please report it, with the call and the data"
                .to_owned(),
        )
    })
}

impl Language {
    /// Puts an error in its words.
    pub fn failure(self, error: &Error) -> Failure {
        let kind = match error.kind() {
            ErrorKind::Specification => "specification",
            ErrorKind::Read | ErrorKind::Data | ErrorKind::Model => "data",
            _ => "sampling",
        };
        (kind, self.in_lines(error.message()))
    }

    fn in_lines(self, message: &Message) -> String {
        Vec::from_iter(message.spelled(self.spelling()).lines().map(printable)).join("\n")
    }
}
