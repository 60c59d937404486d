//! The sds and intervals of `--predict`, against closed forms and quadrature. Tolerance: 4.5 standard errors.

use serde_json::Value;
use statrs::distribution::{Beta, ContinuousCDF, DiscreteCDF, Gamma, NegativeBinomial, StudentsT};
use statrs::function::beta::ln_beta;
use statrs::function::factorial::ln_binomial;
use statrs::function::gamma::ln_gamma;

use crate::{assert_estimates, assert_refused, fit_text, with_file};

const ENDS: [(&str, f64); 5] =
    [("q2.5", 0.025), ("q10", 0.1), ("q50", 0.5), ("q90", 0.9), ("q97.5", 0.975)];

fn predict(csv: &str, formula: &str, flags: &str, new_rows: &str) -> Value {
    let file = with_file(new_rows);
    let flags = format!(
        "{flags} --interval 0.8 --seed 1 --format json --predict {}",
        file.path().display()
    );
    fit_text(csv, formula, &flags).json()["predictions"].take()
}

/// By bisection, for a CDF on (0, 10⁹).
fn invert(cdf: impl Fn(f64) -> f64, probability: f64) -> f64 {
    (0..90).fold([0.0, 1e9], |[low, high], _| {
        if cdf(0.5 * (low + high)) < probability {
            [0.5 * (low + high), high]
        } else {
            [low, 0.5 * (low + high)]
        }
    })[1]
}

#[track_caller]
fn assert_mean_response(prediction: &Value, [mean, sd]: [f64; 2], quantile: impl Fn(f64) -> f64) {
    assert_estimates(prediction, &[("mean", mean)], 0.001 * sd);
    assert_estimates(prediction, &[("sd", sd)], 0.01 * sd);
    assert_estimates(
        prediction,
        &ENDS.map(|(field, probability)| (field, quantile(probability))),
        0.02 * sd,
    );
}

/// A count that is sure has the error 0, and must then be exact.
#[track_caller]
fn assert_observation(prediction: &Value, quantile: impl Fn(f64) -> f64) {
    let sd = (quantile(0.975) - quantile(0.025)) / 4.0;
    for (field, probability) in ENDS {
        assert_estimates(
            prediction,
            &[(&format!("observation_{field}"), quantile(probability))],
            0.3 + 0.01 * sd,
        );
    }
}

/// Under a flat prior a rate is gamma, and a new count is negative binomial.
#[test]
fn a_poisson_rate_and_a_new_count_of_any_size() {
    let csv = "y,t,g\n3,1,a\n9,2,a\n400,5,b\n";
    for flags in ["", "--control-variates off"] {
        let found = predict(
            csv,
            "y ~ g + offset(log(t))",
            &format!("--family poisson --flat-prior {flags}"),
            "g,t\na,0.1\na,10\nb,3\nb,1000\n",
        );
        for (row, (count, exposure)) in
            [(12.0, 30.0), (12.0, 0.3), (400.0, 5.0 / 3.0), (400.0, 0.005)].into_iter().enumerate()
        {
            let (rate, new) = (
                Gamma::new(count, exposure).unwrap(),
                NegativeBinomial::new(count, exposure / (1.0 + exposure)).unwrap(),
            );
            assert_mean_response(
                &found[row],
                [count / exposure, f64::sqrt(count) / exposure],
                |p| invert(|x| rate.cdf(x), p),
            );
            assert_observation(&found[row], |p| invert(|x| new.cdf(x as u64), p).round());
        }
    }
}

/// Under a flat prior a probability is beta, and a new count is beta-binomial.
#[test]
fn a_probability_and_the_successes_in_new_trials() {
    let found = predict(
        "y,n,g\n7,30,a\n45,50,b\n",
        "cbind(y, n - y) ~ g",
        "--flat-prior",
        "g,n\na,200\nb,8\nb,\n",
    );
    for (row, (a, b, trials)) in [(7.0, 23.0, 200), (45.0, 5.0, 8)].into_iter().enumerate() {
        let (law, mean) = (Beta::new(a, b).unwrap(), a / (a + b));
        assert_mean_response(
            &found[row],
            [mean, (mean * (1.0 - mean) / (a + b + 1.0)).sqrt()],
            |p| invert(|x| law.cdf(x), p),
        );
        let mass = |y: u64| {
            (ln_binomial(trials, y) + ln_beta(a + y as f64, b + (trials - y) as f64)
                - ln_beta(a, b))
            .exp()
        };
        assert_observation(&found[row], |p| {
            invert(|x| (0..=trials.min(x as u64)).map(mass).sum(), p).round()
        });
    }
    assert!(found[2]["observation_q50"].is_null() && found[2]["q50"] == found[1]["q50"]);
}

/// The weighted mean is 4, and the residual squares add up to 42 over 10 rows. So both laws are Student's, with
/// 2·3 + 9 degrees of freedom and the variance estimate (2·15 + 42)/15.
#[test]
fn a_weighted_linear_mean_and_a_new_measurement() {
    let csv = "y,w,base\n3,1,2\n2,3,0\n5,2,1\n15,3,9\n7,1,0\n";
    let (mean, squares) = (4.0, 9.0 + 12.0 + 12.0 + 9.0);
    let found = predict(
        csv,
        "y ~ 1 + offset(base)",
        "--weights w --flat-prior --variance-prior 3,15",
        "base\n100\n",
    );
    let (standard, variance) = (StudentsT::new(0.0, 1.0, 15.0).unwrap(), (30.0 + squares) / 15.0);
    let quantile = |share: f64| {
        move |p: f64| 100.0 + mean + f64::sqrt(share * variance) * standard.inverse_cdf(p)
    };
    assert_mean_response(
        &found[0],
        [100.0 + mean, f64::sqrt(0.1 * variance * 15.0 / 13.0)],
        quantile(0.1),
    );
    assert_estimates(
        &found[0],
        &ENDS.map(|(field, p)| (&*format!("observation_{field}").leak(), quantile(1.1)(p))),
        0.01,
    );
}

/// The weights of a grid of this `step` over two parameters, which add up to 1.
fn grid(
    corner: [f64; 2],
    step: f64,
    log_density: impl Fn([f64; 2]) -> f64,
) -> Vec<([f64; 2], f64)> {
    let points = (0..200).flat_map(|i| {
        (0..200).map(move |j| [corner[0] + step * f64::from(i), corner[1] + step * f64::from(j)])
    });
    let found = Vec::from_iter(points.map(|point| (point, log_density(point).exp().max(0.0))));
    let total: f64 = found.iter().map(|it| it.1).sum();
    found.into_iter().map(|(point, weight)| (point, weight / total)).collect()
}

fn mean_and_sd(grid: &[([f64; 2], f64)], f: impl Fn([f64; 2]) -> f64) -> [(&'static str, f64); 2] {
    let [mean, square] = [1, 2].map(|power| {
        grid.iter().map(|&(point, weight)| weight * f(point).powi(power)).sum::<f64>()
    });
    [("mean", mean), ("sd", (square - mean * mean).sqrt())]
}

#[test]
fn a_new_negative_binomial_count() {
    let (counts, weight) = ([0.0, 2.0, 3.0, 7.0, 12.0, 30.0], 5.0);
    let log_mass = |y: f64, [level, log]: [f64; 2]| {
        let size = (-log).exp();
        ln_gamma(y + size) - ln_gamma(size) - ln_gamma(y + 1.0) + y * (level + log)
            - (y + size) * (level + log).exp().ln_1p()
    };
    let grid = grid([0.0, -2.2], 0.025, |at| {
        weight * counts.iter().map(|&y| log_mass(y, at)).sum::<f64>() + at[1]
            - at[1].exp()
            - at[0] * at[0] / 50.0
    });
    let csv = format!("y,w\n{}", counts.map(|y| format!("{y},{weight}\n")).concat());
    let found =
        predict(&csv, "y ~ 1", "--family negative-binomial --weights w --prior-sd 5", "any\n1\n");
    assert_estimates(&found[0], &mean_and_sd(&grid, |at| at[0].exp()), 0.01);
    let masses = Vec::from_iter((0..60).map(|y| {
        grid.iter().map(|&(at, weight)| weight * log_mass(f64::from(y), at).exp()).sum::<f64>()
    }));
    assert_observation(&found[0], |p| {
        invert(|x| masses.iter().take(x as usize + 1).sum(), p).round()
    });
}

#[test]
fn each_categorys_probability() {
    let (sizes, logistic) = ([20.0, 30.0, 12.0], |x: f64| 1.0 / (1.0 + (-x).exp()));
    let chances = |[low, high]: [f64; 2], offset: f64| {
        [
            logistic(low - offset),
            logistic(high - offset) - logistic(low - offset),
            logistic(offset - high),
        ]
    };
    let grid = grid([-3.5, -1.0], 0.027, |at| {
        (0..3).map(|k| sizes[k] * chances(at, 0.0)[k].ln()).sum::<f64>()
            - (at[0] * at[0] + at[1] * at[1]) / 8.0
    });
    let found = predict(
        "y,w,t\nc,12,0\na,20,0\nb,30,0\n",
        "y ~ offset(t)",
        "--levels a,b,c --weights w --prior-sd 2",
        "t\n1.5\n",
    );
    for (category, level) in ["a", "b", "c"].into_iter().enumerate() {
        assert_eq!(found[0]["probabilities"][category]["level"], level);
        assert_estimates(
            &found[0]["probabilities"][category],
            &mean_and_sd(&grid, |at| chances(at, 1.5)[category]),
            5e-4,
        );
    }
}

#[test]
fn a_row_that_is_certain_or_absurd_gives_no_nan() {
    let csv = "y,x\n1,1\n3,2\n4,3\n9,4\n";
    let found = predict(csv, "y ~ 0 + x", "--family poisson --tolerance 0.01", "x\n0\n");
    assert_estimates(
        &found[0],
        &[("mean", 1.0), ("sd", 0.0), ("q2.5", 1.0), ("q97.5", 1.0), ("observation_q97.5", 3.0)],
        1e-6,
    );
    let far = with_file("x\n2\n5000\n");
    let outcome =
        fit_text(csv, "y ~ x", &format!("--family poisson --predict {}", far.path().display()));
    assert_refused(&outcome, 1, "the row to predict on line 3 may have a mean of e to the power");
}
