use super::Law;

/// Makes the law on one number that `draw` makes of one uniform.
///
/// Even inputs help most if `draw` is the quantile function. `log_density` may leave out only
/// constants such as ln 2π: it needs every term that depends on the value or on the state.
///
/// ```
/// use gibbs_models::{Checker, laws};
///
/// let exponential = |rate: f64| laws::from_fns(move |u| -u.ln() / rate, move |x| rate.ln() - rate * x);
/// Checker::new().law(&exponential(2.0))?;
/// # Ok::<(), gibbs_models::Fault>(())
/// ```
pub fn from_fns(draw: impl Fn(f64) -> f64, log_density: impl Fn(f64) -> f64) -> impl Law {
    FromFns { draw, log_density }
}

struct FromFns<D, L> {
    draw: D,
    log_density: L,
}

impl<D: Fn(f64) -> f64, L: Fn(f64) -> f64> Law for FromFns<D, L> {
    fn dimension(&self) -> usize {
        1
    }

    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        value.fill(uniforms.first().map_or(f64::NAN, |&u| (self.draw)(u)));
    }

    fn log_density(&self, value: &[f64]) -> f64 {
        value.first().map_or(f64::NAN, |&x| (self.log_density)(x))
    }
}
