//! `--predict`. Tolerance: 4.5 standard errors.

use crate::{assert_refused, fit_text, score, with_file};

/// Group a has 3 events in 10 rows, and group b has 6 in 8.
fn groups() -> String {
    format!(
        "y,g\n{}{}{}{}",
        "1,a\n".repeat(3),
        "0,a\n".repeat(7),
        "1,b\n".repeat(6),
        "0,b\n".repeat(2)
    )
}

/// A flat prior on each group's log odds makes its probability Beta(events, others).
#[test]
fn a_probability_is_the_posterior_mean_and_not_the_link_at_the_mean() {
    let new_rows = with_file("id,g\n1,b\n2,\n3,a\n");
    for flags in ["", "--standardize", "--control-variates on", "--control-variates off"] {
        let flags = format!(
            "{flags} --flat-prior --seed 1 --format json --predict {}",
            new_rows.path().display()
        );
        let report = fit_text(groups(), "y ~ g", &flags).json();
        let predictions = &report["predictions"];
        assert!(score(&predictions[0], "mean", 0.75, 0.0) < 4.5, "{predictions}");
        assert!(score(&predictions[2], "mean", 0.3, 0.0) < 4.5, "{predictions}");
        assert!(predictions[0]["mcse_mean"].as_f64().unwrap() < 0.001);
        assert!(predictions[1]["mean"].is_null() && predictions[2]["line"] == 4);
        assert!(report["warnings"].to_string().contains("1 of 3 rows get no prediction"));
    }
}

/// The least-squares line is 0.3 + 0.9·x, however x is scaled for the fit.
#[test]
fn new_rows_take_the_fits_scaling_in_every_format() {
    let new_rows = with_file("x\n10\n");
    let fit = |format: &str| {
        let flags = format!(
            "--flat-prior --seed 1 --format {format} --predict {}",
            new_rows.path().display()
        );
        fit_text("y,x\n1,1\n2,2\n4,3\n3,4\n5,5\n", "y ~ scale(x)", &flags)
    };
    let prediction = &fit("json").json()["predictions"][0];
    assert!(score(prediction, "mean", 9.3, 1e-12) < 4.5, "{prediction}");
    assert!(fit("csv").stdout.contains(&format!("\nprediction[1],{},", prediction["mean"])));
    assert!(fit("table").stdout.contains(" 9.3000"));
}

#[test]
fn an_unseen_level_is_named() {
    let new_rows = with_file("g\na\nc\n");
    let outcome = fit_text(groups(), "y ~ g", &format!("--predict {}", new_rows.path().display()));
    assert_refused(
        &outcome,
        1,
        &format!("in {}: `g` is \"c\" on line 3", new_rows.path().display()),
    );
}
