//! What is said before a long wait.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{assert_refused, fit_command, fit_text, with_file};

fn rare_events(rows: usize, events: usize) -> String {
    format!("y\n{}{}", "1\n".repeat(events), "0\n".repeat(rows - events))
}

#[test]
fn rare_events_are_priced_before_the_pilot() {
    let file = with_file(rare_events(100_000, 30));
    let mut command = fit_command(file.path());
    command
        .args(["--formula", "y ~ 1", "--sampler", "gibbs", "--seed", "1"])
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let note = BufReader::new(child.stderr.take().unwrap()).lines().nth(1).unwrap().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(
        note.contains("only 30 of 100000 rows") && note.contains("the pilot will take"),
        "{note}"
    );
}

#[test]
fn chains_that_could_not_meet_are_refused_unrun() {
    let outcome =
        fit_text(rare_events(1_000_000, 2), "y ~ 1", "--flat-prior --sampler gibbs --seed 1");
    assert_refused(&outcome, 1, "steps to meet, past the limit of 10000");
}
