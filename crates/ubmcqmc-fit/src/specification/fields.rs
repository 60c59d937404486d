use serde::{Deserialize, Serialize};
use ubmcqmc_estimator::{Driver, Scheme};

use super::{Interval, named};
use crate::Family;

/// Everything that decides the result of a fit, apart from the data.
///
/// Start from [`new`](Self::new), and set the fields that you need. Each has the meaning of the
/// command's flag of the same name. Most fits need no more than the family, a prior and a seed.
///
/// ```
/// use ubmcqmc_fit::{Family, Specification};
///
/// let mut specification = Specification::new("cured ~ dose * ward");
/// specification.family = Some(Family::Probit);
/// specification.seed = Some(3);
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Specification {
    /// The model, in the notation of R.
    pub formula: String,
    /// The kind of regression. By default it is logistic if the response has two values or is a
    /// `cbind()`, and linear otherwise.
    pub family: Option<Family>,
    /// The value of a binary response whose probability is modelled. By default it is `yes` or
    /// `true`, or else the later of the two values.
    pub event: Option<String>,
    /// The sd of independent normal priors around 0 on all coefficients. By default the prior is a
    /// weak one that is scaled to the data.
    pub prior_sd: Option<f64>,
    /// Whether the coefficients have a flat prior instead.
    pub flat_prior: bool,
    /// Normal priors on single coefficients, which take the place of the common one.
    pub prior: Vec<CoefficientPrior>,
    /// The shape and scale of the inverse gamma prior on a linear model's residual variance. By
    /// default they are 2 and the least-squares estimate.
    pub variance_prior: Option<(f64, f64)>,
    /// Whether each column of the design but the intercept is first given sd 1, and beside an intercept, mean 0.
    pub standardize: bool,
    /// The central posterior interval that the report shows.
    pub interval: Interval,
    /// The Monte Carlo error allowed in each mean, in posterior sds. It is 0.001 by default.
    pub tolerance: Option<f64>,
    /// The kind of Markov chain. It changes how long a fit takes, but not what it estimates.
    pub sampler: Sampler,
    /// The number of quasi-random points in each replicate. It takes the place of a tolerance.
    pub points: Option<u64>,
    /// The number of independent repetitions of the run, whose spread gives the error bars.
    pub replicates: Option<u64>,
    /// The first step of each chain that is averaged.
    pub burn_in: Option<u64>,
    /// The number of steps that each chain averages.
    pub steps: Option<u64>,
    /// The number of steps by which each chain leads its partner. It is 1 by default.
    pub lag: u64,
    /// The way in which a replicate uses its points. Only the default is exactly unbiased.
    #[serde(with = "named::scheme")]
    pub scheme: Scheme,
    /// The way in which the points are made.
    #[serde(with = "named::driver")]
    pub driver: Option<Driver>,
    /// Whether the posterior's gradient is used to cut the error. By default the pilot decides.
    pub control_variates: Option<bool>,
    /// Whether the chains start, couple and average as in the paper of Du and He, which is slower.
    pub paper_settings: bool,
    /// The seed of all random numbers. By default one is drawn, and the report states it.
    pub seed: Option<u64>,
    /// A column that says how many times each row counts.
    pub weights: Option<String>,
    /// The categories of an ordinal response, from the lowest. Numbers need no list.
    pub levels: Vec<String>,
    /// The mean of the exponential prior on the dispersion. It is 1 by default.
    pub dispersion_prior: Option<f64>,
    /// Linear combinations of coefficients to summarize too, such as `soil[sand] - soil[loam]`.
    pub contrasts: Vec<String>,
    /// Whether the report also gives each coefficient and contrast as an odds ratio or a rate ratio.
    pub ratios: bool,
    /// The number of approximate posterior [draws](crate::Draws) to make, up to a million.
    pub draws: Option<u64>,
    /// The mean of the exponential prior on each sd of a group term. By default it is scaled to the data.
    pub group_sd_prior: Option<f64>,
    /// Priors as statements, such as `slopes ~ normal(0, 1)` or `sigma ~ exponential(0.5)`. Parameters that none of them
    /// is about keep the priors that the other fields give.
    pub priors: Vec<String>,
    /// A column by which each row's residual variance is divided, in a linear model.
    pub precision_weights: Option<String>,
    /// A condition such as `dose > 0`. Only the rows that meet it are fitted.
    pub subset: Option<String>,
    /// Whether the report gives the [leave-one-out score](crate::Loo).
    pub loo: bool,
    /// The most rows without which the model is refitted for that score. By default it is 100, or fewer if a fit is slow.
    pub loo_refits: Option<u64>,
    /// Whether the report sets the data beside data that the model replicates, and gives the Bayesian R².
    pub check: bool,
    /// Whether the likelihood is left out, so that the report and its checks describe the prior.
    pub prior_only: bool,
    /// The predictors whose average effect on the mean response is wanted.
    pub marginal: Vec<String>,
    /// Whether any draws also hold the group effects.
    pub draw_group_effects: bool,
    /// Whether any draws also hold those, and [what they give for each row](crate::RowDraws).
    pub draw_rows: bool,
    /// Whether the fitted rows themselves are predicted, if no others are given.
    pub predict_own_rows: bool,
    /// Whether predictions take every group effect as 0.
    pub predict_without_groups: bool,
    /// The formula that the report shows, for a caller that has already turned its own into columns.
    pub shown_formula: Option<String>,
}

impl Specification {
    /// Starts a specification with this formula, and with every other choice left to its default.
    pub fn new(formula: impl Into<String>) -> Self {
        Self { formula: formula.into(), ..Self::default() }
    }
}

/// The formula is empty, and must be set before a fit.
impl Default for Specification {
    fn default() -> Self {
        Self {
            formula: String::new(),
            family: None,
            event: None,
            prior_sd: None,
            flat_prior: false,
            prior: Vec::new(),
            variance_prior: None,
            standardize: false,
            interval: Interval::USUAL,
            tolerance: None,
            sampler: Sampler::Auto,
            points: None,
            replicates: None,
            burn_in: None,
            steps: None,
            lag: 1,
            scheme: Scheme::Ensemble,
            driver: None,
            control_variates: None,
            paper_settings: false,
            seed: None,
            weights: None,
            levels: Vec::new(),
            dispersion_prior: None,
            contrasts: Vec::new(),
            ratios: false,
            draws: None,
            group_sd_prior: None,
            priors: Vec::new(),
            precision_weights: None,
            subset: None,
            loo: false,
            loo_refits: None,
            check: false,
            prior_only: false,
            marginal: Vec::new(),
            draw_group_effects: false,
            draw_rows: false,
            predict_own_rows: false,
            predict_without_groups: false,
            shown_formula: None,
        }
    }
}

/// A kind of Markov chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sampler {
    /// Short trials pick whichever of the others is cheaper. The choice depends on the model, the data
    /// and the seed, but not on the size of the run.
    Auto,
    /// The Gibbs samplers of Du and He, which draw a latent variable for each row of a binary model.
    Gibbs,
    /// Metropolis moves of all coefficients at once, with no latent variables.
    Metropolis,
}

/// A normal prior on one coefficient.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CoefficientPrior {
    /// The coefficient's name, as the report writes it.
    pub name: String,
    /// The prior's mean.
    pub mean: f64,
    /// The prior's standard deviation.
    pub sd: f64,
}

impl CoefficientPrior {
    /// Gives the coefficient `name` a normal prior with this mean and standard deviation.
    pub fn new(name: impl Into<String>, mean: f64, sd: f64) -> Self {
        Self { name: name.into(), mean, sd }
    }
}
