//! `--marginal`. Tolerances are 4.5 standard errors.

use std::fmt::Write as _;

use serde_json::Value;

use crate::{assert_estimates, assert_refused, fit_bundled, fit_text, score, with_file};

/// The values come from importance sampling.
#[test]
fn the_average_slope_of_a_probability_has_its_reference_mean_and_sd() {
    let priors = ["slopes ~ student_t(7, 0, 2.5)", "centred_intercept ~ student_t(7, 0, 5)"];
    let flags =
        ["--prior", priors[0], "--prior", priors[1], "--marginal", "wt", "--format", "json"];
    let found = fit_bundled("motors", "am ~ wt + hp", &flags).json();
    assert_estimates(
        &found["marginal_effects"][0],
        &[("mean", -0.408_516), ("sd", 0.037_12)],
        5e-4,
    );
}

/// Predictions are linear in the design, so their differences are an independent way to the same mean.
#[test]
fn a_column_is_followed_through_every_term() {
    let table = |shift: f64, level: Option<&str>| {
        (0..40_u32).fold("y,x,g\n".to_owned(), |mut text, row| {
            let x = 1.0 + f64::from(row) / 8.0;
            let y = x * x + f64::from(row * 7 % 5) + x * f64::from(row % 2);
            let own = ["a", "b"][row as usize % 2];
            writeln!(text, "{y},{},{}", x + shift, level.unwrap_or(own)).unwrap();
            text
        })
    };
    for formula in ["y ~ poly(x, 2) * g", "y ~ ns(x, 3) + g", "y ~ log(x) * g + offset(x)"] {
        let run = |flags: &str| {
            let flags = format!("--flat-prior --seed 1 --format json {flags}");
            fit_text(table(0.0, None), formula, &flags).json()
        };
        let average = |shift: f64, level: Option<&str>| {
            let file = with_file(table(shift, level));
            let found = run(&format!("--predict {}", file.path().display()));
            let rows = found["predictions"].as_array().unwrap().iter();
            rows.map(|it| it["mean"].as_f64().unwrap() / 40.0).sum::<f64>()
        };
        let slope = (average(1e-3, None) - average(-1e-3, None)) / 2e-3;
        let step = average(0.0, Some("b")) - average(0.0, Some("a"));
        let effects = &run("--marginal x --marginal g")["marginal_effects"];
        assert_eq!(effects[1]["name"], "g[b]");
        for (effect, exact) in [(&effects[0], slope), (&effects[1], step)] {
            let error = 1e-3 * effect["sd"].as_f64().unwrap();
            assert!(score(effect, "mean", exact, error) < 4.5, "{formula}: {exact} in {effect}");
        }
    }
}

#[test]
fn a_slope_that_varies_by_level_takes_the_levels_own_effects() {
    let flags = ["--marginal", "Days", "--tolerance", "0.005", "--format", "json"];
    let found = fit_bundled("sleepstudy", "Reaction ~ Days + (Days | Subject)", &flags).json();
    let slopes =
        found["group_effects"].as_array().unwrap().iter().filter(|it| it["term"] == "Days");
    let sum = |field: &str| {
        let of = |it: &Value| it[field].as_f64().unwrap();
        of(&found["parameters"][1]) + slopes.clone().map(of).sum::<f64>() / 18.0
    };
    let effect = &found["marginal_effects"][0];
    assert!(score(effect, "mean", sum("mean"), sum("mcse_mean")) < 4.5, "{effect}");
    // These very people's mean slope is far better known than that of all people, whose sd is 1.7.
    assert!(effect["sd"].as_f64().unwrap() < 0.8, "{effect}");
}

#[test]
fn a_column_that_is_no_predictor_is_refused() {
    let outcome = fit_bundled("trees", "Volume ~ Girth", &["--marginal", "Height"]);
    assert_refused(&outcome, 1, "predictors are \"Girth\"");
}
