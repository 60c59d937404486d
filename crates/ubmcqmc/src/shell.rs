//! Text that a POSIX shell reads back as it was.

use std::path::Path;

pub fn quoted(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-+=:,@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A command to suggest, such as `ubmcqmc run 'my job'`.
pub fn command(subcommand: &str, folder: &Path) -> String {
    let folder = folder.to_string_lossy();
    let lead = if folder.starts_with('-') { "./" } else { "" };
    format!("ubmcqmc {subcommand} {lead}{}", quoted(&folder))
}

#[cfg(all(test, unix))]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn the_shell_reads_back_any_text(text in "[ -~\n\té]{0,12}") {
        let script = format!("printf '[%s]' {}", quoted(&text));
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("[{text}]"));
    }
}
