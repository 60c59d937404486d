//! What a reader should know about a result.

use model_frame::Frame;
use serde::{Deserialize, Serialize};
use ubmcqmc_estimator::{Moments, Plan};

use crate::planning::Planned;
use crate::terminal;

/// Each warning is printed as soon as it is known, and kept for the report.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Warnings(Vec<String>);

impl Warnings {
    pub fn add(&mut self, warning: String) {
        terminal::say("warning", &warning);
        self.0.push(warning);
    }

    pub fn print_again(&self) {
        self.0.iter().for_each(|warning| terminal::say("warning", warning));
    }

    pub fn check_frame(&mut self, frame: &Frame) {
        for [first, second] in frame.similar_levels() {
            self.add(format!("`{first}` and `{second}` look alike but count as two levels; if they are one, spell them the same"));
        }
        if frame.dropped_rows() > 0 {
            let (dropped, total) =
                (frame.dropped_rows(), frame.dropped_rows() + frame.lines().len());
            self.add(format!(
                "dropped {dropped} of {total} rows for missing values in {}",
                Self::count_list(frame.missing())
            ));
        }
    }

    /// Columns with their numbers of missing values.
    pub fn count_list(missing: &[(String, usize)]) -> String {
        missing
            .iter()
            .map(|(name, count)| format!("`{name}` ({count})"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn check_plan(&mut self, plan: &Plan) {
        if !plan.is_unbiased() {
            self.add(format!(
                "the sequential scheme has a bias of order 1/N (N = {}) that the mcse does not include; --scheme ensemble has none",
                plan.points()
            ));
        }
    }

    pub fn check_run(&mut self, planned: &Planned, moments: &Moments) {
        let times = moments.diagnostics().meeting_times();
        if planned.is_burn_in_given && times.quantile(0.95) > planned.plan.burn_in() + times.lag() {
            self.add(format!(
                "over 5% of the pairs of chains met after the burn-in, which makes the errors large and their estimates unsteady; try --burn-in {}",
                times.suggested_burn_in()
            ));
        }
        if let Some(tolerance) = planned
            .tolerance
            .filter(|it| !it.is_met_by(moments) && planned.whole_replicates.is_none())
        {
            self.add(format!(
                "the tolerance of {} was missed: the largest mcse_mean is {:.2e} posterior sds. The errors shown still hold; for smaller ones, lower --tolerance",
                tolerance.value(),
                moments.relative_error()
            ));
        }
    }

    pub fn into_list(self) -> Vec<String> {
        self.0
    }
}
