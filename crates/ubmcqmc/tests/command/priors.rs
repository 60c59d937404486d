//! Statements of priors: what is printed of them, and what is refused.

use serde_json::Value;

use crate::{Outcome, assert_refused, fit_bundled};

fn fit(name: &str, formula: &str, flags: &str, priors: &[&str]) -> Outcome {
    let priors = priors.iter().flat_map(|&it| ["--prior", it]);
    let arguments = Vec::from_iter(flags.split_whitespace().chain(priors));
    fit_bundled(name, formula, &[&arguments[..], &["--tolerance", "0.05"]].concat())
}

fn statements(report: &Value) -> Vec<&str> {
    let priors = report["model"]["priors"].as_array().unwrap();
    priors.iter().map(|it| it["statement"].as_str().unwrap()).collect()
}

#[test]
fn the_printed_priors_state_the_same_model_again() {
    let cases: [(_, _, _, &[&str]); 4] = [
        ("sleepstudy", "Reaction ~ Days + (Days | Subject)", "", &["cor ~ lkj(3)"]),
        ("motors", "hp ~ wt * am", "", &["wt ~ cauchy(0, 5)", "sigma ~ exponential(1/3)"]),
        ("housing", "Sat ~ Infl", "--levels Low,Medium,High --weights Freq", &[]),
        ("trees", "Volume ~ Girth", "--family gamma --flat-prior", &["Girth ~ normal(0, 1)"]),
    ];
    for (name, formula, flags, priors) in cases {
        let json = format!("{flags} --format json");
        let first = fit(name, formula, &json, priors).json();
        let again = fit(name, formula, &json, &statements(&first)).json();
        assert_eq!(statements(&first), statements(&again));
        assert_eq!(first["parameters"], again["parameters"], "{name}");

        // The heading rounds the defaults, and so names the same laws with fewer digits.
        let table = fit(name, formula, flags, priors).stdout;
        let heading = table.split_once("\nPrior ").unwrap().1.split_once("\nMethod").unwrap().0;
        let heading = heading.replace("by default:", "");
        let again = fit(name, formula, &json, &Vec::from_iter(heading.split(';'))).json();
        let laws = |report| {
            Vec::from_iter(statements(report).iter().map(|it| it.rsplit_once('(').map(|it| it.0)))
        };
        assert_eq!(laws(&first), laws(&again));
    }
}

#[test]
fn a_name_overrides_its_class_in_either_order() {
    let mut priors = ["wt ~ normal(1, 2)", "slopes ~ cauchy(0, 3)"];
    for _ in 0..2 {
        let report = fit("motors", "am ~ wt + hp", "--format json", &priors).json();
        assert_eq!(statements(&report)[1..3], ["wt ~ normal(1, 2)", "hp ~ cauchy(0, 3)"]);
        priors.reverse();
    }
}

#[test]
fn a_wrong_statement_is_shown_its_right_form() {
    let cases = [
        ("slopes ~ nromal(0, 1)", 2, "did you mean normal(mean, sd)?"),
        ("slopes ~ student_t(0, 1)", 2, "write student_t(df, location, scale)"),
        ("slopes ~ normal(0, -1)", 2, "it must be positive"),
        ("slopes ~ exponential(1)", 2, "such as normal(0, 1)"),
        ("sigma ~ lkj(2)", 2, "such as exponential(1)"),
        ("wt ~ gamma(1, 1)", 1, "such as normal(0, 1)"),
        ("slope ~ normal(0, 1)", 1, "did you mean `slopes`?"),
        ("Intercept ~ normal(0, 1)", 1, "write `centred_intercept`"),
        ("sd ~ normal(0, 1)", 1, "the model has no group term"),
    ];
    for (statement, code, words) in cases {
        assert_refused(&fit("motors", "hp ~ wt", "", &[statement]), code, words);
    }
    let twice = ["sigma ~ exponential(1)", "sigma2 ~ inv_gamma(2, 1)"];
    assert_refused(&fit("motors", "hp ~ wt", "", &twice), 2, "given twice");
}

/// Weight separates the heavy cars from the others, at its own mean. The cars have two kinds of gearbox.
#[test]
fn a_moment_that_does_not_exist_is_refused_with_a_cure_that_works() {
    let cases = [
        ("wt > 3.3 ~ wt", "", "slopes ~ cauchy(0, 2.5)", "no finite posterior mean"),
        ("wt > 3.3 ~ wt", "", "slopes ~ student_t(2, 0, 2.5)", "no finite posterior sd"),
        ("hp ~ (1 | am)", "--flat-prior", "sd ~ cauchy(0, 5)", "no finite posterior sd"),
        ("hp ~ (1 | am)", "--flat-prior", "sd ~ flat", "the posterior is improper"),
        ("hp ~ (1 | am)", "", "sd ~ flat", "no finite posterior mean"),
    ];
    for (formula, flags, statement, words) in cases {
        let outcome = fit("motors", formula, flags, &[statement]);
        assert_refused(&outcome, 1, words);
        let cure = outcome.stderr.split_once("--prior '").and_then(|it| it.1.split_once('\''));
        let cured = fit("motors", formula, flags, &[cure.map_or("sd ~ exponential(1)", |it| it.0)]);
        assert_eq!(cured.code, 0, "{}", cured.stderr);
    }
    assert_eq!(fit("motors", "am ~ wt", "", &["slopes ~ cauchy(0, 2.5)"]).code, 0);
}

#[test]
fn a_heavy_tail_that_the_data_hardly_trim_is_warned_of() {
    for (scale, warns) in [(0.002, true), (1.0, false)] {
        let statement = format!("slopes ~ student_t(3, 0, {scale})");
        let outcome = fit("quine", "Lrn ~ Sex", "", &[&statement]);
        assert_eq!(outcome.stderr.contains("is far narrower"), warns, "{}", outcome.stderr);
    }
}
