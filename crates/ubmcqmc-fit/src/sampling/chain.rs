use metropolis_models::Tuning;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// All that fixes a problem's chain, beside its description and its numbers. A job stores it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Chain {
    pub(crate) kind: ChainKind,
    /// Of that kind, when the chain was made.
    pub(crate) version: u64,
    /// None for a Gibbs sampler.
    #[serde(serialize_with = "write_tuning", deserialize_with = "read_tuning")]
    pub(crate) tuning: Option<Tuning>,
    /// Of the group effects. A job of format 4 lacks it, and finds it again.
    pub(crate) change_of_variables: Option<Vec<f64>>,
    /// What the Metropolis sampler gave. A job of an earlier format lacks it.
    pub(crate) density_check: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ChainKind {
    Gibbs,
    Metropolis,
    Grouped,
}

impl ChainKind {
    /// It would rise with a release that changed this kind's numbers, and jobs of the other kinds could still be finished.
    pub(crate) fn version(self) -> u64 {
        match self {
            Self::Gibbs | Self::Metropolis | Self::Grouped => 1,
        }
    }
}

impl Chain {
    pub(crate) fn has_same_tuning(&self, other: &Self) -> bool {
        self.tuning.as_ref().map(Tuning::to_numbers)
            == other.tuning.as_ref().map(Tuning::to_numbers)
    }
}

fn write_tuning<S: Serializer>(tuning: &Option<Tuning>, out: S) -> Result<S::Ok, S::Error> {
    tuning.as_ref().map(Tuning::to_numbers).serialize(out)
}

fn read_tuning<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Tuning>, D::Error> {
    let numbers = Option::<Vec<f64>>::deserialize(input)?;
    numbers.as_deref().map(Tuning::from_numbers).transpose().map_err(D::Error::custom)
}
