//! A prior that decides a result is named, and the default of a variance claims no more than the data say.

use serde_json::Value;

use crate::{assert_estimates, fit_bundled, fit_table, fit_table_with, fit_text};

const QUICK: [&str; 4] = ["--tolerance", "0.02", "--format", "json"];

/// The warnings about priors.
fn said(report: &Value) -> String {
    let warnings = report["warnings"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
    Vec::from_iter(warnings.filter(|it| it.contains("prior"))).join("\n")
}

fn fitted(file: &str, formula: &str, arguments: &[&str]) -> Value {
    fit_table_with(file, formula, &[&QUICK[..], &["--seed", "1"], arguments].concat()).json()
}

#[test]
fn the_default_prior_is_named_only_where_it_decides() {
    let twins = |formula: &str| said(&fitted("near-twins", formula, &[]));
    assert!(twins("gain ~ before + after").contains("the default prior holds `before`, `after`"));
    assert_eq!(twins("gain ~ before + I(after - before)"), "");
    let counts = |prior: &[&str]| {
        said(&fitted("dispersion", "y ~ x", &[&["--family", "negbin"], prior].concat()))
    };
    let advice = "dispersion ~ exponential(0.02)";
    assert!(counts(&[]).contains("holds `dispersion`") && counts(&[]).contains(advice));
    assert_eq!(counts(&["--prior", advice]), "");
}

#[test]
fn an_intercept_prior_that_is_meant_for_centred_columns_is_pointed_there() {
    let ovens = |prior: &str| fitted("ovens", "rise ~ heat", &["--prior", prior]);
    let advice = "centred_intercept ~ normal(30, 5)";
    let warning = said(&ovens("(Intercept)=30,5"));
    assert!(warning.contains("on `(Intercept)`, `heat`") && warning.contains(advice), "{warning}");
    assert!(said(&ovens("(Intercept) ~ normal(30, 50)")).contains("centred_intercept"));
    assert_eq!(said(&ovens(advice)) + &said(&ovens("(Intercept) ~ normal(0, 500)")), "");
}

/// The data put the slope at 10 ± 2, the sds near 25 and 6, the correlation near 0 and sigma near 26.
#[test]
fn a_stated_prior_on_any_parameter_is_named_only_where_it_outweighs_the_data() {
    let cases = [
        ("slopes ~ normal(0, 1)", "on `Days`"),
        ("slopes ~ normal(0, 0.01)", "on `Days`"),
        ("sd ~ exponential(1)", "on `sd(1|Subject)`"),
        ("sd(1|Subject) ~ normal(0, 5)", "on `sd(1|Subject)`"),
        ("cor ~ lkj(200)", "on `cor(1,Days|Subject)`"),
        ("sigma ~ normal(0, 2)", "on `sigma2`"),
        ("slopes ~ normal(9, 1)", ""),
        ("slopes ~ student_t(7, 0, 5)", ""),
        ("sd ~ normal(0, 50)", ""),
        ("cor ~ lkj(2)", ""),
        ("sigma ~ gamma(4, 0.1)", ""),
    ];
    for (prior, words) in cases {
        let arguments = [&QUICK[..], &["--prior", prior]].concat();
        let warning = said(
            &fit_bundled("sleepstudy", "Reaction ~ Days + (Days | Subject)", &arguments).json(),
        );
        assert!(
            warning.contains(words) && warning.is_empty() == words.is_empty(),
            "{prior}: {warning}"
        );
    }
}

/// Both tables were drawn with a residual variance of 1.
#[test]
fn few_rows_within_groups_leave_the_variance_wide_open() {
    for (file, terms) in [("singletons", "a"), ("singletons-2", "a + b + c + e")] {
        let report = fitted(file, &format!("y ~ {terms} + (1 | fam)"), &[]);
        let variance = report["parameters"].as_array().unwrap().last().unwrap();
        let [lower, upper] = ["q2.5", "q97.5"].map(|it| variance[it].as_f64().unwrap());
        assert!(
            lower < 0.5 && upper > 1.2 && said(&report).contains("how the variance splits"),
            "{variance}"
        );
    }
    let repeated = "g,y\na,1\na,1\nb,2\nc,4\nd,3\nd,3\ne,7\nf,5\nf,5\n";
    assert!(fit_text(repeated, "y ~ (1 | g)", "").stderr.contains("no residual variance is left"));
}

/// With two rows, a flat intercept and the prior exponential(1/√2), the density of sigma is exp(−1/σ² − σ/√2)/σ.
#[test]
fn one_degree_of_freedom_is_not_used_twice() {
    let density = |sigma: f64| (-sigma.powi(-2) - sigma / 2_f64.sqrt()).exp() / sigma;
    let moment = |power: i32| {
        (1..10_000)
            .map(|it| 0.01 * f64::from(it))
            .map(|it| it.powi(power) * density(it))
            .sum::<f64>()
    };
    let variance = moment(2) / moment(0);
    let report =
        fit_text("y\n1\n3\n", "y ~ 1", "--family linear --flat-prior --seed 1 --format json")
            .json();
    assert_estimates(&report["parameters"][1], &[("mean", variance)], 0.02);
    assert_estimates(&report["parameters"][0], &[("sd", (0.5 * variance).sqrt())], 0.02);
}

/// The weighted variance of the response is 4.359.
#[test]
fn small_weights_leave_the_variance_its_scale() {
    for (weights, total) in [("w01", "only 1,"), ("iv", "only 0.00906")] {
        let flags = format!("{} --seed 1 --weights {weights}", QUICK.join(" "));
        let outcome = fit_table("weights", "y ~ x + (1 | site)", &flags);
        let scale = outcome.json()["model"]["variance_prior"]["scale"].as_f64().unwrap();
        assert!((scale - 4.359).abs() < 1e-3, "{scale}");
        assert!(
            outcome.stderr.contains(total) && outcome.stderr.contains("--precision-weights"),
            "{}",
            outcome.stderr
        );
    }
}
