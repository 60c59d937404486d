//! A regression on a file, stated by the flags of `ubmcqmc fit`.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result};
use gibbs_models::{RegressionScratch, Sampler, Settings};
use model_frame::{Formula, Frame, FrameOptions, ReadOptions, Table};
use serde::Deserialize;
use ubmcqmc_fit::{Data, Family, Fitter, Specification};

use super::Exported;
use crate::files::in_workspace;

/// One of the paper's samplers.
pub type GibbsSampler = Box<dyn Sampler<Scratch = RegressionScratch> + Send>;

/// A parameter's posterior, from a source that is independent of the run in hand.
#[derive(Debug, Clone, Deserialize)]
#[allow(missing_docs)]
pub struct Exact {
    #[serde(alias = "name")]
    r_name: String,
    pub mean: f64,
    #[serde(alias = "mcse_mean")]
    pub mean_error: f64,
    pub sd: f64,
    #[serde(alias = "mcse_sd")]
    pub sd_error: f64,
}

/// A model, with its posterior if that is known.
#[derive(Debug, Clone, Deserialize)]
pub struct Model {
    name: String,
    /// In the folder of data sets, unless it is a whole path.
    file: PathBuf,
    rows: usize,
    args: Vec<String>,
    pub(crate) parameters: Vec<Exact>,
}

static BUNDLED: LazyLock<Vec<Model>> = LazyLock::new(|| {
    let files = [
        include_str!("../../../datasets/posteriors.json"),
        include_str!("../../../datasets/hard-posteriors.json"),
        include_str!("../../../datasets/family-posteriors.json"),
        include_str!("../../../datasets/group-posteriors.json"),
        include_str!("../../../datasets/further-posteriors.json"),
    ];
    let read =
        |text| serde_json::from_str::<Vec<Model>>(text).expect("the bundled posteriors are valid");
    files.into_iter().flat_map(read).collect()
});

impl Model {
    /// The paper's six, then those on which its samplers crawl, then those of further families, those with groups, and those with continuous responses or stated priors.
    pub fn all_bundled() -> &'static [Self] {
        &BUNDLED
    }

    /// One of those, by its name in lower case.
    pub fn bundled(name: &str) -> &'static Self {
        BUNDLED.iter().find(|model| model.name == name).expect("the model is bundled")
    }

    /// A regression whose rows and posterior are not known yet.
    pub(crate) fn new(
        name: &str,
        path: &Path,
        family: Family,
        formula: &str,
        flags: &[&str],
    ) -> Self {
        let args = [&["--formula", formula, "--family", family.name()], flags].concat();
        let args = args.into_iter().map(String::from).collect();
        Self { name: name.to_owned(), file: path.to_owned(), rows: 0, args, parameters: Vec::new() }
    }

    /// The name in lower case.
    pub fn slug(&self) -> String {
        self.name.clone()
    }

    /// The kind of regression.
    pub fn family(&self) -> Family {
        let family = self.option("--family").ok().and_then(|name| name.parse().ok());
        family.expect("each bundled model names its family")
    }

    /// Whether it is one of the kinds that the paper has a Gibbs sampler for.
    pub(crate) fn has_gibbs(&self) -> bool {
        let is_plain = self.option("--formula").is_ok_and(|it| !it.contains("cbind("));
        !self.has_groups()
            && !self.has_flag("--prior")
            && is_plain
            && [Family::Linear, Family::Probit, Family::Logistic].contains(&self.family())
    }

    /// Whether the scripts of the other packages can state it.
    pub(crate) fn has_peers(&self) -> bool {
        !self.has_flag("--prior")
            && ![Family::Lognormal, Family::Gamma, Family::Beta].contains(&self.family())
    }

    /// Whether only nutpie and lme4 run beside us, since it takes every package long.
    pub(crate) fn is_hard(&self) -> bool {
        Exported::HARD.iter().any(|it| it.slug() == self.name)
    }

    pub(crate) fn has_groups(&self) -> bool {
        self.option("--formula").is_ok_and(|it| it.contains('|'))
    }

    /// The number of complete rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The exact posterior of each parameter.
    pub fn parameters(&self) -> &[Exact] {
        &self.parameters
    }

    /// The same for the coefficients alone.
    pub fn coefficients(&self) -> &[Exact] {
        let parameters = self.parameters();
        &parameters[..parameters.iter().take_while(|it| it.r_name != "sigma2").count()]
    }

    /// The data file.
    pub fn path(&self) -> PathBuf {
        in_workspace("datasets").join(&self.file)
    }

    /// The flags that give this model to `ubmcqmc fit`.
    pub fn flags(&self) -> &[String] {
        &self.args
    }

    /// Reads the response and the design.
    pub fn frame(&self) -> Result<Frame> {
        let path = self.path();
        let table = Table::from_path(&path, &ReadOptions::default())
            .with_context(|| format!("cannot read {}; restore it from git", path.display()))?;
        let (given, mut options) = (self.specification()?, FrameOptions::default());
        options.weights = given.weights;
        options.categories = (self.family() == Family::Ordinal).then_some(given.levels);
        let frame = Frame::with_options(&table, &Formula::parse(&given.formula)?, &options)?;
        Ok(if self.has_flag("--standardize") { frame.standardized()? } else { frame })
    }

    /// The model's Gibbs sampler, as `ubmcqmc fit` would build it.
    pub fn sampler(&self, settings: &Settings) -> Result<GibbsSampler> {
        self.sampler_on(Data::file(self.path()), settings)
    }

    /// The same for another table.
    pub(super) fn sampler_on(&self, data: Data<'_>, settings: &Settings) -> Result<GibbsSampler> {
        let mut given = self.specification()?;
        given.sampler = ubmcqmc_fit::Sampler::Gibbs;
        let problem = Fitter::new(&given)?.prepare(data, None)?;
        Ok(problem.gibbs_sampler(settings)?)
    }

    pub(crate) fn specification(&self) -> Result<Specification> {
        let mut given = Specification::new(self.option("--formula")?);
        given.family = Some(self.family());
        given.standardize = self.has_flag("--standardize");
        given.flat_prior = self.has_flag("--flat-prior");
        given.prior_sd = self.option("--prior-sd").ok().map(str::parse).transpose()?;
        given.group_sd_prior = self.option("--group-sd-prior").ok().map(str::parse).transpose()?;
        let statements = self.args.windows(2).filter(|pair| pair[0] == "--prior");
        given.priors = statements.map(|pair| pair[1].clone()).collect();
        given.weights = self.option("--weights").ok().map(String::from);
        given.levels =
            self.option("--levels").iter().flat_map(|it| it.split(',')).map(String::from).collect();
        if let Ok(pair) = self.option("--variance-prior") {
            let (shape, scale) = pair.split_once(',').context("no comma in the prior")?;
            given.variance_prior = Some((shape.parse()?, scale.parse()?));
        }
        Ok(given)
    }

    fn has_flag(&self, flag: &str) -> bool {
        self.flags().iter().any(|other| other == flag)
    }

    pub(crate) fn option(&self, flag: &str) -> Result<&str> {
        let pair = self.args.windows(2).find(|pair| pair[0] == flag);
        pair.map(|pair| pair[1].as_str()).with_context(|| format!("{self} has no {flag}"))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) =
            ["VerbAgg", "guImmun", "fhch2010"].iter().find(|it| it.to_lowercase() == self.name)
        {
            return formatter.write_str(name);
        }
        let capitals = if self.name == "hmda" { self.name.len() } else { 1 };
        write!(formatter, "{}{}", self.name[..capitals].to_uppercase(), &self.name[capitals..])
    }
}
