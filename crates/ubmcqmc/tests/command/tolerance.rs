//! `--tolerance`, and the plan that it prints.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::paper_models::Model;
use crate::{fit_command, fit_model, score};

/// Tolerance: 5 combined standard errors, each with 15 degrees of freedom or more. A quantile may
/// be 0.02 sds off, which is 4 standard errors or more.
#[test]
fn the_default_run_is_right_and_its_printed_plan_repeats_it() {
    for name in ["boston", "california", "vaso", "mroz", "pima"] {
        let model = Model::named(name);
        let report = fit_model(&model, "--seed 1 --format json").json();
        assert_eq!(
            (&report["plan"]["tolerance"], &report["plan"]["unbiased"]),
            (&0.001.into(), &true.into())
        );
        let mut worst = 0.0_f64;
        for (ours, exact) in report["parameters"].as_array().unwrap().iter().zip(&model.parameters)
        {
            assert!(score(ours, "mean", exact.mean, exact.mean_error) < 5.0, "{name}: {ours}");
            assert!(score(ours, "sd", exact.sd, exact.sd_error) < 5.0, "{name}: {ours}");
            for (field, value) in
                [("q2.5", exact.lower), ("q50", exact.q50), ("q97.5", exact.upper)]
            {
                assert!(
                    (ours[field].as_f64().unwrap() - value).abs() < 0.02 * exact.sd,
                    "{name}: {ours}"
                );
            }
            worst = worst.max(ours["mcse_mean"].as_f64().unwrap() / ours["sd"].as_f64().unwrap());
        }
        assert!(worst < 0.0015, "{name}: {worst}");
        assert_eq!(report["diagnostics"]["relative_error"], worst);

        let flags = ["driver", "points", "replicates", "burn_in", "steps", "control_variates"].map(
            |field| {
                format!("--{} {}", field.replace('_', "-"), report["plan"][field]).replace('"', "")
            },
        );
        let again =
            fit_model(&model, &format!("{} --seed 1 --format json", flags.join(" "))).json();
        assert_eq!(again["parameters"], report["parameters"]);
        assert!(
            again["plan"]["tolerance"].is_null() && again["diagnostics"]["tolerance_met"].is_null()
        );
    }
}

/// The factors are half of those measured. Without the term for skew they would be 5 and 1.4.
#[test]
fn control_variates_cut_the_error_of_near_normal_posteriors_and_the_pilot_picks_them() {
    for (name, factor) in [("mroz", 20.0), ("pima", 2.5)] {
        let model = Model::named(name);
        let [off, on] = ["off", "on"].map(|switch| {
            let flags = format!(
                "--sampler gibbs --points 256 --control-variates {switch} --seed 1 --format json"
            );
            fit_model(&model, &flags).json()["diagnostics"]["relative_error"].as_f64().unwrap()
        });
        assert!(off > factor * on, "{name}: {off} and {on}");
        assert_eq!(
            fit_model(&model, "--seed 1 --format json").json()["plan"]["control_variates"],
            true
        );
    }
}

/// Three replicates give so rough an error bar that some runs pass the tolerance.
#[test]
fn a_miss_is_reported_exactly_when_there_is_one() {
    let (vaso, mut misses) = (Model::named("vaso"), 0);
    for seed in 0..100 {
        let flags = format!(
            "--tolerance 0.02 --driver iid --control-variates off --replicates 3 --seed {seed} --format json"
        );
        let outcome = fit_model(&vaso, &flags);
        let diagnostics = &outcome.json()["diagnostics"];
        let is_missed = diagnostics["relative_error"].as_f64().unwrap() > 0.02;
        assert_eq!(diagnostics["tolerance_met"], !is_missed);
        assert_eq!(outcome.stderr.contains("was missed"), is_missed);
        misses += i32::from(is_missed);
    }
    assert!(misses > 0, "no run tested the warning");
}

#[test]
fn a_long_run_says_how_long_before_it_starts() {
    let vaso = Model::named("vaso");
    let mut command = fit_command(&vaso.path());
    command.args(&vaso.args).args("--tolerance 1e-7 --driver iid --seed 1".split(' '));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().nth(1);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(line.unwrap().unwrap().contains("will take about"));
}

#[test]
fn a_tolerance_that_makes_no_sense_is_a_usage_error() {
    for flags in [
        "--tolerance 0",
        "--tolerance -1",
        "--tolerance 5",
        "--tolerance NaN",
        "--tolerance 1%",
        "--tolerance 0.1 --points 256",
    ] {
        let outcome = fit_model(&Model::named("vaso"), flags);
        assert!(outcome.code == 2 && outcome.stderr.contains("--tolerance"), "{flags}");
    }
}
