//! What a reader should know about a result.

use model_frame::Frame;
use ubmcqmc_estimator::{MeetingTimes, Moments, Plan, Tolerance};

use crate::terminal;

/// Each warning is printed as soon as it is known, and kept for the report.
#[derive(Debug, Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    fn add(&mut self, warning: String) {
        terminal::say("warning", &warning);
        self.0.push(warning);
    }

    pub fn check_frame(&mut self, frame: &Frame) {
        for [first, second] in frame.similar_levels() {
            self.add(format!("`{first}` and `{second}` look alike but count as two levels; if they are one, spell them the same"));
        }
        if frame.dropped_rows() > 0 {
            let counts: Vec<String> =
                frame.missing().iter().map(|(name, count)| format!("`{name}` ({count})")).collect();
            let (dropped, total) =
                (frame.dropped_rows(), frame.dropped_rows() + frame.lines().len());
            self.add(format!(
                "dropped {dropped} of {total} rows for missing values in {}",
                counts.join(", ")
            ));
        }
    }

    /// The error of an estimated sd needs a finite fourth moment.
    pub fn check_variance_tail(&mut self, tail_index: f64) {
        if tail_index <= 4.0 {
            self.add("with so few rows, sigma2 has too heavy a tail for the mcse of its sd to be reliable; a larger shape in --variance-prior lightens it".to_owned());
        }
    }

    pub fn check_plan(&mut self, plan: &Plan) {
        if !plan.is_unbiased() {
            self.add(format!(
                "the sequential scheme has a bias of order 1/N (N = {}) that the mcse does not include; --scheme ensemble has none",
                plan.points()
            ));
        }
    }

    pub fn check_meetings(&mut self, plan: &Plan, times: &MeetingTimes) {
        if times.quantile(0.95) > plan.burn_in() + 1 {
            self.add(format!(
                "over 5% of the pairs of chains met after the burn-in, which makes the errors large and their estimates unsteady; try --burn-in {}",
                times.suggested_burn_in()
            ));
        }
    }

    pub fn check_tolerance(&mut self, tolerance: Tolerance, moments: &Moments) {
        if !tolerance.is_met_by(moments) {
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
