//! `--contrast`, `--ratios` and `--draws`. Tolerance: 4.5 standard errors.

use std::fs;

use statrs::distribution::{Beta, ContinuousCDF};
use statrs::function::gamma::digamma;

use crate::{assert_estimates, assert_refused, fit_text, with_file};

/// Under a flat prior, the rates of b and c are gamma with the shapes 9 and 14, so b's share of their sum is beta.
const COUNTS: &str = "y,g\n5,a\n9,b\n14,c\n";
const MODEL: &str = "--family poisson --flat-prior --seed 1";

#[test]
fn one_level_against_another_has_its_exact_law_and_ratio() {
    let share = Beta::new(9.0, 14.0).unwrap();
    let ratio = |p: f64| share.inverse_cdf(p) / (1.0 - share.inverse_cdf(p));
    let trigamma = |x: f64| (digamma(x + 1e-4) - digamma(x - 1e-4)) / 2e-4;
    for flags in ["", "--control-variates off"] {
        let flags = format!(
            "{MODEL} {flags} --format json --contrast g[b]-g[c] --contrast g[c]-g[a] --ratios"
        );
        let report = fit_text(COUNTS, "y ~ g", &flags).json();
        let (contrast, sd) = (&report["contrasts"][0], (trigamma(9.0) + trigamma(14.0)).sqrt());
        assert_estimates(contrast, &[("mean", digamma(9.0) - digamma(14.0))], 0.001 * sd);
        assert_estimates(
            contrast,
            &[
                ("sd", sd),
                ("q2.5", ratio(0.025).ln()),
                ("q97.5", ratio(0.975).ln()),
                ("p_positive", share.sf(0.5)),
            ],
            0.01 * sd,
        );
        assert_estimates(&report["contrasts"][1], &[("mean", digamma(14.0) - digamma(5.0))], 0.001);
        assert_eq!(report["ratios"][2]["name"], "g[b]-g[c]");
        assert_estimates(
            &report["ratios"][2],
            &[("q2.5", ratio(0.025)), ("q50", ratio(0.5)), ("q97.5", ratio(0.975))],
            0.01,
        );
        assert_eq!(
            [&report["parameters"], &report["covariance"][0]]
                .map(|it| it.as_array().unwrap().len()),
            [3, 3]
        );
    }
}

/// The intercept and the slope cancel to seven digits at the mean of x, where the line is 3 with the variance 1.2/5.
#[test]
fn a_contrast_that_cancels_is_still_right() {
    let csv = format!(
        "x,y\n{}",
        [1, 3, 2, 5, 4]
            .iter()
            .zip(1..)
            .map(|(y, x)| format!("{},{y}\n", 20_000_000 + x))
            .collect::<String>()
    );
    let report = fit_text(
        csv,
        "y ~ x",
        "--flat-prior --seed 1 --format json --contrast (Intercept)+20000003*x",
    )
    .json();
    assert_estimates(
        &report["contrasts"][0],
        &[("mean", 3.0), ("sd", f64::sqrt(1.2 / 5.0))],
        0.005,
    );
}

#[test]
fn every_format_holds_them() {
    let (folder, flags) = (
        tempfile::tempdir().unwrap(),
        format!("{MODEL} --tolerance 0.01 --contrast -g[b] --ratios"),
    );
    let page = folder.path().join("fit.html");
    let table = fit_text(COUNTS, "y ~ g", &format!("{flags} --report {}", page.display())).stdout;
    assert!(table.contains("\nrate ratio ") && table.matches("\n-g[b] ").count() == 2, "{table}");
    let page = fs::read_to_string(page).unwrap();
    assert!(
        ["<h2>Contrasts", "<h2>Ratios", "observed against predicted"]
            .iter()
            .all(|part| page.contains(part))
    );
    assert_eq!(page.matches("class=\"point\"").count(), 3);
    let csv = fit_text(COUNTS, "y ~ g", &format!("{flags} --format csv")).stdout;
    assert!(csv.contains("\ncontrast[-g[b]],-0.") && csv.contains("\nratio[g[c]],,,,,1."), "{csv}");
    assert_refused(
        &fit_text(COUNTS, "y ~ g", &format!("{MODEL} --contrast g[d]")),
        1,
        "no coefficient `g[d]`",
    );
}

/// A mean may also be off by the stated bound, since the statistics lie within 0 and 1.
#[test]
fn draws_follow_the_posterior_and_not_each_other() {
    const COUNT: f64 = 20_000.0;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("draws.csv");
    let outcome = fit_text(
        COUNTS,
        "y ~ g",
        &format!("{MODEL} --format json --draws {COUNT} --draws-file {}", path.display()),
    );
    let (stated, text) = (outcome.json()["draws"].take(), fs::read_to_string(path).unwrap());
    let bound = stated["distance_bound"].as_f64().unwrap();
    assert!(bound < 0.01 && stated["exact"] == false && outcome.stderr.contains("not exact"));
    assert!(text.starts_with(".draw,(Intercept),g[b],g[c]\n1,"));
    let place = |line: &str| {
        let values = Vec::from_iter(line.split(',').map(|it| it.parse::<f64>().unwrap()));
        Beta::new(9.0, 14.0).unwrap().cdf(1.0 / (1.0 + (values[3] - values[2]).exp()))
    };
    let places = Vec::from_iter(text.lines().skip(1).map(place));
    assert_eq!(places.len() as f64, COUNT);
    for p in [0.02, 0.3, 0.5, 0.9] {
        let share = places.iter().filter(|&&it| it < p).count() as f64 / COUNT;
        assert!(
            (share - p).abs() < bound + 4.5 * (p * (1.0 - p) / COUNT).sqrt(),
            "{share} for {p}"
        );
    }
    for lag in [1, 8] {
        let products: f64 =
            places.iter().zip(&places[lag..]).map(|(a, b)| 12.0 * (a - 0.5) * (b - 0.5)).sum();
        assert!(products.abs() < 4.5 * COUNT.sqrt(), "{products}");
    }
}

#[test]
fn draws_replace_only_earlier_draws() {
    let fit = |file: &tempfile::NamedTempFile| {
        fit_text(
            COUNTS,
            "y ~ g",
            &format!("{MODEL} --draws 1 --draws-file {}", file.path().display()),
        )
    };
    let (data, earlier) = (with_file(COUNTS), with_file(".draw,x\n1,2\n2,3\n"));
    assert_refused(&fit(&data), 1, "holds no earlier draws");
    assert_eq!((fs::read_to_string(&data).unwrap(), fit(&earlier).code), (COUNTS.to_owned(), 0));
    assert_eq!(fs::read_to_string(&earlier).unwrap().lines().count(), 2);
}
