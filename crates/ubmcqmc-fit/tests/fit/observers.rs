use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use ubmcqmc_fit::{Error, ErrorKind, Fitter, Message, Observer, Report, Scheme, Spelling, Stage};

use crate::{line, quick};

#[derive(Default)]
struct Listener {
    stops_at: Option<Stage>,
    warnings: Mutex<Vec<String>>,
    threads: Mutex<HashSet<ThreadId>>,
}

impl Observer for Listener {
    fn warning(&self, message: &Message) {
        self.warnings.lock().unwrap().push(message.to_string());
    }

    fn progress(&self, stage: Stage, _: f64) -> ControlFlow<()> {
        self.threads.lock().unwrap().insert(thread::current().id());
        if self.stops_at == Some(stage) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn spelling(&self) -> Spelling {
        |setting, values| format!("<{} {}>", setting.name(), values.concat())
    }
}

fn observed(listener: &Listener) -> Result<Report, Error> {
    let mut specification = quick("y ~ x");
    specification.scheme = Scheme::Sequential;
    Fitter::new(&specification)?.threads(1).observer(listener).fit(line(), None)
}

#[test]
fn warnings_arrive_as_they_come_and_are_kept_in_the_observers_spelling() {
    let listener = Listener::default();
    let report = observed(&listener).unwrap();
    let heard = listener.warnings.into_inner().unwrap();
    assert_eq!(heard[0], "dropped 1 of 6 rows for missing values in `x` (1)");
    assert_eq!(heard.len(), report.warnings().len());
    assert!(heard.iter().any(|it| it.ends_with("`scheme = ensemble` has none")));
    assert!(report.warnings().iter().any(|it| it.ends_with("<scheme ensemble> has none")));
}

#[test]
fn the_observer_can_cancel_either_stage() {
    for stage in [Stage::Pilot, Stage::Sampling] {
        let listener = Listener { stops_at: Some(stage), ..Listener::default() };
        assert_eq!(observed(&listener).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn all_runs_of_a_fit_share_their_threads() {
    let listener = Listener::default();
    observed(&listener).unwrap();
    assert_eq!(listener.threads.into_inner().unwrap().len(), 1);
}
