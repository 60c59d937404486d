//! `--loo` and `compare`. Tolerances are 4.5 Monte Carlo errors.

use std::process::Command;

use serde_json::Value;

use crate::{Outcome, assert_refused, finish, fit_bundled, fit_text, with_file};

const LOO: [&str; 5] = ["--loo", "--tolerance", "0.05", "--format", "json"];

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn scored(name: &str, formula: &str, arguments: &[&str]) -> Outcome {
    fit_bundled(name, formula, &[&LOO, arguments].concat())
}

fn compare(fits: &[&Outcome], format: &str) -> Outcome {
    let files = Vec::from_iter(fits.iter().map(|it| with_file(&it.stdout)));
    let mut command = Command::new(env!("CARGO_BIN_EXE_ubmcqmc"));
    finish(command.args(["compare", "--format", format]).args(files.iter().map(|it| it.path())))
}

#[test]
fn scores_agree_with_ratios_of_normalizing_constants() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../../../datasets/scores.json")).unwrap();
    for case in cases {
        let given = Vec::from_iter(case["args"].as_array().unwrap().iter().flat_map(Value::as_str));
        let found = scored(case["name"].as_str().unwrap(), given[1], &given[2..]).json();
        let [found, exact] = [&found["loo"], &case["loo"]];
        let error = number(&found["mcse"]);
        let is_near = |a: &Value, b: &Value| (number(a) - number(b)).abs() < 4.5 * error;
        let [rows, exact_rows] = [found, exact].map(|it| it["rows"].as_array().unwrap());
        assert!(is_near(&found["elpd"], &exact["elpd"]), "{found}");
        assert!(is_near(&found["se"], &exact["se"]) && error < 0.05 * number(&exact["se"]));
        assert_eq!(rows.len(), exact_rows.len());
        assert!(rows.iter().zip(exact_rows).all(|(a, b)| is_near(a, b)), "{found}");
    }
}

#[test]
fn a_budget_that_is_too_small_is_named_with_the_one_that_would_do() {
    let flags = ["--family", "poisson", "--loo-refits", "1"];
    let outcome = scored("pests", "y ~ roach1 + treatment", &flags);
    let left = outcome.json()["loo"]["unreliable_rows"].as_array().unwrap().len();
    assert!(outcome.stderr.contains(&format!("fails on {left} rows")), "{}", outcome.stderr);
    let advice = format!("--loo-refits {}", left + 1);
    assert!(outcome.stderr.contains(&advice), "{}", outcome.stderr);
    assert!(compare(&[&outcome, &outcome], "table").stderr.contains("probably too high"));
    let enough = (left + 1).to_string();
    let followed =
        scored("pests", "y ~ roach1 + treatment", &[flags[0], flags[1], flags[2], &enough]);
    assert_eq!(followed.json()["loo"]["unreliable_rows"], serde_json::json!([]));
}

#[test]
fn a_weight_stands_for_rows_of_which_one_is_left_out() {
    let flags = "--family poisson --prior-sd 3 --seed 1 --loo --format json";
    let weighted =
        fit_text("y,w\n0,3\n2,1\n5,2\n", "y ~ 1", &format!("{flags} --weights w")).json();
    let repeated = fit_text("y\n0\n0\n0\n2\n5\n5\n", "y ~ 1", flags).json();
    let error = number(&weighted["loo"]["mcse"]).hypot(number(&repeated["loo"]["mcse"]));
    for field in ["elpd", "se"] {
        let gap = number(&weighted["loo"][field]) - number(&repeated["loo"][field]);
        assert!(gap.abs() < 4.5 * error && error < 0.2, "{field} differs by {gap}");
    }
    let partial = fit_text("y,w\n0,3\n2,0.5\n5,2\n", "y ~ 1", &format!("{flags} --weights w"));
    assert_refused(&partial, 1, "has the weight 0.5");
}

#[test]
fn a_ranking_has_the_error_of_paired_differences() {
    let fits = ["dist ~ 1", "dist ~ speed"].map(|formula| scored("cars", formula, &[]));
    let rows = fits.each_ref().map(|it| it.json()["loo"]["rows"].as_array().unwrap().clone());
    let gaps = Vec::from_iter(rows[0].iter().zip(&rows[1]).map(|(a, b)| number(a) - number(b)));
    let sum: f64 = gaps.iter().sum();
    let variance = gaps.iter().map(|it| (it - sum / 50.0).powi(2)).sum::<f64>() / 49.0;
    let ranking = compare(&fits.each_ref(), "json").json();
    let worse = &ranking["models"][1];
    assert!((number(&worse["difference"]) - sum).abs() < 1e-9 && sum < -20.0);
    assert!((number(&worse["se_difference"]) - (50.0 * variance).sqrt()).abs() < 1e-9);
    assert!(ranking["conclusion"].as_str().unwrap().contains("predicts best"));
}

#[test]
fn only_fits_of_the_same_rows_and_response_are_compared() {
    let plain = scored("cars", "dist ~ speed", &[]);
    for (other, expected) in [
        (scored("cars", "log(dist) ~ speed", &[]), "--family lognormal"),
        (scored("cars", "dist ~ speed", &["--subset", "speed > 4"]), "50 rows and"),
        (fit_bundled("cars", "dist ~ speed", &LOO[1..]), "with --loo"),
        (fit_bundled("cars", "dist ~ speed", &LOO[..3]), "is not the JSON of a fit"),
    ] {
        assert_refused(&compare(&[&plain, &other], "table"), 1, expected);
    }
    let lognormal = scored("cars", "dist ~ speed", &["--family", "lognormal"]);
    assert_eq!(compare(&[&plain, &lognormal], "csv").stdout.lines().count(), 3);
}
