//! The commands that the manual shows print what it says they do.

use std::fs;
use std::path::Path;
use std::process::Command;

/// A shown line that stands for any number of printed ones.
const GAP: &str = "…";

/// Runs each `console` block, which is some commands and then their output, in a copy of the top folder.
fn check_page(page: &str, blocks: usize) {
    let (top, desk) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(top.join("datasets"), desk.path().join("datasets")).unwrap();
    let text = fs::read_to_string(top.join(page)).unwrap().replace("\r\n", "\n");
    let found: Vec<&str> = text.split("```console\n$ ").skip(1).collect();
    assert_eq!(found.len(), blocks);
    for block in found {
        let block = format!("$ {}", block.split_once("```").unwrap().0);
        let (commands, shown): (String, String) =
            block.split_inclusive('\n').partition(|line| line.starts_with("$ "));
        let command = commands.replace("$ ", "").replace("cargo run --release --", "ubmcqmc");
        let script = format!("exec 2>&1; ubmcqmc() {{ \"$0\" \"$@\"; }}\n{command}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_ubmcqmc")]).current_dir(desk.path());
        let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
        let mut rest = &printed[..];
        for part in shown.split(&format!("{GAP}\n")) {
            let (_, after) = rest.split_once(part).unwrap_or_else(|| {
                panic!("{page} shows\n{part}\nbut `{command}` prints\n{printed}")
            });
            rest = after;
        }
    }
}

#[test]
fn the_readme_shows_real_output() {
    check_page("README.md", 2);
}

#[test]
fn the_tutorial_shows_real_output() {
    check_page("docs/tutorial.md", 5);
}

#[test]
fn the_page_on_results_shows_real_output() {
    check_page("docs/results.md", 1);
}

#[test]
fn the_tutorial_on_groups_shows_real_output() {
    check_page("docs/tutorial-groups.md", 3);
}

#[test]
fn the_page_on_comparing_and_checking_shows_real_output() {
    check_page("docs/checks.md", 3);
}
