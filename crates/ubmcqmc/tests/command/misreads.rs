//! Ordinary files that could be fitted as something other than what they say.

use crate::{assert_refused, fit_table, fit_text};

const QUICK: &str = "--tolerance 0.03 --seed 1 --format json";
const SITES: &str = "rain|site[south]|site[west]";

/// The rows used, the names between the intercept and `sigma2`, and all that was said.
fn fitted(file: &str, formula: &str, flags: &str) -> (u64, String, String) {
    let outcome = fit_table(file, formula, &format!("{QUICK} {flags}"));
    let report = outcome.json();
    let names = Vec::from_iter(
        report["parameters"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()),
    );
    (report["rows"].as_u64().unwrap(), names[1..names.len() - 1].join("|"), outcome.stderr)
}

#[test]
fn each_file_gives_its_rows_and_names_and_says_why() {
    let both = "crop ~ rain + site";
    let cases = [
        ("error-cells.xlsx", both, "", 21, SITES, "3 written \"#N/A\""),
        ("nan-and-blank", both, "", 18, SITES, "written \"NaN\""),
        ("merged.xlsx", both, "", 24, SITES, "merged cell holds in all its rows"),
        ("commented", both, "--skip-comments", 22, SITES, "skipped the comments on lines 8, "),
        ("commented", "crop ~ rain", "", 24, "rain", "--skip-comments leaves them out"),
        ("label-rows", "crop ~ RAIN", "", 24, "rain", "skipped 2 rows of labels"),
        (
            "percent",
            "crop ~ share + price",
            "",
            24,
            "share|price",
            "60% is read as 0.6\nnote: in `price`, $10.50 is read as 10.5",
        ),
        ("formats.xlsx", "crop ~ cost", "", 24, "cost", ""),
        (
            "formats.xlsx",
            "crop ~ 0 + cost + shift",
            "",
            24,
            "shift[06:00]|shift[14:00]|shift[22:00]",
            "",
        ),
        ("formats.xlsx", "crop ~ as.numeric(day)", "", 24, "as.numeric(day)", ""),
        (
            "long-codes",
            "crop ~ factor(plot)",
            "",
            24,
            "factor(plot)[90071992547409932]|factor(plot)[90071992547409933]",
            "",
        ),
        (
            "long-codes",
            "crop ~ factor(version)",
            "",
            24,
            "factor(version)[1.2]",
            "\"1.1\" and \"1.10\" were read as one value; --text \"version\"",
        ),
        (
            "long-codes",
            "crop ~ version",
            "--text version",
            24,
            "version[1.10]|version[1.2]|version[1.20]",
            "",
        ),
    ];
    for (file, formula, flags, rows, names, words) in cases {
        let found = fitted(file, formula, flags);
        assert_eq!((found.0, &*found.1), (rows, names), "{file}: {}", found.2);
        assert!(
            found.2.contains(words) && found.2.is_empty() == words.is_empty(),
            "{file}: {}",
            found.2
        );
    }
    let refused = fit_table("uncalculated.xlsx", "crop ~ rain", QUICK);
    assert_refused(&refused, 1, "12 formulas of `rain` were never calculated");
}

#[test]
fn doubtful_levels_are_named_with_the_way_out() {
    let said = |file: &str, formula: &str, flags: &str| fitted(file, formula, flags).2;
    assert!(said("missing-marks", "crop ~ rain + site", "").contains("--also-na \".\""));
    assert_eq!(fitted("missing-marks", "crop ~ rain + site", "--also-na .").1, SITES);
    assert!(
        said("nan-and-blank", "crop ~ rain + site", "--na NaN").contains("a level: \"\", \"NA\"")
    );
    assert!(
        said("formats.xlsx", "crop ~ day", "").contains("as.numeric(day) fits a trend in days")
    );
    let flags = "--tolerance 0.2 --seed 1";
    let warning = fit_table("empty-levels", "failed ~ load + batch", flags).stderr;
    assert_eq!(warning.matches("`batch[").count(), 9, "{warning}");
}

#[test]
fn baselines_are_printed() {
    let csv = "y,g,h\n1,b,u\n2,a,v\n4,b,v\n3,a,u\n7,b,u\n5,a,v\n6,b,v\n2,a,u\n";
    let printed = |formula: &str| fit_text(csv, formula, "--tolerance 0.03 --seed 1").stdout;
    assert!(printed("y ~ g + relevel(h, 'v')").contains("\nBaseline g[a]; h[v]\n"));
    assert!(printed("y ~ 0 + g + h").contains("\nBaseline h[u]\n"));
    assert!(!printed("y ~ 0 + g").contains("Baseline"));
}
