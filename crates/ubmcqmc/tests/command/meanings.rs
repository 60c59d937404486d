//! New rows mean what the fit's rows meant, and no option or spelling changes the model.

use serde_json::Value;

use crate::{assert_estimates, assert_refused, fit_table, fit_text, score, with_file};

const QUICK: &str = "--tolerance 0.01 --seed 1 --format json";

fn report(file: &str, formula: &str, flags: &str) -> Value {
    fit_table(file, formula, &format!("{QUICK} {flags}")).json()
}

fn column(rows: &Value, field: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

/// Least squares, from R's `lm`.
#[test]
fn thousands_stay_thousands_in_new_rows_and_in_a_job() {
    let folder = tempfile::tempdir().unwrap();
    for job in [String::new(), format!("--job {}", folder.path().join("job").display())] {
        let found = report(
            "thousands",
            "y ~ income",
            &format!("--flat-prior --predict thousands-new.csv {job}"),
        );
        assert_estimates(&found["predictions"][0], &[("mean", 3.419650812763)], 1e-3);
        assert_estimates(&found["predictions"][1], &[("mean", 10.513189644792)], 1e-3);
    }
}

#[test]
fn an_unseen_label_is_a_new_level_however_much_it_looks_like_a_known_one() {
    let found = report("plots", "y ~ (1 | plot)", "--predict plots-new.csv");
    let are_new = column(&found["predictions"], "new_levels").into_iter().map(|it| it[0] == "plot");
    assert_eq!(Vec::from_iter(are_new), [false, true, true, true]);
    let intercept = found["parameters"][0]["mean"].as_f64().unwrap();
    assert_estimates(&found["predictions"][1], &[("mean", intercept)], 0.2);
}

#[test]
fn what_cannot_be_read_is_refused_with_advice_that_works() {
    let sites = |new: &str| {
        fit_table("sites", "yield ~ dose + (1 | site)", &format!("{QUICK} --predict {new}"))
    };
    assert_refused(
        &sites("sites-typo.csv"),
        1,
        "`dose` holds numbers, but line 2 has \"about 1.25\"",
    );
    assert_refused(
        &sites("sites-unknown.csv"),
        1,
        "any label that the data lack stands for a new level",
    );
    let followed = with_file("site,dose\nelsewhere,1\n");
    assert_eq!(
        sites(followed.path().to_str().unwrap()).json()["predictions"][0]["new_levels"][0],
        "site"
    );

    let ratings = "y\n1\n2\n3\n2\nmore\n1\n3\nmore\n";
    let refused = fit_text(ratings, "y ~ 1", "--family cumulative");
    assert_refused(&refused, 1, "list them from the lowest in --levels");
    assert!(!refused.stderr.contains("factor()"));
    assert_eq!(
        fit_text(ratings, "y ~ 1", &format!("{QUICK} --levels 1,2,3,more")).json()["rows"],
        8
    );

    for formula in ["loss ~ s(heat)", "loss ~ bs(heat, df=4)"] {
        assert_refused(&fit_table("kilns", formula, ""), 2, "ns(x, df = 4)");
    }
    let formats =
        [("rda", "load() it in R"), ("rds", "readRDS()"), ("sav", "SPSS"), ("dta", "Stata")];
    for (extension, words) in formats {
        assert_refused(&fit_table(&format!("kilns.{extension}"), "loss ~ heat", ""), 1, words);
    }
    let packed = include_bytes!("tables/kilns.csv.gz");
    assert_refused(
        &fit_text(&packed[..packed.len() - 9], "loss ~ heat", ""),
        1,
        "damaged or cut short",
    );
}

/// Tolerance: 4.5 combined standard errors.
#[test]
fn standardizing_moves_no_prediction_under_a_flat_prior() {
    let new = with_file("id,arm,cond,k\n3,ctl,B,20\n99,trt,A,4\n");
    let flags = format!("--flat-prior --predict {}", new.path().display());
    let formulas =
        ["y ~ 0 + k", "y ~ 0 + cond + k", "y ~ arm + cond + (0 + cond | id)", "y ~ k + (k || id)"];
    for formula in formulas {
        let [plain, standardized] = ["", "--standardize"]
            .map(|flag| report("standardize", formula, &format!("{flags} {flag}")));
        for (row, field) in [(0, "mean"), (0, "sd"), (1, "mean"), (1, "sd")] {
            let expected = &plain["predictions"][row];
            let [value, error] =
                [field, &format!("mcse_{field}")].map(|it| expected[it].as_f64().unwrap());
            let found = &standardized["predictions"][row];
            assert!(
                score(found, field, value, error + 1e-9) < 4.5,
                "{formula}: {found} is not {expected}"
            );
        }
    }
}

#[test]
fn other_spellings_give_the_same_digits() {
    let trials = "cbind(cracked, fired - cracked) ~ heat";
    let cases = [
        (("kilns", "cracked | trials(fired) ~ heat", ""), ("kilns", trials, "")),
        (("kilns", "p(cracked, fired) ~ heat", ""), ("kilns", trials, "")),
        (("kilns", "-loss ~ heat", ""), ("kilns", "I(0 - loss) ~ heat", "")),
        (("kilns", "ok['pass'] ~ heat", "--family bernoulli"), ("kilns", "ok ~ heat", "")),
        (
            ("kilns.csv.gz", "cracked ~ heat", "--family negbinomial"),
            ("kilns", "cracked ~ heat", "--family negativebinomial"),
        ),
        (
            ("proportions", "prop ~ size", "--family logistic --weights n"),
            ("proportions", "cbind(k, n - k) ~ size", ""),
        ),
        (
            ("proportions", "k/n ~ size", "--family probit --weights n"),
            ("proportions", "cbind(k, n - k) ~ size", "--family probit"),
        ),
    ];
    for (theirs, ours) in cases {
        assert_eq!(
            report(theirs.0, theirs.1, theirs.2)["parameters"],
            report(ours.0, ours.1, ours.2)["parameters"],
            "{theirs:?}"
        );
    }
}

#[test]
fn what_looks_like_trials_is_pointed_out() {
    let said = fit_table("proportions", "k/n ~ size", &format!("{QUICK} --weights n")).stderr;
    assert!(said.contains("looks like a share of `n` trials"), "{said}");
    let counts = "s,f,x\n1,4,1\n2,4,2\n4,1,3\n5,1,4\n";
    for flags in ["", "--family logistic"] {
        assert_refused(&fit_text(counts, "s + f ~ x", flags), 1, "write cbind(s, f)");
    }
    assert_eq!(fit_text(counts, "I(s + f) ~ x", QUICK).json()["model"]["event"], "6");
    let uneven = fit_text("p,n\n0.5,3\n0.2,5\n0.4,5\n", "p ~ 1", "--family logistic --weights n");
    assert_refused(&uneven, 1, "each value times its weight must be whole");
}

/// The posterior means of the sd, the variance and the first effect, from the balanced design's likelihood on a grid.
#[test]
fn group_effects_need_no_coefficient_beside_them() {
    let text = include_str!("tables/sites.csv");
    let mut rows = Vec::from_iter(text.lines().skip(1).map(|line| {
        let cells = Vec::from_iter(line.split(','));
        (cells[0], cells[2].parse::<f64>().unwrap())
    }));
    rows.sort_by_key(|row| row.0);
    let means =
        Vec::from_iter(rows.chunks(4).map(|site| site.iter().map(|row| row.1).sum::<f64>() / 4.0));
    let within: f64 =
        rows.iter().enumerate().map(|(at, row)| (row.1 - means[at / 4]).powi(2)).sum();
    let between: f64 = means.iter().map(|mean| mean * mean).sum();
    let mut sums = [0.0; 4];
    for (i, j) in (0..600).flat_map(|i| (0..600).map(move |j| (i, j))) {
        let [sd, variance] = [i, j].map(|it| (0.015 * f64::from(it) - 2.0).exp());
        let total = sd * sd + variance / 4.0;
        let log_prior = sd.ln() - sd / 20.0 - 2.0 * variance.ln() - 4.0 / variance;
        let log_likelihood = -7.5 * variance.ln()
            - 0.5 * within / variance
            - 2.5 * total.ln()
            - 0.5 * between / total;
        let values = [1.0, sd, variance, means[0] * sd * sd / total];
        sums.iter_mut()
            .zip(values)
            .for_each(|(sum, value)| *sum += value * (log_prior + log_likelihood).exp());
    }
    let draws = with_file("");
    let flags = format!(
        "--group-sd-prior 20 --variance-prior 2,4 --draws 5 --draws-file {}",
        draws.path().display()
    );
    let found = report("sites", "yield ~ 0 + (1 | site)", &flags);
    assert_eq!(column(&found["parameters"], "name"), ["sd(1|site)", "sigma2"]);
    assert_eq!(found["covariance"][1].as_array().unwrap().len(), 2);
    let drawn = std::fs::read_to_string(draws).unwrap();
    assert!(drawn.contains("sd(1|site),sigma2") && drawn.lines().count() == 6, "{drawn}");
    let entries = [&found["parameters"][0], &found["parameters"][1], &found["group_effects"][0]];
    for (entry, sum) in entries.into_iter().zip(&sums[1..]) {
        assert_estimates(entry, &[("mean", sum / sums[0])], 0.1);
    }
}

/// lme4 1.1 gives the sds 0.57 and 3.92.
#[test]
fn each_arm_may_have_an_sd_of_its_own() {
    let found = report("arms", "y ~ arm + (0 + arm || g)", "");
    for (place, expected) in [(2, 0.57), (3, 3.92)] {
        let [median, sd] = ["q50", "sd"].map(|it| found["parameters"][place][it].as_f64().unwrap());
        assert!((median - expected).abs() < 0.5 * sd, "{}", found["parameters"][place]);
    }
    assert_refused(&fit_table("arms", "y ~ arm + (0 + arm | g)", ""), 1, "(0 + f || g)");
}
