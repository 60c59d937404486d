//! Fitted posteriors against values computed without MCMC.

use crate::paper_models::Model;
use crate::{fit_model, fit_text, score};

/// Every mean and sd lies within 5 combined standard errors, and those errors are small.
fn check_against_reference(name: &str, sampler: &str) {
    let model = Model::named(name);
    // Its steps are far fewer, so the Metropolis sampler needs control variates to be as accurate.
    let controls = if sampler == "metropolis" { " --control-variates on" } else { "" };
    let flags = format!(
        "--sampler {sampler} --points 256 --replicates 32 --seed 1 --format json{controls}"
    );
    let report = fit_model(&model, &flags).json();
    assert_eq!(report["plan"]["sampler"], sampler);
    let parameters = report["parameters"].as_array().unwrap();
    assert_eq!(
        (report["rows"].as_u64(), parameters.len()),
        (Some(model.rows as u64), model.parameters.len())
    );
    let mut worst = [0.0_f64; 2];
    for (parameter, exact) in parameters.iter().zip(&model.parameters) {
        assert_eq!(
            parameter["name"].as_str().unwrap().replace(['[', ']'], ""),
            exact.r_name.replace(['[', ']'], "")
        );
        let fields = [("mean", exact.mean, exact.mean_error), ("sd", exact.sd, exact.sd_error)];
        for ((field, value, error), worst) in fields.into_iter().zip(&mut worst) {
            let gap = score(parameter, field, value, error);
            assert!(gap < 5.0, "{field} of {parameter} is not {value}");
            assert!(
                parameter[format!("mcse_{field}")].as_f64().unwrap() < 0.005 * exact.sd,
                "{parameter}"
            );
            *worst = worst.max(gap);
        }
    }
    println!("{name}, {sampler}: means and sds within {worst:.1?} standard errors");
}

#[test]
fn boston() {
    check_against_reference("boston", "gibbs");
}

#[test]
fn california() {
    check_against_reference("california", "gibbs");
}

#[test]
fn vaso() {
    check_against_reference("vaso", "gibbs");
}

#[test]
fn mroz() {
    check_against_reference("mroz", "gibbs");
}

#[test]
fn pima() {
    check_against_reference("pima", "gibbs");
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn german() {
    check_against_reference("german", "gibbs");
}

#[test]
fn the_metropolis_sampler_agrees_on_the_papers_binary_models_and_on_hard_ones() {
    for name in ["vaso", "mroz", "pima", "german", "biopsy", "flchain", "hmda"] {
        check_against_reference(name, "metropolis");
    }
}

#[test]
fn trials_counts_and_ordered_categories_agree() {
    for name in ["menarche", "insurance", "quine", "housing"] {
        check_against_reference(name, "metropolis");
    }
}

#[test]
fn models_with_group_terms_agree() {
    for name in ["dyestuff2", "sleepstudy", "cbpp"] {
        check_against_reference(name, "metropolis");
    }
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn so_do_larger_ones() {
    for name in ["penicillin", "epil", "contraception"] {
        check_against_reference(name, "metropolis");
    }
}

#[test]
fn positive_responses_proportions_and_stated_priors_agree() {
    check_against_reference("cars", "gibbs");
    for name in ["cars", "trees", "swiss", "motors", "sleepstudy-priors"] {
        check_against_reference(name, "metropolis");
    }
}

/// Forty rows of a line with wiggles, with x as `map` writes it.
fn wiggly_line(map: impl Fn(f64) -> f64) -> (String, Vec<[f64; 2]>) {
    let points: Vec<[f64; 2]> =
        (0..40).map(f64::from).map(|x| [x, 1.0 + 0.05 * x + (x * x).sin()]).collect();
    let rows: String =
        points.iter().map(|[x, y]| format!("{:e},{y},{}\n", map(*x), u8::from(*y > 2.0))).collect();
    (format!("x,y,high\n{rows}"), points)
}

const FLAGS: &str = "--points 1024 --replicates 32 --seed 1 --format json";

/// Tolerance: 4.5 standard errors.
#[test]
fn a_flat_linear_fit_gives_least_squares_and_its_standard_errors_in_any_units() {
    for (unit, origin) in [(1.0, 0.0), (1e-60, 0.0), (1e60, 0.0), (1.0, 1.7e9)] {
        let (csv, points) = wiggly_line(|x| unit * x + origin);
        let spread: f64 = points.iter().map(|[x, _]| (x - 19.5).powi(2)).sum();
        let slope = points.iter().map(|[x, y]| (x - 19.5) * y).sum::<f64>() / spread;
        let level = points.iter().map(|[_, y]| y).sum::<f64>() / 40.0;
        let variance =
            points.iter().map(|[x, y]| (y - level - slope * (x - 19.5)).powi(2)).sum::<f64>()
                / 38.0;

        let report = fit_text(&csv, "y ~ x", &format!("--flat-prior {FLAGS}")).json();
        let exact = [
            (1, "mean", slope / unit),
            (1, "sd", (variance / spread).sqrt() / unit),
            (2, "mean", variance),
            (2, "sd", variance / 19.0_f64.sqrt()),
        ];
        for (index, field, value) in exact {
            assert!(
                score(&report["parameters"][index], field, value, 0.0) < 4.5,
                "{field} of {} is not {value}",
                report["parameters"][index]
            );
        }
    }
}

/// Tolerance: 4.5 combined standard errors.
#[test]
fn under_the_default_prior_a_predictors_units_and_origin_change_no_conclusion() {
    let cases = [
        ("y ~ x", "linear", 1, 1e3, -5e8),
        ("high ~ x", "logistic", 1, 1e3, -5e8),
        ("y ~ x * factor(high)", "linear", 3, 1e3, -5e8),
        ("high ~ x + I(x^2)", "logistic", 2, 1e6, 2e6),
    ];
    for (formula, family, index, factor, origin) in cases {
        let [plain, moved] = [(1.0, 0.0), (1e3, origin)].map(|(unit, origin)| {
            fit_text(&wiggly_line(|x| unit * x + origin).0, formula, FLAGS).json()
        });
        assert_eq!(plain["model"]["family"], family);
        for field in ["mean", "sd"] {
            let [value, error] = [field, &format!("mcse_{field}")]
                .map(|key| factor * moved["parameters"][index][key].as_f64().unwrap());
            assert!(
                score(&plain["parameters"][index], field, value, error) < 4.5,
                "{plain} {moved}"
            );
        }
    }
}

/// Ten numbers with mean 5.5, and σ² held at 10: the likelihood is N(5.5, 1). With the prior
/// N(−2.5, 1) the posterior is N(1.5, ½). Tolerance: 4.5 standard errors.
#[test]
fn a_prior_of_ones_own_and_another_interval_give_the_conjugate_answer() {
    let csv = "y\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n";
    let flags = "--prior (Intercept)=-2.5,1 --variance-prior 1e14,1e15 --interval 80% --seed 1";
    let (report, sd) =
        (fit_text(csv, "y ~ 1", &format!("{flags} --format json")).json(), 0.5_f64.sqrt());
    let exact = [
        ("mean", 1.5),
        ("q10", 1.5 - 1.281_551_565_5 * sd),
        ("q97.5", 1.5 + 1.959_963_984_5 * sd),
        ("p_positive", 0.983_052_573_2),
    ];
    for (field, value) in exact {
        assert!(score(&report["parameters"][0], field, value, 1e-9) < 4.5, "{field}: {report}");
    }
    let table = fit_text(csv, "y ~ 1", flags).stdout;
    assert!(table.contains("(Intercept) ~ normal(-2.5, 1)") && table.contains(" 90% "), "{table}");
}
