//! The six models of Du and He.

use std::fmt;
use std::ops::Deref;

use super::Model;

/// A data set, with the paper's regression on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[allow(missing_docs)]
pub enum Dataset {
    Boston,
    California,
    Vaso,
    Mroz,
    Pima,
    German,
}

impl Dataset {
    /// In the paper's order.
    pub const ALL: [Self; 6] =
        [Self::Boston, Self::California, Self::Vaso, Self::Mroz, Self::Pima, Self::German];

    /// The burn-in k that the paper chose.
    pub fn paper_burn_in(self) -> u64 {
        match self {
            Self::Boston => 8,
            Self::California => 6,
            Self::Vaso => 82,
            Self::Mroz => 50,
            Self::Pima => 32,
            Self::German => 260,
        }
    }
}

impl Deref for Dataset {
    type Target = Model;

    fn deref(&self) -> &Model {
        Model::bundled(&self.to_string().to_lowercase())
    }
}

impl fmt::Display for Dataset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}
