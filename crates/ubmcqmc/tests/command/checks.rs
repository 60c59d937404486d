//! `--check`, `--prior-only`, and draws of group effects. Tolerances are 4.5 standard errors.

use serde_json::Value;

use crate::{assert_estimates, assert_refused, fit_bundled, fit_text, score};

const JSON: [&str; 2] = ["--format", "json"];

fn statistic<'a>(found: &'a Value, name: &str) -> &'a Value {
    found["checks"].as_array().unwrap().iter().find(|it| it["statistic"] == name).unwrap()
}

#[test]
fn a_poisson_model_of_the_pests_has_too_few_zeros_and_a_negative_binomial_has_not() {
    let formula = "y ~ sqrt(roach1) + treatment + senior + offset(log(exposure2))";
    let [poisson, wider] = ["poisson", "negative-binomial"].map(|family| {
        fit_bundled("pests", formula, &["--family", family, "--check", "--tolerance", "0.05"])
            .stdout
    });
    assert!(poisson.contains("too few zeros"), "{poisson}");
    assert!(wider.contains("share_of_zeros") && !wider.contains("too few zeros"), "{wider}");
}

/// Under a flat prior the rate is gamma with the shape 12 and the rate 6, so a new count is 0 with the chance (6/7)^12.
#[test]
fn replicated_counts_have_their_exact_mean_and_share_of_zeros() {
    let flags = "--family poisson --flat-prior --check --seed 1 --format json";
    let found = fit_text("y\n0\n1\n2\n2\n3\n4\n", "y ~ 1", flags).json();
    let zeros = statistic(&found, "share_of_zeros");
    assert!((zeros["observed"].as_f64().unwrap() - 1.0 / 6.0).abs() < 1e-12);
    assert_estimates(&zeros["replicated"], &[("mean", (6.0_f64 / 7.0).powi(12))], 0.01);
    let sd = (12.0 / 36.0 + 2.0 / 6.0_f64).sqrt();
    assert_estimates(&statistic(&found, "mean")["replicated"], &[("mean", 2.0), ("sd", sd)], 0.04);
}

/// Least squares gives 0.6511. With 50 rows the posterior mean lies about 0.01 below that.
#[test]
fn r_squared_is_near_that_of_least_squares() {
    let found = fit_bundled("cars", "dist ~ speed", &["--check", JSON[0], JSON[1]]).json();
    assert!((found["r_squared"]["mean"].as_f64().unwrap() - 0.641).abs() < 0.01, "{found}");
    assert_eq!(found["r_squared"]["unbiased"], false);
}

#[test]
fn the_prior_alone_has_its_own_moments_and_is_checked() {
    let priors = ["Days ~ normal(3, 2)", "sd ~ exponential(0.1)", "sigma ~ exponential(0.05)"];
    let flags = priors.map(|it| ["--prior", it]).concat();
    let flags = [&flags[..], &JSON, &["--prior-only"]].concat();
    let found = fit_bundled("sleepstudy", "Reaction ~ Days + (Days | Subject)", &flags).json();
    let parameters = &found["parameters"];
    assert_estimates(&parameters[1], &[("mean", 3.0), ("sd", 2.0)], 0.02);
    assert_estimates(&parameters[2], &[("mean", 10.0), ("sd", 10.0)], 0.2);
    assert_estimates(&parameters[4], &[("mean", 0.0), ("sd", 3_f64.sqrt().recip())], 0.01);
    assert_estimates(&parameters[5], &[("mean", 800.0)], 20.0);
    assert!(statistic(&found, "mean")["replicated"]["sd"].as_f64().unwrap() > 100.0);
    let flat = fit_bundled("cars", "dist ~ speed", &["--prior-only", "--flat-prior"]);
    assert_refused(&flat, 1, "is flat for");
}

#[test]
fn draws_of_group_effects_have_the_unbiased_means() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("draws.csv");
    let flags = ["--draws", "1000", "--group-effects", "--draws-file", path.to_str().unwrap()];
    let flags = [&flags[..], &JSON, &["--tolerance", "0.01"]].concat();
    let found =
        fit_bundled("cbpp", "cbind(incidence, size - incidence) ~ (1 | herd)", &flags).json();
    let text = std::fs::read_to_string(path).unwrap();
    let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
    assert_eq!((rows.len(), rows[0].len()), (1001, 18));
    for (effect, column) in found["group_effects"].as_array().unwrap().iter().zip(3..) {
        assert_eq!(rows[0][column], format!("effect[herd[{}]]", effect["level"].as_str().unwrap()));
        let mean = rows[1..].iter().map(|it| it[column].parse::<f64>().unwrap() / 1e3).sum();
        let error = effect["sd"].as_f64().unwrap() / 1e3_f64.sqrt();
        assert!(score(effect, "mean", mean, error) < 4.5, "{mean} in {effect}");
    }
}
