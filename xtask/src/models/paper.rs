//! The six models of Du and He.

use std::fmt;
use std::ops::Deref;
use std::sync::LazyLock;

use anyhow::Result;
use gibbs_models::Settings;
use ubmcqmc_fit::Data;

use super::{Exact, GibbsSampler, Model, german};

/// From `xtask/data/german_posterior.py`.
static GERMAN_POSTERIOR: LazyLock<Vec<Exact>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../data/german-posterior.json"))
        .expect("the posterior is valid")
});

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

    /// The Gibbs sampler on the paper's design, which for German is not the bundled model's.
    pub fn paper_sampler(self, settings: &Settings) -> Result<GibbsSampler> {
        match self {
            Self::German => {
                self.sampler_on(Data::columns(german::columns(&self.path())?), settings)
            }
            _ => self.sampler(settings),
        }
    }

    /// The exact posterior of each coefficient of that design.
    pub fn paper_coefficients(self) -> &'static [Exact] {
        match self {
            Self::German => &GERMAN_POSTERIOR,
            _ => Model::bundled(&self.slug()).coefficients(),
        }
    }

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
