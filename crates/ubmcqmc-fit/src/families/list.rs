use super::ObservationLaw;

/// Each entry is a variant, its name, any other names, and its law.
macro_rules! families {
    ($($(#[$doc:meta])* $variant:ident, $name:literal $(| $alias:literal)* => $law:expr;)*) => {
        /// A kind of regression.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Family {
            $($(#[$doc])* $variant,)*
        }

        impl Family {
            /// Every family that this release can fit.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Returns the name that reports use, such as `logistic`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// Returns the other names that it is parsed from, such as `logit`.
            pub fn aliases(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$($alias),*],)* }
            }

            pub(crate) fn law(self) -> &'static dyn ObservationLaw {
                match self { $(Self::$variant => &$law,)* }
            }
        }
    };
}

families! {
    /// The response is normal around the linear predictor.
    Linear, "linear" | "gaussian" => super::normal::Normal;
    /// The probability of an event is the normal CDF of the linear predictor.
    Probit, "probit" => super::binomial::Binomial::Probit;
    /// The log odds of an event are the linear predictor.
    Logistic, "logistic" | "logit" | "binomial" | "bernoulli" => super::binomial::Binomial::Logit;
    /// The response is a Poisson count, and the logarithm of its mean is the linear predictor.
    Poisson, "poisson" => super::poisson::Poisson;
    /// The same, but a count with the mean μ has the variance μ + αμ². The parameter `dispersion` is α.
    NegativeBinomial, "negative-binomial" | "negbin" | "negative_binomial" | "negativebinomial" | "negbinomial" => super::negative_binomial::NegativeBinomial;
    /// The response is one of several ordered categories. The log odds that it is at most the k-th are
    /// a cut point less the linear predictor.
    Ordinal, "ordinal" | "ordered" | "cumulative" => super::ordinal::Ordinal;
    /// The logarithm of the response is normal around the linear predictor.
    Lognormal, "lognormal" | "log-normal" => super::lognormal::Lognormal;
    /// The response is positive. The logarithm of its mean μ is the linear predictor, and its variance is αμ².
    Gamma, "gamma" | "Gamma" => super::gamma::Gamma;
    /// The response lies between 0 and 1. The log odds of its mean μ are the linear predictor, and its variance is
    /// μ(1 − μ)·α/(1 + α).
    Beta, "beta" => super::beta::Beta;
}
