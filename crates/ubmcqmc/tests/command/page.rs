//! `--report`.

use std::fs;

use crate::{assert_refused, fit_text, with_file};

const HOSTILE: &str = "y,</svg><script>x,g\n1,1,a\n2,3,\"<img src=x onerror='a()'>&amp;\"\n4,4,a\n3,7,a\n6,8,a\n5,9,a\n9,9,a\n";
const QUICK: &str = "--tolerance 0.01 --seed 1";

#[test]
fn the_page_holds_the_table_and_the_plots_and_no_markup_from_the_data() {
    let (folder, data) = (tempfile::tempdir().unwrap(), with_file(HOSTILE));
    let path = folder.path().join("fit.html");
    let outcome = fit_text(
        HOSTILE,
        "y ~ .",
        &format!("{QUICK} --report {} --predict {}", path.display(), data.path().display()),
    );
    let page = fs::read_to_string(path).unwrap();
    let row = outcome.stdout.lines().find_map(|line| line.strip_prefix("(Intercept)")).unwrap();
    let cells: String = row
        .split_whitespace()
        .map(|cell| format!("<td>{}</td>", cell.replace('>', "&gt;").replace('<', "&lt;")))
        .collect();
    assert!(page.contains(&cells), "{cells}");
    let plots = [
        "posterior interval",
        "posterior density",
        "histogram of meeting times",
        "bound on the distance",
    ];
    assert_eq!(
        plots.map(|label| page.matches(&format!("aria-label=\"{label}")).count()),
        [2, 4, 1, 1]
    );
    assert!(page.contains("&lt;/svg&gt;&lt;script&gt;x") && page.contains("<h2>Predictions"));
    for forbidden in ["<script", "<img", "http:", "https:", "NaN", "inf "] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn a_page_that_cannot_or_should_not_be_written_is_refused_before_the_run() {
    let data = with_file(HOSTILE);
    let fit = |path: &std::path::Path| {
        fit_text(HOSTILE, "y ~ .", &format!("{QUICK} --report {}", path.display()))
    };
    assert_refused(&fit(data.path()), 1, "would overwrite");
    assert_eq!(fs::read_to_string(&data).unwrap(), HOSTILE);
    assert_refused(&fit(&data.path().join("fit.html")), 1, "give --report another path");
}
