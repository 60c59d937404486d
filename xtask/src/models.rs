//! The six models of Du and He, as `datasets/posteriors.json` states them.

use std::fmt;
use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::{Context, Result};
use gibbs_models::{
    Design, Linear, Logistic, Prior, Probit, RegressionScratch, Sampler, Settings, VariancePrior,
};
use model_frame::{Formula, Frame, ReadOptions, Table};
use serde::Deserialize;

use crate::files::in_workspace;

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

/// A kind of regression.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Family {
    Linear,
    Probit,
    Logistic,
}

/// A parameter's posterior, computed without MCMC.
#[derive(Debug, Deserialize)]
#[allow(missing_docs)]
pub struct Exact {
    pub mean: f64,
    pub mean_error: f64,
    pub sd: f64,
    pub sd_error: f64,
}

#[derive(Deserialize)]
struct Specification {
    name: String,
    file: String,
    rows: usize,
    args: Vec<String>,
    parameters: Vec<Exact>,
}

static SPECIFICATIONS: LazyLock<Vec<Specification>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../datasets/posteriors.json"))
        .expect("the bundled posteriors are valid")
});

impl Dataset {
    /// In the paper's order.
    pub const ALL: [Self; 6] =
        [Self::Boston, Self::California, Self::Vaso, Self::Mroz, Self::Pima, Self::German];

    /// The name in lower case.
    pub fn slug(self) -> String {
        self.to_string().to_lowercase()
    }

    /// The kind of regression.
    pub fn family(self) -> Family {
        match self {
            Self::Boston | Self::California => Family::Linear,
            Self::Vaso | Self::Mroz => Family::Probit,
            Self::Pima | Self::German => Family::Logistic,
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

    /// The number of complete rows.
    pub fn rows(self) -> usize {
        self.specification().rows
    }

    /// The exact posterior of each parameter.
    pub fn parameters(self) -> &'static [Exact] {
        &self.specification().parameters
    }

    /// The same without a linear model's variance.
    pub fn coefficients(self) -> &'static [Exact] {
        let parameters = self.parameters();
        &parameters[..parameters.len() - usize::from(self.family() == Family::Linear)]
    }

    /// The data file.
    pub fn path(self) -> PathBuf {
        in_workspace("datasets").join(&self.specification().file)
    }

    /// The flags that give this model to `ubmcqmc fit`.
    pub fn flags(self) -> &'static [String] {
        &self.specification().args
    }

    /// Reads the response and the design.
    pub fn frame(self) -> Result<Frame> {
        let (path, args) = (self.path(), self.flags());
        let table = Table::from_path(&path, &ReadOptions::default())
            .with_context(|| format!("cannot read {}; restore it from git", path.display()))?;
        let frame = Frame::new(&table, &Formula::parse(self.option("--formula")?)?)?;
        let is_standardized = args.iter().any(|flag| flag == "--standardize");
        Ok(if is_standardized { frame.standardized()? } else { frame })
    }

    /// The model's sampler.
    pub fn sampler(
        self,
        settings: &Settings,
    ) -> Result<Box<dyn Sampler<Scratch = RegressionScratch>>> {
        let frame = self.frame()?;
        let columns = frame.column_names().len();
        let (design, y) = (Design::from_rows(columns, frame.design())?, frame.response());
        let prior = match self.option("--prior-sd") {
            Ok(sd) => Prior::independent(&vec![0.0; columns], &vec![sd.parse()?; columns])?,
            Err(_) => Prior::flat(),
        };
        Ok(match self.family() {
            Family::Linear => {
                let (shape, scale) = self
                    .option("--variance-prior")?
                    .split_once(',')
                    .context("no comma in the prior")?;
                let variance_prior = VariancePrior::new(shape.parse()?, scale.parse()?)?;
                Box::new(Linear::new(design, y, &prior, Some(variance_prior), settings)?)
            }
            Family::Probit => Box::new(Probit::new(design, y, &prior, settings)?),
            Family::Logistic => Box::new(Logistic::new(design, y, &prior, settings)?),
        })
    }

    pub(crate) fn option(self, flag: &str) -> Result<&'static str> {
        let pair = self.specification().args.windows(2).find(|pair| pair[0] == flag);
        pair.map(|pair| pair[1].as_str()).with_context(|| format!("{self} has no {flag}"))
    }

    fn specification(self) -> &'static Specification {
        let found = SPECIFICATIONS.iter().find(|model| model.name == self.slug());
        found.expect("the bundled posteriors cover every data set")
    }
}

impl fmt::Display for Dataset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}
