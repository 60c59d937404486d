//! `--sampler`, and what `auto` makes of hard tables.

use crate::paper_models::Model;
use crate::{assert_refused, fit_model, fit_table, fit_text, score};

/// More columns than rows, so the outcomes are separated in many directions.
fn wide_table(rows: u32, columns: u32) -> String {
    let header: String = (0..columns).map(|j| format!(",x{j}")).collect();
    let row = |i: u32| {
        let cells: String =
            (0..columns).map(|j| format!(",{:.3}", f64::from((i * 61 + j).pow(2)).sin())).collect();
        format!("{}{cells}\n", i % 2)
    };
    format!("y{header}\n{}", (0..rows).map(row).collect::<String>())
}

/// A flat prior makes the probability Beta(30, 99,970), whose log odds have the mean ψ(30) − ψ(99,970)
/// and the variance ψ′(30) + ψ′(99,970). Tolerance: 4.5 standard errors.
#[test]
fn rare_events_are_fitted_exactly_and_in_few_steps() {
    let csv = format!("y\n{}{}", "1\n".repeat(30), "0\n".repeat(99_970));
    let outcome = fit_text(&csv, "y ~ 1", "--flat-prior --seed 1");
    assert!(outcome.stdout.contains("Metropolis sampler"), "{}", outcome.stdout);
    let report = fit_text(csv, "y ~ 1", "--flat-prior --seed 1 --format json").json();
    let digamma = |x: f64| x.ln() - 0.5 / x - 1.0 / (12.0 * x * x) + 1.0 / (120.0 * x.powi(4));
    let trigamma =
        |x: f64| 1.0 / x + 0.5 / (x * x) + 1.0 / (6.0 * x.powi(3)) - 1.0 / (30.0 * x.powi(5));
    let intercept = &report["parameters"][0];
    assert!(
        score(intercept, "mean", digamma(30.0) - digamma(99_970.0), 1e-10) < 4.5,
        "{intercept}"
    );
    assert!(
        score(intercept, "sd", (trigamma(30.0) + trigamma(99_970.0)).sqrt(), 1e-10) < 4.5,
        "{intercept}"
    );
    assert!(report["diagnostics"]["meeting_times"]["q99"].as_u64().unwrap() <= 6);
}

#[test]
fn a_nearly_normal_posterior_gets_a_small_pilot_and_a_small_run() {
    let row = |i: u32| format!("{},{}\n", u8::from(i * 7 % 11 < 3 + i % 5), i % 5);
    let csv = format!("y,x\n{}", (0..50_000).map(row).collect::<String>());
    let report = fit_text(csv, "y ~ x", "--seed 1 --format json").json();
    let diagnostics = &report["diagnostics"];
    assert!(
        ["sweeps", "pilot_sweeps"].iter().all(|it| diagnostics[it].as_u64().unwrap() < 1000),
        "{diagnostics}"
    );
    assert_eq!(diagnostics["tolerance_met"], true);
}

/// Nine levels without an event put walls in the posterior, which take Hamiltonian moves. Tolerance: 5
/// combined standard errors, over 62 comparisons.
#[test]
fn both_samplers_agree_where_the_posterior_has_walls() {
    let [gibbs, metropolis] = ["gibbs", "metropolis"].map(|sampler| {
        let flags = format!("--sampler {sampler} --prior-sd 5 --tolerance 0.02 --replicates 32 --seed 1 --format json");
        fit_table("empty-levels", "failed ~ load + batch", &flags).json()["parameters"].take()
    });
    for (ours, theirs) in metropolis.as_array().unwrap().iter().zip(gibbs.as_array().unwrap()) {
        for field in ["mean", "sd"] {
            let [value, error] =
                [field, &format!("mcse_{field}")].map(|key| theirs[key].as_f64().unwrap());
            assert!(score(ours, field, value, error) < 5.0, "{ours} and {theirs}");
        }
    }
}

#[test]
fn the_choice_follows_the_model_and_not_the_size_of_the_run() {
    let chosen = |report: serde_json::Value| report["plan"]["sampler"].as_str().unwrap().to_owned();
    for size in ["--tolerance 0.2", "--points 8 --replicates 40"] {
        let flags = format!("{size} --seed 1 --format json");
        assert_eq!(chosen(fit_model(&Model::named("vaso"), &flags).json()), "metropolis");
        assert_eq!(chosen(fit_model(&Model::named("boston"), &flags).json()), "gibbs");
        // Here logistic Gibbs pairs meet in some 13 steps, and probit ones in some 360.
        for (family, cheaper) in [("logistic", "gibbs"), ("probit", "metropolis")] {
            let flags = format!("{flags} --family {family}");
            assert_eq!(chosen(fit_text(wide_table(12, 30), "y ~ .", &flags).json()), cheaper);
        }
    }
    for flags in ["--paper-settings", "--scheme sequential"] {
        let flags = format!("{flags} --points 64 --seed 1 --format json");
        assert_eq!(chosen(fit_model(&Model::named("vaso"), &flags).json()), "gibbs");
    }
}

#[test]
fn a_sampler_that_does_not_fit_the_request_is_refused() {
    let cases = [
        ("--paper-settings", 2, "--paper-settings belongs to the paper's Gibbs samplers"),
        ("--scheme sequential", 2, "--scheme sequential belongs to"),
    ];
    for (flags, code, words) in cases {
        let outcome = fit_text(
            "x,y\n1,2\n2,1\n3,5\n4,4\n",
            "y ~ x",
            &format!("--sampler metropolis {flags}"),
        );
        assert_refused(&outcome, code, words);
    }
}

#[test]
fn a_posterior_that_defeats_both_samplers_is_refused_with_its_cause() {
    for sampler in ["auto", "metropolis"] {
        let outcome = fit_text(
            wide_table(20, 16),
            "y ~ .",
            &format!("--prior-sd 1e6 --sampler {sampler} --seed 1"),
        );
        assert_refused(&outcome, 1, "because the outcomes are separated");
    }
}
