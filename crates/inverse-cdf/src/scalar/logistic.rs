//! The standard logistic law, one value at a time.

/// Returns the CDF at one value.
pub fn cdf(x: f64) -> f64 {
    let odds = (-x.abs()).exp();
    (if x > 0.0 { 1.0 } else { odds }) / (1.0 + odds)
}
