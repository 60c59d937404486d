//! What a run gave, and the statistics that several experiments take from it.

use std::collections::BTreeMap;
use std::ops::Index;

use serde::{Deserialize, Serialize};

use super::Job;
use crate::measured::Measured;
use crate::models::Exact;
use crate::reproduce::sizes::POOLED_REPLICATES;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// Each replicate's estimates.
    pub replicates: Vec<Vec<f64>>,
    /// The number of pairs that met at each time.
    pub meeting_times: BTreeMap<u64, u64>,
    pub sweeps: u64,
    pub seconds: f64,
}

impl Outcome {
    pub(super) fn merged(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.replicates.extend(part.replicates);
            for (time, pairs) in part.meeting_times {
                *whole.meeting_times.entry(time).or_default() += pairs;
            }
            whole.sweeps += part.sweeps;
            whole.seconds += part.seconds;
        }
        whole
    }

    pub fn count(&self) -> u64 {
        self.replicates.len() as u64
    }

    pub fn column(&self, output: usize) -> Vec<f64> {
        self.replicates.iter().map(|values| values[output]).collect()
    }

    pub fn means(&self) -> Vec<f64> {
        (0..self.replicates[0].len()).map(|j| Measured::mean(&self.column(j)).value).collect()
    }

    /// The first half of each replicate's outputs, and the second.
    pub fn halves(&self) -> [Self; 2] {
        [0, 1].map(|half| {
            let part =
                |values: &Vec<f64>| values[half * values.len() / 2..][..values.len() / 2].to_vec();
            Self { replicates: self.replicates.iter().map(part).collect(), ..self.clone() }
        })
    }

    /// The replicates in successive groups. Those left over are dropped.
    pub fn groups(&self, size: u64) -> impl Iterator<Item = Self> {
        let group =
            |replicates: &[Vec<f64>]| Self { replicates: replicates.to_vec(), ..Self::default() };
        self.replicates.chunks_exact(size as usize).map(group)
    }

    /// The mean squared distance of a replicate from `centre`.
    pub fn mean_square_about(&self, centre: &[f64]) -> Measured {
        let square =
            |values: &Vec<f64>| values.iter().zip(centre).map(|(x, c)| (x - c).powi(2)).sum();
        Measured::mean(&self.replicates.iter().map(square).collect::<Vec<f64>>())
    }

    /// The variance of one replicate, summed over the outputs.
    pub fn total_variance(&self) -> Measured {
        let count = self.count() as f64;
        self.mean_square_about(&self.means()) * (count / (count - 1.0))
    }

    /// The paper's total RMSE.
    pub fn rmse(&self) -> Measured {
        self.pooled_error(self.total_variance())
    }

    pub fn component_rmse(&self, output: usize) -> Measured {
        let replicates = self.column(output).into_iter().map(|value| vec![value]).collect();
        Self { replicates, ..Self::default() }.rmse()
    }

    /// The error of the paper's pooled estimate, if one replicate has this mean square.
    pub fn pooled_error(&self, mean_square: Measured) -> Measured {
        let pooled = mean_square * (POOLED_REPLICATES as f64).recip();
        pooled.sqrt().with_sizes(self.count(), POOLED_REPLICATES)
    }

    /// The largest gap between a pooled mean and its exact value, in combined standard errors.
    pub fn worst_score(&self, exact: &[Exact]) -> f64 {
        let gaps = exact.iter().enumerate().map(|(j, exact)| {
            Measured::mean(&self.column(j)) - Measured::new(exact.mean, exact.mean_error)
        });
        gaps.map(|gap| gap.value.abs() / gap.error).fold(0.0, f64::max)
    }

    /// The pairs whose correction is not zero.
    pub fn corrected_pairs(&self, burn_in: u64) -> u64 {
        self.meeting_times.range(burn_in + 2..).map(|(_, pairs)| pairs).sum()
    }

    /// Every pair's meeting time, in increasing order.
    pub fn sorted_meeting_times(&self) -> Vec<f64> {
        let repeat =
            |(&time, &pairs): (&u64, &u64)| std::iter::repeat_n(time as f64, pairs as usize);
        self.meeting_times.iter().flat_map(repeat).collect()
    }

    pub fn seconds_per_replicate(&self) -> f64 {
        self.seconds / self.count() as f64
    }

    pub fn sweeps_per_replicate(&self) -> f64 {
        self.sweeps as f64 / self.count() as f64
    }
}

/// The outcomes of one experiment's jobs.
pub(crate) struct Results(BTreeMap<String, Outcome>);

impl FromIterator<(Job, Outcome)> for Results {
    fn from_iter<I: IntoIterator<Item = (Job, Outcome)>>(outcomes: I) -> Self {
        Self(outcomes.into_iter().map(|(job, outcome)| (job.name(), outcome)).collect())
    }
}

impl Index<Job> for Results {
    type Output = Outcome;

    fn index(&self, job: Job) -> &Outcome {
        &self.0[&job.name()]
    }
}

#[cfg(test)]
mod tests {
    use cud_drivers::Stream;
    use inverse_cdf::normal;

    use super::*;

    /// Normal outputs with sds 3 and 4 give an RMSE of 5/√100. The variance of a replicate's
    /// squared distance is 2(3⁴ + 4⁴), so from 100 replicates the RMSE has a standard error of 0.026.
    #[test]
    fn the_rmse_and_its_error_match_closed_forms() {
        let mut stream = Stream::new(1, 0, 0, 0);
        let mut draw = |mean: f64, sd: f64| mean + sd * normal::quantile(stream.uniform());
        let replicates = (0..40_000).map(|_| vec![draw(1e6, 3.0), draw(-2.0, 4.0)]).collect();
        let outcome = Outcome { replicates, ..Outcome::default() };
        for (rmse, exact) in [(outcome.rmse(), 0.5), (outcome.component_rmse(1), 0.4)] {
            assert!((rmse.value - exact).abs() < 4.0 * rmse.error, "{rmse}");
        }
        // An error estimated from 40,000 squares has a relative standard error of 0.9%. We allow 4.
        let exact_error = 0.5 * 0.5 * (674.0_f64 / 100.0).sqrt() / 25.0;
        assert!((outcome.rmse().paper_error / exact_error - 1.0).abs() < 0.036);
    }
}
