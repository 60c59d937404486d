//! Positive responses and proportions, and the options that weigh or choose rows.

use statrs::distribution::{Beta, ContinuousCDF, Gamma, LogNormal};

use crate::{
    assert_estimates, assert_refused, finish, fit_bundled, fit_command, fit_text, with_file,
};

const JSON: &str = "--seed 1 --format json";

/// Sharp priors hold the parameters, so a new observation has the family's own law. Tolerance: 0.0005 in probability.
#[test]
fn a_prediction_has_the_mean_and_the_quantiles_of_its_family() {
    let table = with_file("y,t\n0.2,0\n0.5,0\n0.7,0\n");
    let new_rows = with_file("t\n0.5\n");
    let odds = 0.5_f64.exp();
    let share = odds / (1.0 + odds);
    let laws: [(_, _, f64, &dyn ContinuousCDF<f64, f64>); 3] = [
        ("lognormal", "sigma2", 0.625_f64.exp(), &LogNormal::new(0.5, 0.5).unwrap()),
        ("gamma", "dispersion", odds, &Gamma::new(4.0, 4.0 / odds).unwrap()),
        ("beta", "dispersion", share, &Beta::new(4.0 * share, 4.0 * (1.0 - share)).unwrap()),
    ];
    for (family, spread, mean, law) in laws {
        let mut command = fit_command(table.path());
        command.args(["--formula", "y ~ offset(t)", "--family", family, "--prior-sd", "1e-5"]);
        command.args(["--prior", &format!("{spread} ~ normal(0.25, 1e-5)")]);
        let report =
            finish(command.arg("--predict").arg(new_rows.path()).args(JSON.split(' '))).json();
        let found = |field: &str| report["predictions"][0][field].as_f64().unwrap();
        assert!((found("mean") - mean).abs() < 1e-6, "{family}: {}", found("mean"));
        for (field, probability) in [("observation_q2.5", 0.025), ("observation_q97.5", 0.975)] {
            let reached = law.cdf(found(field));
            assert!((reached - probability).abs() < 5e-4, "{family}: {field} is at {reached}");
        }
    }
}

#[test]
fn a_lognormal_model_is_the_linear_model_of_the_logarithm() {
    let flags = ["--format", "json", "--family"];
    let linear = fit_bundled("cars", "log(dist) ~ speed", &[&flags[..], &["linear"]].concat());
    let lognormal = fit_bundled("cars", "dist ~ speed", &[&flags[..], &["lognormal"]].concat());
    assert_eq!(linear.json()["parameters"], lognormal.json()["parameters"]);
}

/// Tolerance: 4.5 combined standard errors.
#[test]
fn weights_give_the_posterior_of_repeated_rows() {
    let mut weighted = "y,x,w\n".to_owned();
    let mut repeated = weighted.clone();
    for row in 0..12 {
        let line = format!("{},{},{}\n", f64::from(1 + row * 5 % 9) / 10.0, row % 4, 1 + row % 3);
        weighted += &line;
        repeated += &line.repeat(1 + row as usize % 3);
    }
    for family in ["lognormal", "gamma", "beta"] {
        let flags = format!("--family {family} --replicates 40 {JSON}");
        let ours = fit_text(&weighted, "y ~ x", &format!("{flags} --weights w")).json();
        let exact = fit_text(&repeated, "y ~ x", &flags).json();
        for at in 0..3 {
            let [mean, error] =
                ["mean", "mcse_mean"].map(|it| exact["parameters"][at][it].as_f64().unwrap());
            assert!(crate::score(&ours["parameters"][at], "mean", mean, error) < 4.5, "{family}");
        }
    }
}

#[test]
fn a_value_outside_the_support_is_refused_with_its_line_and_a_way_out_that_works() {
    let cases = [
        ("gamma", "0", "is 0 on line 4", "--subset"),
        ("lognormal", "-2", "is -2 on line 4", "--subset"),
        ("beta", "1", "is 1 on line 4", "--subset"),
        ("beta", "0", "is 0 on line 4", "cbind(successes, failures)"),
        ("beta", "1.5", "is 1.5 on line 4", "rescale"),
    ];
    for (family, value, cause, advice) in cases {
        let table = with_file(
            format!("my y\n0.2\n0.5\n{value}\n0.7\n0.4\n0.3\n0.35\n0.6\n0.55\n")
                .replace('\n', ",1\n"),
        );
        let fit = |more: &[&str]| {
            finish(
                fit_command(table.path())
                    .args(["--formula", "`my y` ~ 1", "--family", family])
                    .args(more),
            )
        };
        let outcome = fit(&[]);
        assert_refused(&outcome, 1, cause);
        assert_refused(&outcome, 1, advice);
        let condition =
            outcome.stderr.split_once("--subset '").unwrap().1.split_once('\'').unwrap().0;
        assert_eq!(fit(&["--subset", condition, "--format", "json"]).json()["rows"], 8);
    }
    let percentages = fit_bundled("swiss", "Agriculture ~ 1", &["--family", "beta"]);
    assert_refused(&percentages, 1, "I(Agriculture / 100)");
}

/// The levels and the scaling come from the rows that are kept.
#[test]
fn a_subset_gives_the_fit_of_the_file_without_the_other_rows() {
    let mut whole = "y,x,g\n".to_owned();
    let mut kept = whole.clone();
    for row in 0..40 {
        let line = format!("{},{},{}\n", row * row % 11, row % 7, ["a", "b", "c"][row % 3]);
        whole += &line;
        if row % 3 > 0 && row % 7 > 1 {
            kept += &line;
        }
    }
    let ours = fit_text(whole, "y ~ scale(x) + g", &format!("{JSON} --subset x>1&g!=\"a\"")).json();
    let exact = fit_text(kept, "y ~ scale(x) + g", JSON).json();
    assert_eq!(ours["parameters"], exact["parameters"]);
    assert_eq!(ours["dropped_rows"], 0);
}

/// The weighted mean is 2 with the variance 1/4, and a new row with the sd 2 adds 4 to that.
#[test]
fn known_sds_give_the_weighted_mean_and_widen_a_new_observation() {
    let table = "y,s\n1,1\n2,1\n1,1\n4,1\n";
    let new_rows = with_file("s\n2\n");
    let flags = format!("--flat-prior {JSON} --predict {}", new_rows.path().display());
    let report = fit_text(table, "y | se(s) ~ 1", &flags).json();
    assert_eq!(report["parameters"].as_array().unwrap().len(), 1);
    assert_estimates(&report["parameters"][0], &[("mean", 2.0), ("sd", 0.5)], 1e-3);
    let upper = 2.0 + 1.959_963_984_5 * 4.25_f64.sqrt();
    assert_estimates(&report["predictions"][0], &[("observation_q97.5", upper)], 1e-2);

    assert_refused(&fit_text("y,s\n1,1\n2,0\n", "y | se(s) ~ 1", ""), 1, "it is 0 on line 3");
    assert_refused(&fit_text(table, "y | se(s) ~ 1", "--family poisson"), 2, "se()");
}
