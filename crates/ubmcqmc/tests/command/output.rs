//! What is printed, where, and that it can be repeated.

use std::process::Stdio;

use crate::paper_models::Model;
use crate::{fit_command, fit_model, fit_text};

const SMALL: &str = "--points 100 --replicates 12 --burn-in 40";
const STUDY: &str = "hours,number,word,note\n1,0,no,\n2,0,no,\n3,1,yes,\n4,0,no,\n,1,yes,\n5,1,yes,\n6,0,no,\n7,1,yes,\n8,1,yes,\n";

#[test]
fn one_seed_gives_the_same_bits_on_1_2_and_5_threads() {
    for (name, flags) in [
        ("boston", ""),
        ("vaso", "--scheme sequential --points 256"),
        ("vaso", SMALL),
        ("pima", "--points 70 --replicates 3"),
    ] {
        let run = |threads| {
            fit_model(
                &Model::named(name),
                &format!("{flags} --seed 7 --threads {threads} --format json"),
            )
            .json()
        };
        let alone = run(1);
        assert_eq!([run(2), run(5)], [alone.clone(), alone]);
    }
}

#[test]
fn a_drawn_seed_is_printed_and_repeats_the_run() {
    let first = fit_text(STUDY, "number ~ hours", &format!("{SMALL} --format json"));
    let seed = format!("--seed {}", first.json()["plan"]["seed"]);
    assert!(first.stderr.contains(&seed));
    assert_eq!(
        fit_text(STUDY, "number ~ hours", &format!("{SMALL} --format json {seed}")).stdout,
        first.stdout
    );
}

#[test]
fn the_three_formats_give_the_same_numbers() {
    let run = |format: &str| {
        fit_model(&Model::named("vaso"), &format!("{SMALL} --seed 1 --format {format}"))
    };
    let (json, csv, table) = (run("json").json(), run("csv").stdout, run("table").stdout);
    assert_eq!(
        (&json["format_version"], &json["plan"]["driver"], &json["plan"]["steps"]),
        (&1.into(), &"liao".into(), &80.into())
    );
    assert_eq!(
        (csv.lines().next(), csv.lines().count()),
        (
            Some(
                "name,mean,mcse_mean,sd,mcse_sd,q2.5,mcse_q2.5,q50,mcse_q50,q97.5,mcse_q97.5,p_positive,mcse_p_positive"
            ),
            4
        )
    );
    for (parameter, line) in json["parameters"].as_array().unwrap().iter().zip(csv.lines().skip(1))
    {
        let name = parameter["name"].as_str().unwrap();
        let fields = csv.lines().next().unwrap().split(',').skip(1);
        let exact: Vec<f64> = fields.map(|field| parameter[field].as_f64().unwrap()).collect();
        assert!(
            line.split(',').skip(1).map(|field| field.parse::<f64>().unwrap()).eq(exact.clone())
        );
        let row = table.lines().find_map(|row| row.strip_prefix(name)).unwrap();
        let shown = row.split_whitespace().map(|cell| cell.parse::<f64>().unwrap());
        let places = [(0, 0.06), (1, 0.06), (2, 0.06), (3, 0.06), (4, 0.51), (6, 0.51), (8, 0.51)];
        for ((place, share), shown) in places.into_iter().zip(shown) {
            assert!((shown - exact[place]).abs() < share * exact[place | 1], "{row}");
        }
    }
}

#[test]
fn dropped_rows_the_event_and_the_sequential_bias_are_stated() {
    let flags = "--scheme sequential --points 256 --seed 1 --format json";
    let [words, numbers] =
        ["word ~ hours", "number ~ hours"].map(|formula| fit_text(STUDY, formula, flags));
    let report = words.json();
    assert_eq!(report["parameters"], numbers.json()["parameters"]);
    assert_eq!(
        (&report["rows"], &report["model"]["event"], &report["plan"]["unbiased"]),
        (&8.into(), &"yes".into(), &false.into())
    );
    for notice in ["dropped 1 of 9 rows for missing values in `hours`", "bias of order 1/N"] {
        assert!(
            words.stderr.contains(notice) && report["warnings"].to_string().contains(notice),
            "{notice}"
        );
    }
    assert!(
        fit_text(STUDY, "number ~ hours", "--burn-in 1 --points 256 --seed 1")
            .stderr
            .contains("met after the burn-in")
    );
}

#[test]
fn names_stay_text() {
    let csv = STUDY.replacen("hours", "\"=SUM(A1,\u{1b}[2J)\"", 1);
    let run = |format: &str| {
        fit_text(&csv, "number ~ . - word - note", &format!("{SMALL} --seed 1 --format {format}"))
    };
    assert!(run("csv").stdout.contains("\n\"'=SUM(A1,"));
    assert_eq!(run("json").json()["parameters"][1]["name"], "=SUM(A1,\u{1b}[2J)");
    let table = run("table");
    assert!(
        table.stdout.contains("=SUM(A1,\\u{1b}[2J)")
            && !(table.stdout + &table.stderr).contains('\u{1b}')
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let vaso = Model::named("vaso");
    for format in ["table", "json", "csv"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = fit_command(&vaso.path());
        command
            .args(&vaso.args)
            .args(SMALL.split(' '))
            .args(["--format", format])
            .stdout(writer)
            .stderr(Stdio::null());
        assert!(command.status().unwrap().success());
    }
}
