//! The command as a user runs it, on its cheapest experiments.

use std::fs;
use std::path::Path;
use std::process::Command;

struct Ran {
    code: i32,
    text: String,
}

fn reproduce(out: &Path, flags: &str) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.arg("reproduce").arg("--out").arg(out).args(flags.split_whitespace());
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    Ran { code: output.status.code().unwrap(), text }
}

#[track_caller]
fn assert_says(ran: Ran, code: i32, expected: &str) {
    assert!(ran.code == code && ran.text.contains(expected), "{}: {}", ran.code, ran.text);
}

#[test]
fn a_stopped_run_goes_on_to_the_same_numbers() {
    let out = tempfile::tempdir().unwrap();
    let run = |flags| reproduce(out.path(), &format!("--quick --only plain-mcmc {flags}"));
    let table = || fs::read_to_string(out.path().join("tables/plain-mcmc.csv")).unwrap();
    assert_says(run(""), 0, "9 runs: 0 finished earlier, 9 to do");
    let first = table();

    let files = fs::read_dir(out.path().join("runs")).unwrap().map(|file| file.unwrap().path());
    let runs: Vec<_> = files.filter(|path| path.extension().is_some()).collect();
    fs::remove_file(&runs[0]).unwrap();
    fs::write(&runs[1], &fs::read(&runs[1]).unwrap()[..300]).unwrap();
    assert_says(run(""), 0, "7 finished earlier, 2 to do");
    assert_eq!(table(), first);

    assert_says(run("--seed 2"), 0, "0 finished earlier");
    assert_ne!(table(), first);
}

#[test]
fn a_report_keeps_what_earlier_commands_finished_with_its_settings() {
    let out = tempfile::tempdir().unwrap();
    let headings_after = |flags| {
        assert_says(reproduce(out.path(), flags), 0, "report.md");
        let report = fs::read_to_string(out.path().join("report.md")).unwrap();
        ["## Linear regression", "## Boston: plain"].map(|heading| report.contains(heading))
    };
    assert_eq!(headings_after("--quick --only linear"), [true, false]);
    assert_eq!(headings_after("--quick --only plain-mcmc"), [true, true]);
    assert_eq!(headings_after("--quick --only plain-mcmc --seed 2"), [false, true]);
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let out = tempfile::tempdir().unwrap();
    assert_says(reproduce(out.path(), "--list"), 0, "equal-cost");
    assert_says(reproduce(out.path(), "--only logit"), 2, "logistic");
    assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
    fs::write(out.path().join("file"), "").unwrap();
    assert_says(reproduce(&out.path().join("file"), ""), 1, "change --out");
}
