//! The arguments of `fit` and `plan`.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};
use ubmcqmc_estimator::Tolerance;
use ubmcqmc_fit::{CoefficientPrior, Family, Interval};

use super::values::{
    self, DecimalName, DriverName, Format, Levels, PriorValue, SamplerName, SchemeName,
    SeparatorName, Switch,
};

const MOST_USED: &str = "Most used";
const PRIORS: &str = "Priors";
const OUTPUT: &str = "Output";
const AFTER: &str = "Comparing and checking";
const PLAN: &str = "Plan (chosen by a pilot unless given)";

#[derive(Debug, Args)]
pub struct FitArguments {
    /// A table with a header: CSV, TSV, whitespace-separated text or a workbook; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub data: PathBuf,
    #[command(flatten)]
    pub model: ModelArguments,
    #[command(flatten)]
    pub output: OutputArguments,
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub plan: PlanArguments,
    /// Keep the work in this folder, so that it can be stopped, resumed and shared out
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Run")]
    pub job: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Model")]
pub struct ModelArguments {
    /// The model in R's notation, such as 'y ~ x * sex + (1 | school)' or 'cbind(yes, no) ~ x'
    #[arg(long, allow_hyphen_values = true, help_heading = MOST_USED)]
    pub formula: String,
    /// The kind of regression [default: logistic if the response has two values or is a cbind(), else linear]
    #[arg(long, value_parser = values::family(), help_heading = MOST_USED)]
    pub family: Option<Family>,
    /// The value of a binary response whose probability is modelled [default: yes, true, or the later of the two]
    #[arg(long, value_name = "VALUE")]
    pub event: Option<String>,
    /// The categories of an ordinal response, from the lowest; quote one that holds a comma [default: numbers in their order]
    #[arg(long, value_name = "A,B,C", value_parser = values::levels, allow_hyphen_values = true)]
    pub levels: Option<Levels>,
    /// A column that says how many times each row counts
    #[arg(long, value_name = "COLUMN")]
    pub weights: Option<String>,
    /// A column by which each row's residual variance is divided, as by the weights of lm and lmer
    #[arg(long, value_name = "COLUMN")]
    pub precision_weights: Option<String>,
    /// Fit only the rows that meet a condition, such as 'dose > 0 & site != "north"'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pub subset: Option<String>,
    /// Independent N(0, S²) priors on all coefficients, the intercept too [default: a weak prior scaled to the data]
    #[arg(long, value_name = "S", value_parser = values::positive, conflicts_with = "flat_prior", help_heading = PRIORS)]
    pub prior_sd: Option<f64>,
    /// A flat prior on the coefficients
    #[arg(long, help_heading = PRIORS)]
    pub flat_prior: bool,
    /// A prior, such as 'slopes ~ normal(0, 1)' or 'sigma ~ exponential(0.5)'; may be repeated. On the left stands a
    /// parameter, or slopes, centred_intercept, cuts, sigma, sd, cor or dispersion. The laws are normal, student_t, cauchy,
    /// exponential, gamma, inv_gamma, lognormal, lkj and flat. NAME=MEAN,SD is short for a normal law
    #[arg(long, value_name = "STATEMENT", value_parser = values::prior, help_heading = PRIORS)]
    pub prior: Vec<PriorValue>,
    /// The inverse gamma prior on a linear model's sigma2 [default: 2 and an estimate from the data]
    #[arg(long, value_name = "SHAPE,SCALE", value_parser = values::positive_pair, help_heading = PRIORS)]
    pub variance_prior: Option<(f64, f64)>,
    /// The mean of the exponential prior on the dispersion [default: 1]
    #[arg(long, value_name = "MEAN", value_parser = values::positive, help_heading = PRIORS)]
    pub dispersion_prior: Option<f64>,

    /// The mean of the exponential prior on each sd of a group term [default: scaled to the data]
    #[arg(long, value_name = "MEAN", value_parser = values::positive, help_heading = PRIORS)]
    pub group_sd_prior: Option<f64>,
    /// Give every design column but the intercept sd 1, and beside an intercept mean 0, and report on that scale
    #[arg(long)]
    pub standardize: bool,
    /// Also predict each row of this table, with intervals
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = MOST_USED)]
    pub predict: Option<PathBuf>,
    // As a doc comment, its brackets would be taken for links.
    #[arg(
        help = "Also summarize a linear combination of coefficients, such as 'soil[sand] - soil[loam]'; may be repeated"
    )]
    #[arg(long, value_name = "SUM", allow_hyphen_values = true, help_heading = OUTPUT)]
    pub contrast: Vec<String>,
    /// Also give the average change in the mean response with this predictor; may be repeated
    #[arg(long, value_name = "COLUMN", help_heading = AFTER)]
    pub marginal: Vec<String>,
    /// Leave out the likelihood, so that the result and its checks describe the prior
    #[arg(long, help_heading = AFTER)]
    pub prior_only: bool,
}

impl ModelArguments {
    pub fn normal_priors(&self) -> impl Iterator<Item = &CoefficientPrior> {
        self.prior
            .iter()
            .filter_map(|it| if let PriorValue::Normal(own) = it { Some(own) } else { None })
    }

    pub fn prior_statements(&self) -> impl Iterator<Item = &String> {
        self.prior
            .iter()
            .filter_map(|it| if let PriorValue::Statement(text) = it { Some(text) } else { None })
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = OUTPUT)]
pub struct OutputArguments {
    /// How to print the result [default: table]
    #[arg(long)]
    pub format: Option<Format>,
    /// The probability of the central posterior interval [default: 0.95]
    #[arg(long, value_name = "P", value_parser = values::interval)]
    pub interval: Option<Interval>,
    /// Also write a self-contained page with the table and plots
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, help_heading = MOST_USED)]
    pub report: Option<PathBuf>,
    /// Also give each coefficient and contrast as an odds ratio or a rate ratio
    #[arg(long, aliases = ["odds-ratios", "rate-ratios"])]
    pub ratios: bool,

    /// Also list the effect of each level of each group term; JSON always has them. Any draws then hold them too
    #[arg(long)]
    pub group_effects: bool,
    /// Also write this many independent draws from near the posterior, as CSV
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1_000_000))]
    pub draws: Option<u64>,
    /// Where the draws go [default: draws.csv]
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath, requires = "draws")]
    pub draws_file: Option<PathBuf>,
    /// Also score how well each row is predicted from all the others, for `ubmcqmc compare`
    #[arg(long, help_heading = AFTER)]
    pub loo: bool,
    /// The most rows without which --loo refits the model [default: 100, or fewer if a fit is slow]
    #[arg(long, value_name = "N", requires = "loo", help_heading = AFTER)]
    pub loo_refits: Option<u64>,
    /// Also set the data beside data that the model replicates, and give the Bayesian R²
    #[arg(long, help_heading = AFTER)]
    pub check: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Input (found from the file unless given)")]
pub struct InputArguments {
    /// A cell that means a missing value; may be repeated, and replaces the default of '' and NA
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub na: Vec<String>,
    /// One more cell that means a missing value, beside the others; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub also_na: Vec<String>,
    /// Read this column as categories, exactly as they are spelt; may be repeated
    #[arg(long, value_name = "COLUMN")]
    pub text: Vec<String>,
    /// Skip every line under the header that begins with #, even if it is shaped like a row
    #[arg(long)]
    pub skip_comments: bool,
    /// The sheet of a workbook, by name or number [default: the one with the formula's columns, or else the first]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The same for the --predict file
    #[arg(long, value_name = "NAME", requires = "predict")]
    pub predict_sheet: Option<String>,
    /// What separates the fields
    #[arg(long, visible_alias = "delimiter")]
    pub separator: Option<SeparatorName>,
    /// The decimal mark; the other one may separate thousands
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalName>,
    /// The encoding of text without a byte-order mark, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The line of DATA that holds the column names
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub header_line: Option<u64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Run")]
pub struct PlanArguments {
    /// The Monte Carlo error allowed in each mean, in posterior sds. A pilot picks the plan to suit it [default: 0.001]
    #[arg(long, value_name = "T", value_parser = values::tolerance, conflicts_with = "points")]
    pub tolerance: Option<Tolerance>,
    /// The kind of Markov chain; it changes the time taken, but not what is estimated
    #[arg(long, default_value = "auto", help_heading = PLAN)]
    pub sampler: SamplerName,
    /// Points in each replicate, in place of a tolerance
    #[arg(long, value_name = "N", help_heading = PLAN)]
    pub points: Option<u64>,
    /// Independent replicates, which give the error bars [default: 16, or more if the tolerance needs them]
    #[arg(long, value_name = "R", help_heading = PLAN)]
    pub replicates: Option<u64>,
    /// The first step that is averaged [default: from a pilot's meeting times]
    #[arg(long, value_name = "K", help_heading = PLAN)]
    pub burn_in: Option<u64>,
    /// Steps that each chain of an ensemble averages [default: what the tolerance needs; 2K with --points]
    #[arg(long, value_name = "M", help_heading = PLAN)]
    pub steps: Option<u64>,
    /// Steps by which each chain leads its partner; more tighten the bound on convergence in --report
    #[arg(long, value_name = "L", default_value = "1", value_parser = value_parser!(u64).range(1..=10_000), help_heading = PLAN)]
    pub lag: u64,
    /// How a replicate uses its points
    #[arg(long, default_value = "ensemble", help_heading = PLAN)]
    pub scheme: SchemeName,
    /// How the points are made [default: harase if it can serve N, else liao]
    #[arg(long, help_heading = PLAN)]
    pub driver: Option<DriverName>,
    /// Whether to use the posterior's gradient to cut the error [default: whichever the pilot finds cheaper; off with --points]
    #[arg(long, value_name = "on|off", hide_possible_values = true, help_heading = PLAN)]
    pub control_variates: Option<Switch>,
    /// Use the starts, coupling and plain averages of Du and He, which are slower
    #[arg(long, help_heading = PLAN)]
    pub paper_settings: bool,
    /// The seed of all random numbers [default: drawn, and printed]
    #[arg(long, value_name = "S", help_heading = MOST_USED)]
    pub seed: Option<u64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Run")]
pub struct Threads {
    /// Threads to use; no result depends on it [default: one for each CPU that this process was given]
    #[arg(long, value_name = "T", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Threads {
    pub fn count(&self) -> usize {
        self.threads.map_or_else(crate::cpus::granted, usize::from)
    }
}
