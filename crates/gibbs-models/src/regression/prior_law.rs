//! Priors on positive parameters.

use std::array::from_fn;

use inverse_cdf::elementary::{exp, ln_1p};

use crate::{LANES, Lanes, ModelError};

/// The prior of an sd, a variance or a dispersion. A law that reaches below 0 is cut off there.
///
/// Locations must lie within ±10¹⁰⁰, and all other numbers between 10⁻¹⁰⁰ and 10¹⁰⁰.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's density names its fields")]
pub enum PriorLaw {
    /// The density is constant. It is for the caller to know that the posterior is proper.
    Flat,
    /// The density is proportional to exp(−z²/2), with z = (x − location)/scale.
    Normal { location: f64, scale: f64 },
    /// The density is proportional to (1 + z²/degrees)^(−(degrees + 1)/2), with the same z.
    StudentT { degrees: f64, location: f64, scale: f64 },
    /// The density is proportional to exp(−rate·x).
    Exponential { rate: f64 },
    /// The density is proportional to x^(shape − 1)·exp(−rate·x).
    Gamma { shape: f64, rate: f64 },
    /// The density is proportional to x^(−shape − 1)·exp(−scale/x).
    InverseGamma { shape: f64, scale: f64 },
    /// The logarithm of x is normal.
    LogNormal { location: f64, scale: f64 },
}

impl PriorLaw {
    /// Checks its numbers.
    ///
    /// # Errors
    /// It fails with [`ModelError::InvalidPrior`].
    pub fn check(self) -> Result<(), ModelError> {
        let (location, sizes) = match self {
            Self::Flat => return Ok(()),
            Self::Normal { location, scale } | Self::LogNormal { location, scale } => {
                (location, [scale; 2])
            }
            Self::StudentT { degrees, location, scale } => (location, [degrees, scale]),
            Self::Exponential { rate } => (0.0, [rate; 2]),
            Self::Gamma { shape, rate: size } | Self::InverseGamma { shape, scale: size } => {
                (0.0, [shape, size])
            }
        };
        let is_sound = location.abs() <= 1e100 && sizes.into_iter().all(is_moderate_size);
        is_sound.then_some(()).ok_or(ModelError::InvalidPrior(
            "a location must be within ±1e100, and any other number between 1e-100 and 1e100",
        ))
    }

    /// Returns the log density at `value` up to a constant, and then its derivative in `log`, the logarithm of the value.
    pub fn log_density(self, value: Lanes, log: Lanes) -> [Lanes; 2] {
        let standardized = |x: Lanes, location: f64, scale: f64| x.map(|x| (x - location) / scale);
        match self {
            Self::Flat => [[0.0; LANES]; 2],
            Self::Normal { location, scale } => {
                let z = standardized(value, location, scale);
                [z.map(|z| -0.5 * z * z), from_fn(|lane| -z[lane] * value[lane] / scale)]
            }
            Self::StudentT { degrees, location, scale } => {
                let z = standardized(value, location, scale);
                let logs = at_lanes(ln_1p, z.map(|z| z * z / degrees));
                let slope = z.map(|z| -(degrees + 1.0) * z / (degrees + z * z));
                [
                    logs.map(|it| -0.5 * (degrees + 1.0) * it),
                    from_fn(|lane| slope[lane] * value[lane] / scale),
                ]
            }
            Self::Exponential { rate } => [value.map(|x| -rate * x); 2],
            Self::Gamma { shape, rate } => {
                let level = from_fn(|lane| (shape - 1.0) * log[lane] - rate * value[lane]);
                [level, value.map(|x| shape - 1.0 - rate * x)]
            }
            Self::InverseGamma { shape, scale } => {
                let ratio = value.map(|x| scale / x);
                let level = from_fn(|lane| -(shape + 1.0) * log[lane] - ratio[lane]);
                [level, ratio.map(|it| it - shape - 1.0)]
            }
            Self::LogNormal { location, scale } => {
                let z = standardized(log, location, scale);
                [from_fn(|lane| -log[lane] - 0.5 * z[lane] * z[lane]), z.map(|z| -1.0 - z / scale)]
            }
        }
    }

    /// Returns a value in the bulk of the law. It is infinite for a flat one.
    pub fn typical(self) -> f64 {
        match self {
            Self::Flat => f64::INFINITY,
            Self::Normal { location, scale } | Self::StudentT { location, scale, .. } => {
                location.max(0.0) + scale
            }
            Self::Exponential { rate } => rate.recip(),
            Self::Gamma { shape, rate } => shape / rate,
            Self::InverseGamma { shape, scale } => scale / shape,
            Self::LogNormal { location, .. } => location.clamp(-230.0, 230.0).exp(),
        }
    }
}

/// With a little room, since the reciprocal of a bound may round past the other.
fn is_moderate_size(size: f64) -> bool {
    (0.999e-100..=1.001e100).contains(&size)
}

fn at_lanes(
    function: fn(&[f64], &mut [f64]) -> Result<(), inverse_cdf::Error>,
    values: Lanes,
) -> Lanes {
    let mut out = values;
    function(&values, &mut out).map_or([f64::NAN; LANES], |()| out)
}

/// The prior of a *spread*, which is a residual variance or a dispersion.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SpreadPrior {
    /// The spread itself has this law.
    Itself(PriorLaw),
    /// Its square root has this law. That is how a prior on a residual sd is given.
    Root(PriorLaw),
}

impl SpreadPrior {
    /// Returns the law, and the power of the spread that has it.
    pub fn parts(self) -> (PriorLaw, f64) {
        match self {
            Self::Itself(law) => (law, 1.0),
            Self::Root(law) => (law, 0.5),
        }
    }

    /// Returns the log density of the spread's logarithm at `log_spread`, up to a constant, and then its derivative.
    pub fn log_density(self, log_spread: Lanes) -> [Lanes; 2] {
        let (law, power) = self.parts();
        let log = log_spread.map(|it| power * it);
        let [level, slope] = law.log_density(at_lanes(exp, log), log);
        [from_fn(|lane| level[lane] + log[lane]), slope.map(|it| power * (it + 1.0))]
    }
}
