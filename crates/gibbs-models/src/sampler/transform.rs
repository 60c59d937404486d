/// How a parameter follows from its working scale, on which it has no bounds.
///
/// Stein's identity fails at a bound, and a CDF is hard to interpolate there. So a sampler's normal
/// approximation and its scores belong to the working scale, while all results are on the parameter's own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transform {
    /// The two scales are the same.
    Identity,
    /// The parameter is positive, and its working scale is its logarithm.
    Exp,
    /// The parameter lies between −1 and 1, as a correlation does. It is the hyperbolic tangent of its working value.
    Tanh,
}

impl Transform {
    /// Returns the parameter at a `working` value, and its derivative there.
    #[inline]
    pub fn at(self, working: f64) -> [f64; 2] {
        match self {
            Self::Identity => [working, 1.0],
            Self::Exp => [working.exp(); 2],
            Self::Tanh => [working.tanh(), working.cosh().powi(-2)],
        }
    }

    /// Returns the working value of a `parameter`. It is infinite at a bound and beyond.
    #[inline]
    pub fn inverse(self, parameter: f64) -> f64 {
        match self {
            Self::Identity => parameter,
            Self::Exp => parameter.max(0.0).ln(),
            Self::Tanh => parameter.clamp(-1.0, 1.0).atanh(),
        }
    }

    /// Returns the parameter at the working value `centre + scale·x`, standardized so that it is near x while
    /// x is small: less its value at the centre, and divided by `scale` times its derivative there.
    #[inline]
    pub fn standardized(self, [centre, scale]: [f64; 2], x: f64) -> f64 {
        match self {
            Self::Identity => x,
            Self::Exp => (scale * x).exp_m1() / scale,
            Self::Tanh => {
                (scale * x).sinh() * centre.cosh() / (scale * (centre + scale * x).cosh())
            }
        }
    }
}
