//! Group terms, as a user meets them.

use std::fs;

use serde_json::Value;

use crate::{assert_refused, fit_table, fit_text, score, with_file};

const QUICK: &str = "--tolerance 0.02 --seed 1";

/// `map` gives a row's response and its x, in other units.
fn classes(copies: fn(usize) -> usize, map: fn([f64; 2]) -> [f64; 2]) -> String {
    let row = |i: usize| {
        let (class, weight, x) = (i % 8, 1 + i % 3, (i as f64).cos());
        let [y, x] =
            map([x + ((class * class) as f64).sin() * (2.0 + x) + ((i * i) as f64).sin(), x]);
        let name = ["<b>", "=1+1", "c", "d", "e", "f", "g", "h"][class];
        format!("{y:e},{},{x:e},{name},{},{i},{weight},k\n", i * i % 5 + class / 3, class % 2)
            .repeat(copies(weight))
    };
    format!("y,n,x,class,school,id,w,one\n{}", (0..64).map(row).collect::<String>())
}

fn plain() -> String {
    classes(|_| 1, |it| it)
}

fn names(report: &Value) -> String {
    Vec::from_iter(
        report["parameters"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()),
    )
    .join(" ")
}

/// Each of theirs is multiplied by its factor first. Tolerance: 4.5 standard errors.
#[track_caller]
fn assert_same(ours: &Value, theirs: &Value, factors: &[f64]) {
    let [ours, theirs] = [ours, theirs].map(|it| it.as_array().unwrap());
    assert!(ours.len() == theirs.len() && !ours.is_empty());
    for ((ours, theirs), factor) in ours.iter().zip(theirs).zip(factors.iter().cycle()) {
        for field in ["mean", "sd"] {
            let [value, error] =
                [field, &format!("mcse_{field}")].map(|key| factor * theirs[key].as_f64().unwrap());
            assert!(score(ours, field, value, error) < 4.5, "{ours} and {theirs}");
        }
    }
}

#[test]
fn parameters_have_their_names_and_their_order() {
    let cases = [
        (
            "y ~ x + (1 | school) + (x | class)",
            "",
            "(Intercept) x sd(1|school) sd(1|class) sd(x|class) cor(1,x|class) sigma2",
        ),
        (
            "n ~ (1 | school/class)",
            "--family negative-binomial",
            "(Intercept) sd(1|school) sd(1|school:class) dispersion",
        ),
        (
            "I(n > 1) + I(n > 3) ~ (x || class)",
            "--family ordinal",
            "cut[0|1] cut[1|2] sd(1|class) sd(x|class)",
        ),
    ];
    for (formula, flags, expected) in cases {
        assert_eq!(
            names(&fit_text(plain(), formula, &format!("{flags} {QUICK} --format json")).json()),
            expected
        );
    }
}

#[test]
fn the_default_priors_depend_neither_on_units_nor_on_how_repeated_rows_are_written() {
    const FLAGS: &str = "--tolerance 0.005 --replicates 40 --seed 1 --format json";
    let fit = |table: String, formula: &str, flags: &str| {
        fit_text(table, formula, &format!("{FLAGS} {flags}")).json()
    };
    let [ours, theirs] = [plain(), classes(|_| 1, |[y, x]| [1e40 * y, 1e-30 * x])]
        .map(|it| fit(it, "y ~ x + (x | class)", ""));
    assert_same(
        &ours["parameters"],
        &theirs["parameters"],
        &[1e-40, 1e-70, 1e-40, 1e-70, 1.0, 1e-80],
    );
    assert_same(&ours["group_effects"], &theirs["group_effects"], &[1e-40, 1e-70]);
    for (formula, family) in
        [("y ~ x + (x || class)", "--family linear"), ("n ~ x + (1 | class)", "--family poisson")]
    {
        let (ours, theirs) = (
            fit(plain(), formula, &format!("{family} --weights w")),
            fit(classes(|weight| weight, |it| it), formula, family),
        );
        ["parameters", "group_effects"]
            .iter()
            .for_each(|list| assert_same(&ours[list], &theirs[list], &[1.0]));
    }
}

#[test]
fn effects_stay_out_of_the_way_unless_asked_for_and_their_names_stay_text() {
    let (formula, page) = ("y ~ x + (1 | class)", with_file(""));
    let page = page.path().with_extension("html");
    let table = fit_text(plain(), formula, &format!("{QUICK} --report {}", page.display())).stdout;
    assert!(table.contains("Groups   8 levels of class") && !table.contains("class[c]"), "{table}");
    let html = fs::read_to_string(&page).unwrap();
    fs::remove_file(page).unwrap();
    assert!(html.contains("<th>&lt;b&gt;</th>") && !html.contains("<b>"));
    assert!(
        fit_text(plain(), formula, &format!("{QUICK} --group-effects"))
            .stdout
            .contains("\nclass[c] ")
    );
    assert!(
        fit_text(plain(), formula, &format!("{QUICK} --group-effects --format csv"))
            .stdout
            .contains("\neffect[class[=1+1]],")
    );
    let effect =
        &fit_text(plain(), formula, &format!("{QUICK} --format json")).json()["group_effects"][2];
    assert_eq!(
        [&effect["group"], &effect["level"], &effect["term"]],
        ["class", "c", "(Intercept)"]
    );
}

#[test]
fn a_new_level_is_said_to_be_new_and_is_less_certain() {
    let new = with_file("x,class\n0,c\n0,z\n0,\n");
    let flags = format!("{QUICK} --predict {}", new.path().display());
    let outcome = fit_text(plain(), "y ~ x + (1 | class)", &flags);
    assert!(outcome.stderr.contains("from line 3, `class` has a level that the fit has not seen"));
    assert!(
        outcome.stdout.contains("\n2* ") && outcome.stdout.contains("A row with * has a new level")
    );
    let found = &fit_text(plain(), "y ~ x + (1 | class)", &format!("{flags} --format json")).json()
        ["predictions"];
    assert!(found[1]["sd"].as_f64().unwrap() > 3.0 * found[0]["sd"].as_f64().unwrap());
    assert!(found[1]["new_levels"][0] == "class" && found[2]["mean"].is_null());
}

#[test]
fn what_has_no_sound_answer_is_refused_with_its_cause() {
    let cases = [
        ("y ~ (1 | one)", "", 1, "there are no groups to compare"),
        ("y ~ (1 | id)", "", 1, "cannot be told from the residuals"),
        ("y ~ (1 | class) + (x | class)", "", 1, "twice"),
        ("y ~ (school | class)", "", 1, "`school` is constant within every level of `class`"),
        ("school ~ (1 | class)", "--family linear", 1, "no residual variance is left"),
        ("y ~ (I(x + 1e4) | class)", "", 1, "subtract about 10000"),
        ("y ~ x", "--group-sd-prior 1", 2, "the formula has no group term"),
        (
            "y ~ (1 | class)",
            "--paper-settings",
            2,
            "no Gibbs sampler of the paper's; remove --paper-settings",
        ),
        (
            "y ~ (1 | class)",
            "--prior sd(1|class)=0,1",
            1,
            "as in --prior 'sd(1|class) ~ normal(0, 1)'",
        ),
        ("y ~ (poly(x, 16) | class)", "", 1, "past the limit of 16"),
    ];
    for (formula, flags, code, expected) in cases {
        assert_refused(&fit_text(plain(), formula, flags), code, expected);
    }
}

#[test]
fn crossed_groupings_past_any_factor_are_left_to_the_scan() {
    let rows = (0..60_000_u64)
        .map(|i| format!("{},{},{}\n", i % 7, i % 15_000, i * i * 31 % 1_000_003 % 15_000));
    let table = format!("y,a,b\n{}", String::from_iter(rows));
    let fit = |flags: &str| fit_text(&table, "y ~ (1 | a) + (1 | b)", flags);
    assert_refused(&fit("--sampler metropolis"), 1, "too dense to factor, past the limit of 20000");
    let report =
        fit("--seed 1 --points 8 --replicates 2 --burn-in 8 --steps 4 --format json").json();
    assert_eq!(report["plan"]["sampler_kind"], "scan");
    assert_eq!(report["diagnostics"]["moves"][1]["name"], "covariance");
}

/// The counts pin each group's mean down far more closely than the data do the intercept.
#[test]
fn huge_counts_that_vary_as_they_should_get_no_warning() {
    let row = |i: u32| {
        let mean = 1e8 * f64::from(1 + i % 9);
        format!("{},{}\n", (mean + mean.sqrt() * f64::from(i * i).sin()).round(), i % 9)
    };
    let report = fit_text(
        format!("y,g\n{}", String::from_iter((0..54).map(row))),
        "y ~ (1 | g)",
        &format!("--family poisson {QUICK} --format json"),
    )
    .json();
    assert_eq!(report["warnings"], serde_json::json!([]));
}

/// The design is balanced, so the slope's mean is that of least squares under any covariance. Tolerance: 4.5 standard errors.
#[test]
fn a_slope_on_years_is_fitted_with_a_warning_and_its_contrasts_too() {
    let flags = format!(
        "{QUICK} --format json --prior slopes~flat --prior centred_intercept~flat --contrast 10*year"
    );
    let report = fit_table("year", "y ~ year + (year | g)", &flags).json();
    assert!(score(&report["parameters"][1], "mean", 0.394_643_8, 1e-7) < 4.5);
    assert!(score(&report["contrasts"][0], "mean", 3.946_438, 1e-6) < 4.5);
    assert!(report["warnings"][0].as_str().unwrap().ends_with("subtract about 2014 from `year`"));
    let centred = fit_table("year", "y ~ year + (I(year - 2014) | g)", &flags).json();
    assert_eq!(centred["warnings"], serde_json::json!([]));
    assert!(score(&centred["contrasts"][0], "mean", 3.946_438, 1e-6) < 4.5);
}

#[test]
fn six_correlated_columns_on_three_levels_keep_their_control_variates() {
    let flags = "--family poisson --tolerance 0.05 --seed 1 --format json";
    let report = fit_table("ponds", "frogs ~ shift * step + (shift * step | pond)", flags).json();
    assert_eq!(report["plan"]["control_variates"], true);
    assert_eq!(report["diagnostics"]["tolerance_met"], true);
}
