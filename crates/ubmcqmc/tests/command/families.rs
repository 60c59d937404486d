//! Counts, trials, ordered categories, weights and offsets. Tolerance: 4.5 standard errors.

use serde_json::Value;
use statrs::function::gamma::{digamma, ln_gamma};

use crate::{assert_estimates, assert_refused, fit_text, score};

const JSON: &str = "--seed 1 --format json";

/// `copies` gives the times that a row is written, from its weight.
fn mixed_table(copies: fn(usize) -> usize) -> String {
    let row = |i: usize| {
        let (x, weight) = ((i as f64).sin() + 50.0, i * 7 % 4);
        format!(
            "{},{},{x},{},{},{weight}\n",
            i * i % 7,
            i * 5 % 3 % 2,
            ["a", "b", "c"][i % 3],
            1 + i % 5
        )
        .repeat(copies(weight))
    };
    format!("y,event,x,g,t,w\n{}", (0..50).map(row).collect::<String>())
}

#[track_caller]
fn assert_same_posterior(ours: &Value, theirs: &Value, shift_of_first: f64) {
    let [ours, theirs] = [ours, theirs].map(|it| it["parameters"].as_array().unwrap());
    assert_eq!(ours.len(), theirs.len());
    for (j, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        for (field, shift) in [("mean", f64::from(j == 0) * shift_of_first), ("sd", 0.0)] {
            let [value, error] =
                [field, &format!("mcse_{field}")].map(|key| theirs[key].as_f64().unwrap());
            assert!(score(ours, field, value + shift, error) < 4.5, "{ours} and {theirs}");
        }
    }
}

#[test]
fn a_weighted_table_has_the_posterior_of_its_repeated_rows_under_the_default_prior() {
    let models = [
        ("y", "linear"),
        ("event", "logistic"),
        ("event", "probit"),
        ("cbind(y, t)", "probit"),
        ("y", "poisson"),
        ("y", "negative-binomial"),
        ("y", "ordinal"),
    ];
    for (response, family) in models {
        let (formula, flags) = (
            format!("{response} ~ x * g + offset(log(t))"),
            format!("--family {family} --tolerance 0.003 {JSON}"),
        );
        let weighted =
            fit_text(mixed_table(|_| 1), &formula, &format!("{flags} --weights w")).json();
        let repeated = fit_text(mixed_table(|weight| weight), &formula, &flags).json();
        assert_eq!(weighted["total_weight"].as_f64(), repeated["rows"].as_f64());
        assert_same_posterior(&weighted, &repeated, 0.0);
    }
}

/// The second side runs the paper's Gibbs sampler, which shares no likelihood with the first.
#[test]
fn trials_have_the_posterior_of_their_single_outcomes() {
    let groups = [(1, 1, 9), (2, 4, 3), (4, 0, 0), (7, 20, 5)];
    let counts: String = groups.iter().map(|(x, yes, no)| format!("{x},{yes},{no}\n")).collect();
    let singles: String = groups
        .iter()
        .map(|&(x, yes, no)| format!("{x},1\n").repeat(yes) + &format!("{x},0\n").repeat(no))
        .collect();
    for family in ["logistic", "probit"] {
        let ours = fit_text(
            format!("x,yes,no\n{counts}"),
            "cbind(yes, no) ~ x",
            &format!("--family {family} {JSON}"),
        );
        let theirs = fit_text(
            format!("x,y\n{singles}"),
            "y ~ x",
            &format!("--family {family} --sampler gibbs {JSON}"),
        );
        assert_same_posterior(&ours.json(), &theirs.json(), 0.0);
    }
}

#[test]
fn the_unit_of_an_offset_moves_only_the_intercept() {
    for (response, family) in
        [("y", "linear"), ("event", "logistic"), ("y", "poisson"), ("y", "negative-binomial")]
    {
        let [years, days] = ["t", "365 * t"].map(|exposure| {
            fit_text(
                mixed_table(|_| 1),
                &format!("{response} ~ g + offset(log({exposure}))"),
                &format!("--family {family} {JSON}"),
            )
            .json()
        });
        assert_same_posterior(&years, &days, 365_f64.ln());
    }
}

/// Under a flat prior a rate is gamma, so its logarithm has the mean ψ(total) − ln(rows).
#[test]
fn counts_near_a_billion_neither_overflow_nor_stall() {
    let counts = Vec::from_iter((0..200).map(|i| (1e9 + 4e4 * f64::from(i * i).sin()).round()));
    let (csv, total) = (
        format!("y\n{}", counts.iter().map(|y| format!("{y}\n")).collect::<String>()),
        counts.iter().sum::<f64>(),
    );
    let poisson = fit_text(&csv, "y ~ 1", &format!("--family poisson --flat-prior {JSON}")).json();
    let (intercept, sd) = (&poisson["parameters"][0], total.sqrt().recip());
    assert!(
        score(intercept, "mean", digamma(total) - 200_f64.ln(), 1e-14) < 4.5
            && score(intercept, "sd", sd, 0.0) < 4.5,
        "{intercept}"
    );

    let report =
        fit_text(csv, "y ~ 1", &format!("--family negative-binomial --flat-prior {JSON}")).json();
    assert!(report["parameters"][1]["q97.5"].as_f64().unwrap() < 1e-9, "{}", report["parameters"]);
    assert!(report["diagnostics"]["meeting_times"]["q99"].as_u64().unwrap() < 20);
}

/// These counts vary less than Poisson ones, so the dispersion's density is largest at 0. The truth is the
/// midpoint rule in the intercept and the logarithm of the dispersion.
#[test]
fn a_dispersion_near_zero_matches_quadrature() {
    let counts = [18.0, 22.0, 20.0, 17.0, 25.0, 19.0, 21.0, 16.0, 23.0, 20.0, 24.0, 18.0];
    let mut sums = [0.0; 5];
    for (level, log) in (0..400).flat_map(|i| {
        (0..400).map(move |j| (1.0 + f64::from(i) / 100.0, -18.0 + f64::from(j) / 20.0))
    }) {
        let (mean, size) = (f64::exp(level), f64::exp(-log));
        let term = |y: &f64| {
            (0..*y as u32).map(|j| (f64::from(j) / size).ln_1p()).sum::<f64>() + y * level
                - (y + size) * (mean / size).ln_1p()
                - ln_gamma(y + 1.0)
        };
        let (dispersion, likelihood) = (size.recip(), counts.iter().map(term).sum::<f64>());
        let weight = (likelihood + log - dispersion / 0.5 - level * level / 50.0).exp();
        sums.iter_mut()
            .zip([1.0, level, level * level, dispersion, dispersion * dispersion])
            .for_each(|(sum, it)| *sum += weight * it);
    }
    let csv = format!("y\n{}", counts.map(|y| format!("{y}\n")).concat());
    let report =
        fit_text(csv, "y ~ 1", &format!("--dispersion-prior 0.5 --prior-sd 5 {JSON}")).json();
    for (j, [first, second]) in [[sums[1], sums[2]], [sums[3], sums[4]]].into_iter().enumerate() {
        let (mean, square) = (first / sums[0], second / sums[0]);
        assert_estimates(
            &report["parameters"][j],
            &[("mean", mean), ("sd", (square - mean * mean).sqrt())],
            5e-4,
        );
    }
}

const FAULTS: &str = "y,bad,n,w,t,grade,g\n2,1,3,1,1,low,a\n0,-1,4,-2,0,high,b\n5,2.5,4,1,2,mid,a\n0,2,6,1,3,low,b\n";

#[test]
fn bad_input_is_named_with_its_line() {
    let cases = [
        ("bad ~ g", "--family poisson", 1, "`bad` is -1 on line 3, but a count cannot be negative"),
        (
            "abs(bad) ~ g",
            "--family negative-binomial",
            1,
            "is 2.5 on line 4, but a count must be a whole number",
        ),
        ("cbind(y, n - y) ~ g", "", 1, "failures `n - y` is -1 on line 4"),
        ("y ~ g", "--weights w", 1, "the weight `w` is -2 on line 3"),
        (
            "y ~ g + offset(log(t))",
            "--family poisson",
            1,
            "the offset `log(t)` is minus infinity, as log(0) is, on line 3",
        ),
        ("grade ~ g", "--family ordinal", 1, "from the lowest to the highest in --levels"),
        ("grade ~ g", "", 1, "give --family ordinal and list them in --levels"),
        (
            "grade ~ g",
            "--levels low,high",
            1,
            "\"mid\" on line 4, which is not among the categories",
        ),
        ("grade ~ g", "--levels low,mid,high,top", 1, "\"top\" in no row used"),
        (
            "y ~ g",
            "--family poisson --flat-prior",
            1,
            "`y` is always 0 within `g[b]`, so under a flat prior the posterior is improper",
        ),
        (
            "y * 1e13 ~ g",
            "--family poisson",
            1,
            "by line 2 the counts and weights add up to 2.0e13",
        ),
        ("cbind(y, n) ~ g", "--family poisson", 1, "need --family logistic"),
        (
            "cbind(y, n) ~ g",
            "--sampler gibbs",
            1,
            "with trials, weights or an offset has no Gibbs sampler",
        ),
        (
            "y ~ g",
            "--family ordinal --paper-settings",
            2,
            "an ordinal model has no Gibbs sampler; remove --paper-settings",
        ),
        ("y ~ g", "--family poisson --dispersion-prior 2", 2, "a poisson model has no dispersion"),
        ("y ~ g", "--family probit --ratios", 2, "remove --ratios"),
        ("y ~ g", "--ratios", 1, "remove --ratios"),
    ];
    for (formula, flags, code, words) in cases {
        assert_refused(&fit_text(FAULTS, formula, flags), code, words);
    }
}

#[test]
fn doubts_about_counts_are_voiced_and_sound_counts_get_none() {
    let fit = |csv: &str, flags: &str| {
        let outcome = fit_text(csv, "y ~ g", &format!("{flags} --tolerance 0.05 {JSON}"));
        (outcome.json()["model"]["family"].take(), outcome.stderr)
    };
    let (family, hint) = fit(FAULTS, "");
    assert!(family == "linear" && hint.contains("for counts, give --family poisson"), "{hint}");
    assert!(
        fit(FAULTS, "--family poisson")
            .1
            .contains("separation by `g`: `y` is always 0 within `g[b]`")
    );
    let table = |counts: [u32; 5]| {
        format!(
            "y,g\n{}",
            (0..40)
                .map(|i| format!("{},{}\n", counts[i % 5], ["a", "b"][i % 2]))
                .collect::<String>()
        )
    };
    assert_eq!(fit(&table([1, 3, 4, 5, 7]), "--family poisson").1, "");
    // The variance of 16.4 is 4.1 times the mean, and there are 38 degrees of freedom in 40 rows.
    assert!(
        fit(&table([0, 1, 2, 6, 11]), "--family poisson")
            .1
            .contains("overdispersed: it varies 4.3 times")
    );
}
