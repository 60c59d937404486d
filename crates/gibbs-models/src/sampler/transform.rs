use std::array::from_fn;

use inverse_cdf::elementary;

use crate::{LANES, Lanes};

/// Below this, subtracting 1 from an exponential would cost too many digits.
const LEAST_RATE: f64 = 1e-4;

/// How a parameter follows from its working scale, on which it has no bounds.
///
/// Stein's identity fails at a bound, and a CDF is hard to interpolate there. So a sampler's normal
/// approximation and its scores belong to the working scale, while all results are on the parameter's own.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Transform {
    /// The two scales are the same.
    Identity,
    /// The parameter is positive, and its working scale is its logarithm.
    Exp,
    /// The parameter lies between −1 and 1, as a correlation does. It is the hyperbolic tangent of its working value.
    Tanh,
    /// The parameter is positive, and is `scale`·((1 + eʷ)^`power` − 1) at the working value w. That is like a logarithm
    /// far above the scale, but it draws in the long tail that a logarithm has if 0 is plausible. Both numbers must be positive.
    Ramp {
        /// Below about this, the parameter is near linear in its working value, until it comes close to 0.
        scale: f64,
        /// A smaller one makes the bend at 0 sharper.
        power: f64,
    },
}

impl Transform {
    /// Returns the parameter at a `working` value, and its derivative there.
    #[inline]
    pub fn at(self, working: f64) -> [f64; 2] {
        match self {
            Self::Identity => [working, 1.0],
            Self::Exp => [working.exp(); 2],
            Self::Tanh => [working.tanh(), working.cosh().powi(-2)],
            Self::Ramp { scale, power } => {
                let rise = (power * (working.max(0.0) + (-working.abs()).exp().ln_1p())).exp_m1();
                [scale * rise, scale * power * (1.0 + rise) / (1.0 + (-working).exp())]
            }
        }
    }

    /// Returns the working value of a `parameter`. It is infinite at a bound and beyond.
    #[inline]
    pub fn inverse(self, parameter: f64) -> f64 {
        match self {
            Self::Identity => parameter,
            Self::Exp => parameter.max(0.0).ln(),
            Self::Tanh => parameter.clamp(-1.0, 1.0).atanh(),
            Self::Ramp { scale, power } => {
                let soft = (parameter.max(0.0) / scale).ln_1p() / power;
                soft + (-(-soft).exp_m1()).ln()
            }
        }
    }

    /// Returns the parameter at the working value `centre + scale·x`, standardized so that it is near x while
    /// x is small: less its value at the centre, and divided by `scale` times its derivative there.
    #[inline]
    pub fn standardized(self, [centre, scale]: [f64; 2], x: Lanes) -> Lanes {
        match self {
            Self::Identity => x,
            Self::Exp => growth(scale, x),
            Self::Tanh => {
                let (rise, bend) =
                    (growth(2.0 * scale, x), 2.0 * scale / (1.0 + (-2.0 * centre).exp()));
                from_fn(|lane| rise[lane] / (1.0 + bend * rise[lane]))
            }
            Self::Ramp { power, .. } => {
                let soft = softplus(from_fn(|lane| centre + scale * x[lane]));
                let at_centre = centre.max(0.0) + (-centre.abs()).exp().ln_1p();
                let (rise, factor) = (
                    growth(power, soft.map(|it| it - at_centre)),
                    (at_centre - centre).exp() / scale,
                );
                rise.map(|it| it * factor)
            }
        }
    }
}

/// (exp(rate·x) − 1)/rate.
#[inline]
fn growth(rate: f64, x: Lanes) -> Lanes {
    let (exponents, mut powers) = (from_fn::<_, LANES, _>(|lane| rate * x[lane]), x);
    if rate < LEAST_RATE || elementary::exp(&exponents, &mut powers).is_err() {
        return exponents.map(|it| it.exp_m1() / rate);
    }
    from_fn(|lane| (powers[lane] - 1.0) / rate)
}

/// ln(1 + eˣ).
#[inline]
fn softplus(x: Lanes) -> Lanes {
    let (mut small, mut logs) = (x, x);
    let found = elementary::exp(&x.map(|it| -it.abs()), &mut small)
        .and_then(|()| elementary::ln_1p(&small, &mut logs));
    found.map_or([f64::NAN; LANES], |()| from_fn(|lane| x[lane].max(0.0) + logs[lane]))
}
