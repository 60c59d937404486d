/// Whether `u` is a probability that has a finite quantile. False for NaN.
pub(crate) fn is_inside_unit_interval(u: f64) -> bool {
    u > 0.0 && u < 1.0
}
