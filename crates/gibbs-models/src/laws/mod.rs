//! Ready-made conditional laws for a [`Gibbs`](crate::Gibbs) sampler.
//!
//! Each draws by inversion, one uniform to a coordinate, and has a normalized log density. For any
//! other law, use [`from_fns`] or implement [`Law`].
//!
//! ```
//! use gibbs_models::laws::{Gamma, Law};
//!
//! let (law, mut median) = (Gamma::new(1.0, 2.0)?, [0.0]);
//! law.draw(&[0.5], &mut median);
//! assert!((median[0] - 2_f64.ln() / 2.0).abs() < 1e-12);
//! # Ok::<(), gibbs_models::laws::LawError>(())
//! ```

/// Implements [`Law`] for a type with the methods `quantile` and `log_density_at`.
macro_rules! scalar_law {
    ($($law:ty),+) => {$(
        impl $crate::laws::Law for $law {
            fn dimension(&self) -> usize {
                1
            }

            fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
                value.fill(uniforms.first().map_or(f64::NAN, |&u| self.quantile(u)));
            }

            fn log_density(&self, value: &[f64]) -> f64 {
                value.first().map_or(f64::NAN, |&x| self.log_density_at(x))
            }
        }
    )+};
}

mod beta;
mod categorical;
mod custom;
mod error;
mod multivariate_normal;
mod normal;
mod positive;

pub use coupling::Law;

pub use self::beta::Beta;
pub use self::categorical::Categorical;
pub use self::custom::from_fns;
pub use self::error::LawError;
pub use self::multivariate_normal::MultivariateNormal;
pub use self::normal::{Normal, TruncatedNormal};
pub use self::positive::{Gamma, InverseGamma, InverseGaussian, PolyaGamma};
