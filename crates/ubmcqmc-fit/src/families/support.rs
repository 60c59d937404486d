/// The values that an observation can take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Support {
    Real,
    Positive,
    /// Strictly between 0 and 1.
    UnitInterval,
    Counts,
    /// From none to all of a row's trials. The mean response is that of one trial.
    Successes,
    /// Ordered ones, numbered from 0. The means are the probabilities of being at most each but the last.
    Categories,
}

impl Support {
    pub(crate) fn is_discrete(self) -> bool {
        match self {
            Self::Real | Self::Positive | Self::UnitInterval => false,
            Self::Counts | Self::Successes | Self::Categories => true,
        }
    }

    /// Whether an observation stays possible as its linear predictor falls without bound, and as it rises. `top` is the
    /// row's trials, or the last category.
    pub(crate) fn open_ends(self, y: f64, top: f64) -> [bool; 2] {
        match self {
            Self::Real | Self::Positive | Self::UnitInterval => [false; 2],
            Self::Counts => [y == 0.0, false],
            Self::Successes | Self::Categories => [y == 0.0, y == top],
        }
    }

    /// A scale on which a law is nearer to normal.
    pub(crate) fn straight(self, y: f64, trials: f64) -> f64 {
        match self {
            Self::Real | Self::Categories => y,
            Self::Positive => y.clamp(f64::MIN_POSITIVE, f64::MAX).ln(),
            Self::UnitInterval => {
                let y = y.clamp(f64::MIN_POSITIVE, 1.0_f64.next_down());
                (y / (1.0 - y)).ln()
            }
            Self::Counts => y.ln_1p(),
            Self::Successes => ((y + 1.0) / (trials + 1.0 - y)).ln(),
        }
    }

    /// The inverse of [`straight`](Self::straight).
    pub(crate) fn bent(self, straight: f64, trials: f64) -> f64 {
        match self {
            Self::Real | Self::Categories => straight,
            Self::Positive => straight.min(700.0).exp(),
            Self::UnitInterval => (1.0 + (-straight).exp()).recip(),
            Self::Counts => straight.min(200.0).exp_m1(),
            Self::Successes => (trials + 2.0) / (1.0 + (-straight).exp()) - 1.0,
        }
    }
}
