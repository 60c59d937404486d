use crate::{CommonRandomNumbers, Coupling, Distance, Error, Law, Leader, Spare};

/// Common random numbers while two laws are far apart, and a coupling that can meet once they are
/// near (after Biswas, Bhattacharya, Jacob and Johndrow, JRSS B 84, 2022).
///
/// A failed attempt to meet throws the chains apart, so it pays to wait until success is likely.
/// The choice looks at the laws alone, never at the draws, which keeps both marginals.
///
/// It fails as the near coupling does, and with [`Error::Incomparable`] for a NaN distance.
#[derive(Debug, Clone)]
pub struct TwoScale<C> {
    threshold: f64,
    near: C,
}

impl<C> TwoScale<C> {
    /// Uses `near` for laws at a [`Distance`] of up to 0.3, where normal laws meet 88% of the time.
    pub fn new(near: C) -> Self {
        Self { threshold: 0.3, near }
    }

    /// Sets the largest distance that counts as near.
    ///
    /// # Errors
    /// It fails with [`Error::InvalidThreshold`] unless it is positive.
    pub fn with_threshold(self, threshold: f64) -> Result<Self, Error> {
        if threshold > 0.0 {
            Ok(Self { threshold, ..self })
        } else {
            Err(Error::InvalidThreshold(threshold))
        }
    }
}

impl<L: Law + Distance + ?Sized, C: Coupling<L>> Coupling<L> for TwoScale<C> {
    fn couple(
        &mut self,
        leader: Leader<'_, L>,
        law: &L,
        value: &mut [f64],
        spare: Spare<'_>,
    ) -> Result<bool, Error> {
        leader.check_follower(law, value)?;
        let distance = leader.law().distance(law);
        if distance.is_nan() {
            Err(Error::Incomparable)
        } else if distance > self.threshold {
            CommonRandomNumbers.couple(leader, law, value, spare)
        } else {
            self.near.couple(leader, law, value, spare)
        }
    }
}
