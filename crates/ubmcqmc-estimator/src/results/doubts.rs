//! Signs that a run has met something that its pilot did not.

use std::fmt;

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A replicate carries an error bar if it has over this share of the squared deviations.
const CARRYING_SHARE: f64 = 0.5;
/// Normal replicates must also stray so far in at most this share of runs.
const FALSE_ALARMS: f64 = 1e-4;

/// A reason to think that a run's error bars are too narrow. The estimates are still unbiased, but they rest on rare events.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// Some pairs of chains took far longer to meet than the pilot foresaw.
    #[non_exhaustive]
    LateMeeting {
        /// The run's longest meeting time.
        longest: u64,
        /// About the longest that the pilot foresaw among so many pairs.
        foreseen: u64,
    },
    /// One replicate lies so far from the others that it makes most of a mean's error bar.
    #[non_exhaustive]
    OneReplicate {
        /// Which parameter, from 0.
        parameter: usize,
        /// That replicate's share of the squared error.
        share: f64,
    },
}

impl Doubt {
    /// `values` are the replicates of one of so many `parameters`.
    pub(crate) fn of_replicates(
        values: &[f64],
        parameter: usize,
        parameters: usize,
    ) -> Option<Self> {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares = || values.iter().map(|value| (value - mean).powi(2));
        let share = squares().fold(0.0, f64::max) / squares().sum::<f64>();
        (share > CARRYING_SHARE).then_some(())?;
        // Grubbs' test.
        let own = (share * count / (count - 1.0)).min(1.0);
        let score = ((count - 2.0) * own / (1.0 - own)).sqrt();
        let chance = 2.0 * StudentsT::new(0.0, 1.0, count - 2.0).ok()?.sf(score);
        (chance * count * (parameters as f64) < FALSE_ALARMS)
            .then_some(Self::OneReplicate { parameter, share })
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LateMeeting { longest, foreseen } => write!(
                formatter,
                "a pair of chains took {longest} steps to meet, where the pilot foresaw about {foreseen}"
            ),
            Self::OneReplicate { parameter, share } => write!(
                formatter,
                "one replicate makes {:.0}% of the squared error of parameter {parameter}",
                100.0 * share
            ),
        }?;
        formatter.write_str(
            ". Chains may stick in a corner or a mode that runs seldom reach; compare other seeds at a lower tolerance, or reparametrize",
        )
    }
}

#[cfg(test)]
mod tests {
    use cud_drivers::Stream;
    use inverse_cdf::normal;

    use super::*;

    #[test]
    fn normal_replicates_raise_no_doubt_and_a_stray_one_does() {
        let mut stream = Stream::new(1, 0, 0, 0);
        for count in [2, 3, 16, 200] {
            for _ in 0..200 {
                let mut values =
                    Vec::from_iter((0..count).map(|_| normal::quantile(stream.uniform())));
                assert_eq!(Doubt::of_replicates(&values, 0, 1), None);
                values[1] = 30.0;
                assert!(count < 16 || Doubt::of_replicates(&values, 0, 1).is_some());
            }
        }
        assert_eq!(Doubt::of_replicates(&[2.0; 16], 0, 1), None);
    }
}
