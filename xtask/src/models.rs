//! The six models of Du and He, as `datasets/posteriors.json` states them.

use std::fmt;
use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::{Context, Result};
use gibbs_models::{RegressionScratch, Sampler, Settings};
use model_frame::{Formula, Frame, ReadOptions, Table};
use serde::Deserialize;
pub use ubmcqmc_fit::Family;
use ubmcqmc_fit::{Data, Fitter, Specification};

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

/// A parameter's posterior, computed without MCMC.
#[derive(Debug, Deserialize)]
#[allow(missing_docs)]
pub struct Exact {
    r_name: String,
    pub mean: f64,
    pub mean_error: f64,
    pub sd: f64,
    pub sd_error: f64,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    file: String,
    rows: usize,
    args: Vec<String>,
    parameters: Vec<Exact>,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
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
        let family = self.option("--family").ok().and_then(|name| name.parse().ok());
        family.expect("each bundled model names its family")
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
        self.entry().rows
    }

    /// The exact posterior of each parameter.
    pub fn parameters(self) -> &'static [Exact] {
        &self.entry().parameters
    }

    /// The same for the coefficients alone.
    pub fn coefficients(self) -> &'static [Exact] {
        let parameters = self.parameters();
        &parameters[..parameters.iter().take_while(|it| it.r_name != "sigma2").count()]
    }

    /// The data file.
    pub fn path(self) -> PathBuf {
        in_workspace("datasets").join(&self.entry().file)
    }

    /// The flags that give this model to `ubmcqmc fit`.
    pub fn flags(self) -> &'static [String] {
        &self.entry().args
    }

    /// Reads the response and the design.
    pub fn frame(self) -> Result<Frame> {
        let path = self.path();
        let table = Table::from_path(&path, &ReadOptions::default())
            .with_context(|| format!("cannot read {}; restore it from git", path.display()))?;
        let frame = Frame::new(&table, &Formula::parse(self.option("--formula")?)?)?;
        Ok(if self.has_flag("--standardize") { frame.standardized()? } else { frame })
    }

    /// The model's Gibbs sampler, as `ubmcqmc fit` would build it.
    pub fn sampler(
        self,
        settings: &Settings,
    ) -> Result<Box<dyn Sampler<Scratch = RegressionScratch> + Send>> {
        let problem =
            Fitter::new(&self.specification()?)?.prepare(Data::file(self.path()), None)?;
        Ok(problem.gibbs_sampler(settings)?)
    }

    fn specification(self) -> Result<Specification> {
        let mut given = Specification::new(self.option("--formula")?);
        given.family = Some(self.family());
        given.standardize = self.has_flag("--standardize");
        given.flat_prior = self.has_flag("--flat-prior");
        given.prior_sd = self.option("--prior-sd").ok().map(str::parse).transpose()?;
        if let Ok(pair) = self.option("--variance-prior") {
            let (shape, scale) = pair.split_once(',').context("no comma in the prior")?;
            given.variance_prior = Some((shape.parse()?, scale.parse()?));
        }
        Ok(given)
    }

    fn has_flag(self, flag: &str) -> bool {
        self.flags().iter().any(|other| other == flag)
    }

    pub(crate) fn option(self, flag: &str) -> Result<&'static str> {
        let pair = self.entry().args.windows(2).find(|pair| pair[0] == flag);
        pair.map(|pair| pair[1].as_str()).with_context(|| format!("{self} has no {flag}"))
    }

    fn entry(self) -> &'static Entry {
        let found = ENTRIES.iter().find(|model| model.name == self.slug());
        found.expect("the bundled posteriors cover every data set")
    }
}

impl fmt::Display for Dataset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}
