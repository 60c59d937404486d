//! The ways in, and the flags that settle what a file leaves open.

use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use crate::{assert_refused, finish, fit_command, fit_text};

const CLEAN: &str =
    "y,x,вид\n1.125,1200,a\n2.250,1300,b\n2.125,1500,a\n4.750,1900,b\n3.500,2000,a\n6.375,2100,b\n";
const QUICK: &str = "--tolerance 0.03 --seed 1 --format csv";

#[test]
fn each_ambiguity_names_its_flag_and_the_flag_gives_the_clean_result() {
    let expected = fit_text(CLEAN, "y ~ x + вид", QUICK).stdout;
    let cases = [
        (CLEAN.replace(',', ";").replace('.', ",").into_bytes(), "--decimal", "comma"),
        (format!("Plots,north,2024\n{CLEAN}").into_bytes(), "--header-line", "2"),
        (format!("{CLEAN}lost,1,a\n").into_bytes(), "--also-na", "lost"),
    ];
    for (bytes, flag, value) in cases {
        assert_refused(&fit_text(&bytes, "y ~ x + вид", QUICK), 1, flag);
        assert_eq!(
            fit_text(&bytes, "y ~ x + вид", &format!("{QUICK} {flag} {value}")).stdout,
            expected
        );
    }
}

#[test]
fn a_latin_code_page_must_be_named() {
    let bytes = b"y,d\xb3ugo\x9c\xe6\n1,2\n2,5\n4,3\n3,7\n8,9\n6,6\n";
    assert_refused(&fit_text(bytes, "y ~ długość", QUICK), 1, "--encoding");
    let named = fit_text(bytes, "y ~ długość", &format!("{QUICK} --encoding windows-1250"));
    assert!(named.stdout.contains("\ndługość,"), "{}", named.stderr);
}

#[test]
fn standard_input_and_a_workbook_give_the_clean_result() {
    let expected = fit_text(CLEAN, "y ~ .", QUICK).stdout;
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(CLEAN.as_bytes()).map(|()| drop(writer)).unwrap();
    let mut command = fit_command(Path::new("-"));
    assert_eq!(
        finish(
            command.args(["--formula", "y ~ ."]).args(QUICK.split(' ')).stdin(Stdio::from(reader))
        )
        .stdout,
        expected
    );

    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write_column(0, 0, ["notes", "none"]).unwrap();
    let sheet = book.add_worksheet().set_name("plots").unwrap();
    for (row, line) in (0..).zip(CLEAN.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    let bytes = book.save_to_buffer().unwrap();
    assert_refused(&fit_text(&bytes, "y ~ w", QUICK), 1, "--sheet picks another");
    assert_eq!(fit_text(&bytes, "y ~ .", QUICK).stdout, expected);
    assert_eq!(fit_text(&bytes, "y ~ .", &format!("{QUICK} --sheet plots")).stdout, expected);
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(3 << 30).unwrap();
    assert_refused(
        &finish(fit_command(file.path()).args(["--formula", "y ~ x"])),
        1,
        "larger than 2 GiB",
    );
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let outcome = finish(
            std::process::Command::new(env!("CARGO_BIN_EXE_ubmcqmc")).args(["completions", shell]),
        );
        assert!(outcome.code == 0 && outcome.stdout.contains("header-line"), "{shell}");
    }
}
