//! Finds out before a run that its files can be written, and will replace nothing of value.

use std::fs::{self, File, OpenOptions};
use std::io::Read;
use std::path::Path;

use crate::failure::Failure;

/// How every file of draws begins.
const DRAWS_HEADER: &[u8] = b".draw,";

pub fn check_page(path: &Path) -> Result<(), Failure> {
    let is_page = path
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"));
    check(path, "--report", || is_page, "which is no HTML file; choose a name that ends in .html")
}

pub fn check_draws(path: &Path) -> Result<(), Failure> {
    let holds_draws = || {
        let mut start = [0; DRAWS_HEADER.len()];
        File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == DRAWS_HEADER
    };
    check(path, "--draws-file", holds_draws, "which holds no earlier draws; give it another name")
}

fn check(
    path: &Path,
    flag: &str,
    may_replace: impl Fn() -> bool,
    otherwise: &str,
) -> Result<(), Failure> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| it.is_file() && it.len() > 0) && !may_replace() {
        return Err(Failure::refusal(format!(
            "{flag} would overwrite {}, {otherwise}",
            path.display()
        )));
    }
    // Opening a pipe would wait for its reader, and closing it would end what that reads.
    if existing.as_ref().is_some_and(|it| !it.is_file() && !it.is_dir()) {
        return Ok(());
    }
    let opened = OpenOptions::new().append(true).create(true).open(path).map(drop);
    let is_new = existing.is_none() && !path.is_symlink();
    opened.and_then(|()| if is_new { fs::remove_file(path) } else { Ok(()) }).map_err(|error| {
        Failure::refusal(format!(
            "cannot write {}: {error}; give {flag} another path",
            path.display()
        ))
    })
}
