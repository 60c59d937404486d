use crate::error::check_length;
use crate::{Coupling, Error, Family, Law, Leader, Spare};

/// The maximal coupling with independent residuals (Jacob, O'Leary and Atchadé, JRSS B 82, 2020).
///
/// With p the leader's density and q the follower's, the follower takes the leader's value x with
/// probability min(1, q(x)/p(x)). Otherwise it draws from what is left of q, by rejection.
///
/// That costs one extra draw on average. But the loop is entered with probability TV and then
/// lasts 1/TV rounds, so its cap must be high: a correct pair of laws passes a cap of C with
/// probability at most 1/(eC).
///
/// It fails with [`Error::Incomparable`] or [`Error::TooManyAttempts`].
#[derive(Debug, Clone)]
pub struct Maximal {
    max_attempts: u64,
    uniforms: Vec<f64>,
}

impl Default for Maximal {
    fn default() -> Self {
        Self::new()
    }
}

impl Maximal {
    /// Makes a coupling with a cap of 2²⁸ attempts.
    pub fn new() -> Self {
        Self { max_attempts: 1 << 28, uniforms: Vec::new() }
    }

    /// Sets the cap on the rejection loop.
    #[must_use]
    pub fn with_max_attempts(self, max_attempts: u64) -> Self {
        Self { max_attempts, ..self }
    }

    /// Couples each coordinate of two vectors on its own, and returns how many are equal.
    ///
    /// The leader drew `leader_values` under `leader_parameters`. The follower's draws, under
    /// `parameters`, go to `values`.
    ///
    /// # Errors
    /// It fails with [`Error::LengthMismatch`], [`Error::Incomparable`] and
    /// [`Error::TooManyAttempts`].
    pub fn couple_each(
        &self,
        family: &(impl Family + ?Sized),
        leader_parameters: &[f64],
        leader_values: &[f64],
        parameters: &[f64],
        values: &mut [f64],
        spare: Spare<'_>,
    ) -> Result<usize, Error> {
        for slice in [leader_parameters, leader_values, parameters] {
            check_length(values.len(), slice)?;
        }
        let mut equal = 0;
        for (index, value) in values.iter_mut().enumerate() {
            let (theirs, ours, x) =
                (leader_parameters[index], parameters[index], leader_values[index]);
            if theirs == ours
                || accepts(family.log_density(ours, x) - family.log_density(theirs, x), spare)?
            {
                *value = x;
                equal += 1;
            } else {
                *value = self.draw_residual(family, theirs, ours, spare)?;
            }
        }
        Ok(equal)
    }

    fn draw_residual(
        &self,
        family: &(impl Family + ?Sized),
        theirs: f64,
        ours: f64,
        spare: Spare<'_>,
    ) -> Result<f64, Error> {
        // Several are usually needed, and a vectorized family makes them for the price of one.
        const CANDIDATES: usize = 8;
        let mut candidates = [0.0; CANDIDATES];
        for _ in 0..self.max_attempts.div_ceil(CANDIDATES as u64) {
            family.draw(&[ours; CANDIDATES], &[(); CANDIDATES].map(|()| spare()), &mut candidates);
            for y in candidates {
                if !accepts(family.log_density(theirs, y) - family.log_density(ours, y), spare)? {
                    return Ok(y);
                }
            }
        }
        Err(Error::TooManyAttempts(self.max_attempts))
    }
}

impl<L: Law + ?Sized> Coupling<L> for Maximal {
    fn couple(
        &mut self,
        leader: Leader<'_, L>,
        law: &L,
        value: &mut [f64],
        spare: Spare<'_>,
    ) -> Result<bool, Error> {
        leader.check_follower(law, value)?;
        self.uniforms.resize(law.uniform_count(), 0.0);
        if accepts(
            law.log_density(leader.value()) - leader.law().log_density(leader.value()),
            spare,
        )? {
            value.copy_from_slice(leader.value());
            return Ok(true);
        }
        for _ in 0..self.max_attempts {
            self.uniforms.fill_with(&mut *spare);
            law.draw(&self.uniforms, value);
            if !accepts(leader.law().log_density(value) - law.log_density(value), spare)? {
                return Ok(false);
            }
        }
        Err(Error::TooManyAttempts(self.max_attempts))
    }
}

/// True with probability min(1, exp(`log_ratio`)).
pub(crate) fn accepts(log_ratio: f64, spare: Spare<'_>) -> Result<bool, Error> {
    if log_ratio.is_nan() {
        return Err(Error::Incomparable);
    }
    Ok(log_ratio >= 0.0 || spare().ln() <= log_ratio)
}
