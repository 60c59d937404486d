//! Job folders, as a user runs them.

mod damage;
mod formats;
#[cfg(unix)]
mod interruptions;
mod splitting;
#[cfg(unix)]
mod submission;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_ubmcqmc");
/// 16 units, of which four make a replicate.
const SMALL: &str = "data.csv --formula y~x --points 256 --replicates 4 --burn-in 12 --seed 1";

/// A working folder with a table in it.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        let rows =
            (0..60).map(|row| format!("{},{}\n", u8::from(row * 7 % 11 < 2 + row / 10), row % 23));
        desk.write("data.csv", format!("y,x\n1,NA\n{}", rows.collect::<String>()));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// Standard output and standard error.
    #[track_caller]
    fn ok(&self, line: &str) -> [String; 2] {
        texts(self.command(line).output().unwrap(), 0)
    }

    #[track_caller]
    fn assert_refused(&self, line: &str, code: i32, words: &str) {
        let [stdout, stderr] = texts(self.command(line).output().unwrap(), code);
        assert!(stdout.is_empty() && stderr.contains(words), "{stdout}{stderr}");
    }

    /// The finished units of the folder `job`, by name.
    fn units(&self) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path("job/units")).into_iter().flatten();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let with_contents = |name: String| (name.clone(), self.read(&format!("job/units/{name}")));
        names.filter(|name| name.ends_with(".bin")).map(with_contents).collect()
    }

    #[track_caller]
    fn assert_summary_is_that_of(&self, fit: &str) {
        assert_eq!(
            self.ok("summary job --format json")[0],
            self.ok(&format!("fit {fit} --format json"))[0]
        );
    }
}

#[track_caller]
fn texts(output: Output, code: i32) -> [String; 2] {
    let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{}", texts[1]);
    texts
}
