//! Small tables that each stand for a kind of trouble.

use crate::{Outcome, assert_refused, fit_table, fit_text, score};

const QUICK: &str = "--tolerance 0.01 --seed 1 --format json";

#[track_caller]
fn assert_warned(outcome: &Outcome, expected: &str) {
    let warnings = outcome.json()["warnings"].to_string();
    assert!(warnings.contains(expected) && outcome.stderr.contains(expected), "{warnings}");
}

#[test]
fn what_the_data_leave_open_is_refused_under_a_flat_prior_and_warned_of_otherwise() {
    let cases = [
        ("separated", "cured ~ dose", "--family probit", "separation by `dose`:"),
        ("quasi-separated", "bought ~ age + vip", "--family probit", "separation by `vip`:"),
        ("collinear", "kg ~ cm + mm", "", "`mm` is collinear with `cm`"),
        (
            "empty-cell",
            "yield ~ soil * feed",
            "",
            "no row has the combination sand, b of `soil:feed`",
        ),
    ];
    for (name, formula, flags, cause) in cases {
        assert_refused(&fit_table(name, formula, &format!("{flags} --flat-prior")), 1, cause);
        assert_warned(&fit_table(name, formula, &format!("{flags} {QUICK}")), cause);
    }
    assert_eq!(
        fit_table("responses", "number ~ hours", QUICK).json()["warnings"],
        serde_json::json!([])
    );
}

/// With mm = 10·cm and one prior sd, only cm + 10·mm is seen, and its prior sd is √101 times that.
/// Tolerance: 4.5 combined standard errors.
#[test]
fn collinear_columns_share_their_effect_as_the_prior_says() {
    let flags = "--prior-sd 2 --variance-prior 3,40 --seed 1 --format json";
    let both = fit_table("collinear", "kg ~ cm + mm", flags).json();
    let one = fit_table(
        "collinear",
        "kg ~ cm",
        &format!("{flags} --prior cm=0,{}", 2.0 * 101_f64.sqrt()),
    )
    .json();
    let [mean, error] =
        ["mean", "mcse_mean"].map(|key| one["parameters"][1][key].as_f64().unwrap());
    for (index, share) in [(1, 1.0 / 101.0), (2, 10.0 / 101.0)] {
        assert!(score(&both["parameters"][index], "mean", share * mean, share * error) < 4.5);
    }
    // The covariance must resolve that combination, which varies 100 times less than its parts.
    let entry = |i: usize, j: usize| both["covariance"][i][j].as_f64().unwrap();
    let variance = entry(1, 1) + 20.0 * entry(1, 2) + 100.0 * entry(2, 2);
    assert!(
        (variance / one["covariance"][1][1].as_f64().unwrap() - 1.0).abs() < 0.05,
        "{variance}"
    );
}

#[test]
fn any_two_values_make_a_binary_response_and_the_event_is_named() {
    let fit = |formula, flags| fit_table("responses", formula, &format!("{flags} {QUICK}"));
    let expected = fit("number ~ hours", "").json()["parameters"].clone();
    for (formula, flags, event) in [
        ("number ~ hours", "--family logistic", "1"),
        ("flag ~ hours", "", "TRUE"),
        ("word ~ hours", "", "yes"),
        ("number + 1 ~ hours", "", "2"),
        ("1 - number ~ hours", "--event 0", "0"),
    ] {
        let outcome = fit(formula, flags);
        assert_eq!(
            (&outcome.json()["parameters"], &outcome.json()["model"]["event"]),
            (&expected, &event.into())
        );
        assert!(outcome.stderr.contains(&format!("= {event:?}, in 4 of 8 rows")));
    }
    assert_refused(&fit("word ~ hours", "--event maybe"), 1, "give --event \"no\" or \"yes\"");
    assert_eq!(fit_text("y\nYes\nno\nno\n", "y ~ 1", QUICK).json()["model"]["event"], "Yes");
}

#[test]
fn only_missing_values_that_the_model_needs_drop_rows() {
    let outcome = fit_table("missing", "score ~ hours + group", QUICK);
    assert_warned(
        &outcome,
        "dropped 3 of 9 rows for missing values in `score` (1), `hours` (1), `group` (1)",
    );
    assert_eq!(
        (&outcome.json()["rows"], &outcome.json()["parameters"][2]["name"]),
        (&6.into(), &"group[Some]".into())
    );
}

#[test]
fn slips_are_named_with_their_place() {
    assert_eq!(
        fit_table("names", "`Leaf Length (cm)` ~ .", QUICK).json()["parameters"][3]["name"],
        "größe"
    );
    for (name, formula, code, expected) in [
        ("names", "`Leaf Length (cm)` ~ grösse", 1, "did you mean `größe`?"),
        ("names", "größe ~ pre-treated", 1, "needs its backticks"),
        ("names", "Leaf Length (cm) ~ .", 2, "`backticks`"),
        ("typo", "price ~ area", 1, "column `area` holds numbers, but line 4 has \"8O\""),
        ("log-zero", "spend ~ log(visits)", 1, "`log(visits)` is infinite on line 2"),
    ] {
        assert_refused(&fit_table(name, formula, ""), code, expected);
    }
}

/// With σ² held at 1 and one row for each of some columns, each of those coefficients is its own
/// normal problem, and the other columns keep their prior. Tolerance: 4.5 standard errors.
#[test]
fn more_columns_than_rows_give_the_conjugate_answer() {
    let csv = "y,a,b,c,d,e\n3,1,0,0,0,0\n-2,0,2,0,0,0\n1,0,0,1,1,0\n";
    let outcome = fit_text(
        csv,
        "y ~ 0 + .",
        "--prior-sd 1 --variance-prior 1e14,1e14 --seed 1 --format json",
    );
    assert_warned(&outcome, "3 rows cannot determine 5 coefficients");
    let exact =
        [(1.5, 0.5), (-0.8, 0.2), (1.0 / 3.0, 2.0 / 3.0), (1.0 / 3.0, 2.0 / 3.0), (0.0, 1.0_f64)];
    let report = outcome.json();
    for (parameter, (mean, variance)) in report["parameters"].as_array().unwrap().iter().zip(exact)
    {
        let (sd, upper) = (variance.sqrt(), mean + 1.959_963_985 * variance.sqrt());
        for (field, value) in [("mean", mean), ("sd", sd), ("q97.5", upper)] {
            assert!(score(parameter, field, value, 1e-8) < 4.5, "{field} of {parameter}");
        }
    }
    assert!((report["covariance"][2][3].as_f64().unwrap() + 1.0 / 3.0).abs() < 1e-6);
}
