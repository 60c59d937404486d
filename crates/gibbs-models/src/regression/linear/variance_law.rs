use coupling::{Distance, Law};
use inverse_cdf::gamma::Gamma;

/// The inverse gamma law of σ² given the coefficients. Both chains share its shape.
pub(super) struct VarianceLaw<'a> {
    pub(super) gamma: &'a Gamma,
    pub(super) scale: f64,
}

impl Law for VarianceLaw<'_> {
    fn dimension(&self) -> usize {
        1
    }

    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        value[0] =
            self.gamma.quantiles(uniforms, value).map_or(f64::NAN, |()| self.scale / value[0]);
    }

    fn log_density(&self, value: &[f64]) -> f64 {
        let gamma = self.scale / value[0];
        self.gamma.shape() * gamma.ln() - gamma
    }
}

impl Distance for VarianceLaw<'_> {
    fn distance(&self, other: &Self) -> f64 {
        self.gamma.shape().sqrt() * (self.scale / other.scale).ln().abs()
    }
}
