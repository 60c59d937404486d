//! The centred design, against its definition and under changes of origin.

use approx::assert_relative_eq;
use proptest::prelude::*;

use crate::{frame, seeded};

fn shifted(origin: f64, unit: f64) -> String {
    let row = |i: i32| {
        let (x, w) = (f64::from(i).sin(), f64::from(i * i).cos());
        format!("0,{:e},{w},{}\n", unit * (x + origin), ["a", "b", "c"][i as usize % 3])
    };
    format!("y,x,w,g\n{}", (0..30).map(row).collect::<String>())
}

/// The covariance of the rows' linear predictors, if each centred column adds a variance of 1.
fn implied_covariance(text: &str, formula: &str) -> Vec<f64> {
    let frame = frame(text, formula).unwrap();
    let (centring, width) = (frame.centring(), frame.column_names().len());
    // Solves centred · combinations = row. The matrix is I plus a nilpotent one.
    let centred = |row: &[f64]| {
        let step = |z: Vec<f64>, _| -> Vec<f64> {
            let lower = |j: usize| {
                (0..width)
                    .filter(|&i| i != j)
                    .map(|i| z[i] * centring.combinations[i * width + j])
                    .sum::<f64>()
            };
            (0..width).map(|j| row[j] - lower(j)).collect()
        };
        let z = (0..width).fold(row.to_vec(), step);
        z.iter().zip(&centring.sizes).map(|(z, size)| z / size).collect::<Vec<_>>()
    };
    let rows: Vec<_> = frame.design().chunks(width).map(centred).collect();
    rows.iter()
        .flat_map(|a| rows.iter().map(move |b| a.iter().zip(b).map(|(x, y)| x * y).sum()))
        .collect()
}

#[test]
fn main_effects_lose_their_means_alone() {
    let frame = frame(&shifted(5.0, 2.0), "y ~ x + g").unwrap();
    let (centring, summaries) = (frame.centring(), frame.column_summaries());
    for (column, summary) in summaries.iter().enumerate().skip(1) {
        assert_relative_eq!(centring.combinations[column], summary.mean, max_relative = 1e-14);
        assert_relative_eq!(centring.sizes[column], summary.sd, max_relative = 1e-14);
    }
    assert_eq!(centring.combinations[4..], [0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn no_origin_or_unit_changes_the_centred_design(
        formula in prop::sample::select(&["y ~ x * g", "y ~ x * w * g", "y ~ I(x^2/10) + x + I(x^3)", "y ~ g / x", "y ~ 0 + g * x", "y ~ x + w + I(x * w)"][..]),
        origin in -100.0..100.0,
        exponent in -20..20,
    ) {
        let [plain, moved] = [shifted(0.0, 1.0), shifted(origin, 10_f64.powi(exponent))].map(|text| implied_covariance(&text, formula));
        assert_relative_eq!(plain[..], moved[..], epsilon = 1e-6);
    }
}
