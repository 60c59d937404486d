//! Bad input gives a plain message that names the cause, the right exit code, and no result.

use std::path::Path;

use crate::{assert_refused, finish, fit_command, fit_text};

const OVERLAPPING: &str = "x,y\n1,0\n2,1\n3,0\n4,1\n5,1\n6,0\n";

#[test]
fn data_that_cannot_be_fitted_exit_with_1() {
    let cases = [
        ("x,y\n1,2\ninf,3\n3,5\n", "y ~ x", "", "`x` is infinite on line 3"),
        ("x,y\n1,2\n2,3\n3,1e200\n", "y ~ x", "--flat-prior", "`y` is 1e200 on line 4"),
        ("x,y\n1,2\n2e150,3\n3,5\n", "y ~ x", "", "`x` is 2e150 on line 3"),
        (
            "x,y\n1,0\n2,1\n3,2\n",
            "y ~ x",
            "--family probit",
            "`y` is 2 on line 4, but a binary model needs 0 and 1",
        ),
        ("x,y\n1,no\n2,yes\n", "y ~ x", "--family linear", "a linear model needs numbers"),
        ("x,y\n1,5\n2,5\n", "y ~ x", "", "`y` is 5 in every row"),
        (
            "a,b,y\n1,2,0\n2,7,1\n",
            "y ~ .",
            "--flat-prior",
            "2 rows cannot determine 3 coefficients",
        ),
        (
            "dose,y\n1,0\n2,0\n3,1\n4,1\n",
            "y ~ dose",
            "--family probit --prior-sd 1e6 --sampler gibbs",
            "did not meet within 10000 steps",
        ),
        (
            "x,y\n1,2\n2,3\n3,5\n",
            "y ~ x",
            "--flat-prior --variance-prior 0.1,1",
            "no finite posterior mean",
        ),
        ("x,y\n1,2\n2,4\n3,6\n4,8\n", "y ~ x", "", "the terms reproduce `y` exactly"),
        ("sigma2,y\n1,2\n2,3\n3,5\n", "y ~ .", "", "both be named `sigma2`"),
        (OVERLAPPING, "y ~ xx", "", "did you mean `x`?"),
        (OVERLAPPING, "y ~ x", "--prior (intercept)=0,1", "did you mean `(Intercept)`?"),
        ("", "y ~ x", "", "there are no rows"),
    ];
    for (csv, formula, flags, expected) in cases {
        assert_refused(&fit_text(csv, formula, &format!("{flags} --seed 1")), 1, expected);
    }
    assert_refused(
        &finish(fit_command(Path::new("absent.csv")).args(["--formula", "y ~ x"])),
        1,
        "cannot read absent.csv",
    );
}

#[test]
fn arguments_that_no_data_could_satisfy_exit_with_2() {
    let cases = [
        (
            "--driver harase --points 1000",
            "the harase driver cannot serve 1000 points; choose a power of two",
        ),
        ("--points 0", "cannot serve 0 points"),
        ("--replicates 1", "the number of replicates is 1"),
        ("--burn-in 18446744073709551615", "the burn-in is"),
        ("--scheme sequential --points 256 --steps 10", "one step for each point"),
        ("--prior-sd -1", "expected a positive number"),
        ("--prior-sd nan", "expected a positive number"),
        ("--prior-sd 1 --flat-prior", "cannot be used with"),
        ("--variance-prior 2", "two numbers with a comma"),
        ("--family probit --variance-prior 2,1", "remove --variance-prior"),
        ("--interval 1", "from 0.01 to 0.999"),
        ("--prior x=1", "NAME=MEAN,SD"),
        ("--prior x=0,1 --prior x=0,2", "given twice"),
        ("--encoding ansi", "no encoding"),
        ("--threads 0", "--threads"),
    ];
    for (flags, expected) in cases {
        assert_refused(&fit_text(OVERLAPPING, "y ~ x", flags), 2, expected);
    }
    assert_refused(&fit_text(OVERLAPPING, "y ~ x +", ""), 2, "expected a term");
}

/// Either the mean is near 100 and σ near 1, or the mean is near the prior's 0 and σ near 100. At
/// this prior sd both modes have weight, and a chain never passes from one to the other.
#[test]
fn a_posterior_with_two_distant_modes_is_refused_rather_than_half_explored() {
    let csv = format!("y\n{}", "99\n101\n".repeat(25));
    let outcome = fit_text(&csv, "y ~ 1", "--prior-sd 4.55 --variance-prior 2,1 --seed 1");
    assert_refused(&outcome, 1, "did not meet");
}
