//! Tests for a law or a sampler from outside this crate.

mod conditionals;
mod density;
mod effort;
mod fault;
mod marginals;
mod moves;
mod pairs;
mod statistics;
mod uniforms;

use self::effort::Effort;
pub use self::fault::{Fault, FaultKind};
use self::uniforms::Uniforms;
use crate::laws::Law;
use crate::{Gibbs, Sampler, State};

/// Finds the mistakes that bias an estimate without showing in its error bar. Call it from a test.
///
/// The checks are seeded, and most are statistical. A sound sampler fails less than once in 10⁵
/// seeds. With the default draws, they find an sd that is a tenth off, or a CDF that is off by 0.03.
/// They look only at states that a few chains visit, so a pass is evidence and not proof.
///
/// ```
/// use gibbs_models::{Checker, FaultKind, laws};
///
/// // The draw takes 2 for a scale, and the density takes it for a rate.
/// let exponential = laws::from_fns(|u| -2.0 * u.ln(), |x| -2.0 * x);
/// let fault = Checker::new().law(&exponential).unwrap_err();
/// assert_eq!(fault.kind(), FaultKind::DensityMismatch);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Checker(Effort);

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl Checker {
    /// Makes a checker with the seed 0. It takes 40,000 draws for each comparison, and gives chains
    /// 10,000 steps to meet.
    pub fn new() -> Self {
        Self(Effort { seed: 0, draws: 40_000, max_meeting_time: 10_000 })
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self(Effort { seed, ..self.0 })
    }

    /// Sets the draws, within 1,000 to 10⁶. Four times as many find faults half as large. Checking a
    /// sampler takes the time of about 20 sweeps for each.
    pub fn draws(self, draws: usize) -> Self {
        Self(Effort { draws: draws.clamp(1000, 1_000_000), ..self.0 })
    }

    /// Sets the step at which chains that are still apart become a fault.
    pub fn max_meeting_time(self, max_meeting_time: u64) -> Self {
        Self(Effort { max_meeting_time, ..self.0 })
    }

    /// Checks that the log density is that of the draw, up to a constant. The law may be discrete or
    /// continuous, in any dimension. If a coordinate is both, only its atoms are checked.
    ///
    /// # Errors
    /// It fails with [`FaultKind::DensityMismatch`], [`FaultKind::HiddenInput`] and
    /// [`FaultKind::Failed`].
    pub fn law(&self, law: &impl Law) -> Result<(), Fault> {
        density::check_shape(law, self.0.draws, &mut Uniforms::new(self.0.seed))
    }

    /// Checks any sampler's coupling: that chains meet, stay together, and each move as they would
    /// alone. Of a state longer than 32, only that many numbers are compared, and as many parameters.
    ///
    /// # Errors
    /// It fails with [`FaultKind::MarginalChanged`], [`FaultKind::ChainsPart`],
    /// [`FaultKind::ChainsDoNotMeet`], [`FaultKind::HiddenInput`] and [`FaultKind::Failed`].
    pub fn sampler(&self, sampler: &impl Sampler) -> Result<(), Fault> {
        pairs::check(&self.0, sampler, &|index| format!("element {index} of the state"))
    }

    /// Checks the [law](Self::law) of each update at a few states, that it is normalized alike at all
    /// of them, and then the [sampler](Self::sampler). Of an `update_each`, three elements are checked.
    ///
    /// # Errors
    /// It fails as those two, and [`FaultKind::NotNormalized`].
    pub fn gibbs(&self, sampler: &Gibbs<'_>) -> Result<(), Fault> {
        conditionals::check_laws(&self.0, sampler)?;
        pairs::check(&self.0, sampler, &|index| format!("`{}`", sampler.name_at(index)))
    }

    /// Checks that each update's law is the full conditional of `log_joint`, the model's log density
    /// up to a constant. This finds slips in a derivation, to six digits. It does not suit an update
    /// from which some variable has been integrated out.
    ///
    /// # Errors
    /// It fails with [`FaultKind::WrongConditional`] and [`FaultKind::Failed`].
    pub fn joint(
        &self,
        sampler: &Gibbs<'_>,
        log_joint: impl Fn(State<'_>) -> f64,
    ) -> Result<(), Fault> {
        conditionals::check_joint(&self.0, sampler, &log_joint)
    }
}
