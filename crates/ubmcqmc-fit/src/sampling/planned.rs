use ubmcqmc_estimator::{Moments, Plan, Tolerance};

use super::Chain;
use crate::Setting;
use crate::messages::Notes;

/// A plan, with how it came about.
#[derive(Debug, Clone)]
pub(crate) struct Planned {
    pub(crate) plan: Plan,
    pub(crate) chain: Chain,
    pub(crate) tolerance: Option<Tolerance>,
    pub(crate) is_burn_in_given: bool,
    pub(crate) pilot_sweeps: u64,
    /// Expected, with predictions counted as the sweeps that would take as long.
    pub(crate) sweeps: f64,
    /// Of the run, if it is long enough to have been timed. No result depends on it.
    pub(crate) seconds: Option<f64>,
}

impl Planned {
    /// The replicates behind a result, if they are fewer than were planned.
    pub(crate) fn partial_replicates(&self, moments: &Moments) -> Option<u64> {
        Some(moments.means()[0].replicates() as u64).filter(|&it| it < self.plan.replicates())
    }

    /// Warns where a run fell short of its plan.
    pub(crate) fn check_run(&self, moments: &Moments, notes: &mut Notes<'_>) {
        let (times, whole) =
            (moments.diagnostics().meeting_times(), self.partial_replicates(moments));
        if let Some(whole) = whole {
            notes.warn(format!(
                "the job is unfinished, and this pools only the {whole} of its {} replicates that are whole. Chains that meet early finish first, so it can be biased; do not report it",
                self.plan.replicates()
            ));
        }
        if self.is_burn_in_given && times.quantile(0.95) > self.plan.burn_in() + times.lag() {
            notes.warn(message!(
                "over 5% of the pairs of chains met after the burn-in, which makes the errors large and their estimates unsteady; try ",
                Setting::BurnIn.set_to(times.suggested_burn_in())
            ));
        }
        if let Some(tolerance) =
            self.tolerance.filter(|it| !it.is_met_by(moments) && whole.is_none())
        {
            let (tolerance, error) = (tolerance.value(), moments.relative_error());
            let advice = match moments.doubt() {
                None => "The errors shown still hold; for smaller ones",
                Some(_) => {
                    "One replicate makes most of that error, so it is itself unsure; for a steadier one"
                }
            };
            notes.warn(message!(
                "the tolerance of {tolerance} was missed: the largest mcse_mean is {error:.2e} posterior sds. {advice}, lower ",
                Setting::Tolerance
            ));
        }
    }
}
