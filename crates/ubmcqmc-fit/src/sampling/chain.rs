use metropolis_models::{MoveRate, Tuning};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Sampler;

/// All that fixes a problem's chain, beside its description and its numbers. A job stores it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Chain {
    pub(crate) kind: ChainKind,
    /// Of that kind, when the chain was made.
    pub(crate) version: u64,
    /// None for a Gibbs sampler.
    #[serde(serialize_with = "write_tuning", deserialize_with = "read_tuning")]
    pub(crate) tuning: Option<Tuning>,
    /// Of the group effects, or all of a scan's tuning. A job of format 4 lacks it, and finds it again.
    pub(crate) change_of_variables: Option<Vec<f64>>,
    /// What any sampler but the paper's gave. A job of an earlier format lacks it.
    pub(crate) density_check: Option<f64>,
    /// They are only reported.
    #[serde(default)]
    pub(crate) moves: Vec<Move>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Move {
    name: String,
    acceptance_rate: f64,
}

impl From<MoveRate> for Move {
    fn from(rate: MoveRate) -> Self {
        Self { name: rate.name.to_owned(), acceptance_rate: rate.acceptance }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ChainKind {
    Gibbs,
    Metropolis,
    Grouped,
    Quadrature,
    Scan,
    /// No job has it.
    Prior,
}

impl ChainKind {
    /// It would rise with a release that changed this kind's numbers, and jobs of the other kinds could still be finished.
    pub(crate) fn version(self) -> u64 {
        match self {
            Self::Gibbs
            | Self::Metropolis
            | Self::Grouped
            | Self::Quadrature
            | Self::Scan
            | Self::Prior => 1,
        }
    }

    /// The choice that gives it.
    pub(crate) fn sampler(self) -> Sampler {
        match self {
            Self::Gibbs | Self::Scan | Self::Prior => Sampler::Gibbs,
            Self::Metropolis | Self::Grouped | Self::Quadrature => Sampler::Metropolis,
        }
    }
}

impl Chain {
    pub(crate) fn of_kind(kind: ChainKind) -> Self {
        let version = kind.version();
        Self {
            kind,
            version,
            tuning: None,
            change_of_variables: None,
            density_check: None,
            moves: Vec::new(),
        }
    }

    pub(crate) fn has_same_tuning(&self, other: &Self) -> bool {
        let numbers = |it: &Self| it.tuning.as_ref().map(Tuning::to_numbers);
        self.kind == other.kind
            && numbers(self) == numbers(other)
            && self.change_of_variables == other.change_of_variables
    }
}

fn write_tuning<S: Serializer>(tuning: &Option<Tuning>, out: S) -> Result<S::Ok, S::Error> {
    tuning.as_ref().map(Tuning::to_numbers).serialize(out)
}

fn read_tuning<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Tuning>, D::Error> {
    let numbers = Option::<Vec<f64>>::deserialize(input)?;
    numbers.as_deref().map(Tuning::from_numbers).transpose().map_err(D::Error::custom)
}
