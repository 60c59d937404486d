//! The values that flags take.

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use ubmcqmc_estimator::{PlanError, Tolerance};
use ubmcqmc_fit::{CoefficientPrior, Family, Interval};

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum SeparatorName {
    #[value(alias = ",")]
    Comma,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = "\t", alias = "\\t")]
    Tab,
    #[value(alias = "|", alias = "pipe")]
    Bar,
    #[value(alias = " ", alias = "space")]
    Whitespace,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum DecimalName {
    #[value(alias = ".", alias = "dot")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum SamplerName {
    /// Whichever is cheaper for this table
    Auto,
    /// With group terms, a scan over those. Otherwise the samplers of Du and He: for linear and lognormal models, and binary ones without trials, weights or an offset; not with t priors
    Gibbs,
    /// Moves of all coefficients at once; for every model
    Metropolis,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum SchemeName {
    /// N short chains; exactly unbiased
    Ensemble,
    /// One chain of N steps, as in Du and He; has a bias of order 1/N
    Sequential,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum DriverName {
    /// Tausworthe points; N is a power of two from 256
    Harase,
    /// Shuffled Sobol' points; any N
    Liao,
    /// Ordinary Monte Carlo
    Iid,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    #[value(alias = "true")]
    On,
    #[value(alias = "false")]
    Off,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

pub fn family() -> impl TypedValueParser<Value = Family> {
    let named = |family: &Family| PossibleValue::new(family.name()).aliases(family.aliases());
    PossibleValuesParser::new(Family::ALL.iter().map(named)).try_map(|name| name.parse::<Family>())
}

#[derive(Debug, Clone)]
pub struct Levels(pub Vec<String>);

/// One line of CSV.
pub fn levels(text: &str) -> Result<Levels, &'static str> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    match &reader.deserialize().collect::<Result<Vec<Vec<String>>, _>>().unwrap_or_default()[..] {
        [levels] if levels.len() > 1 && levels.iter().all(|level| !level.is_empty()) => {
            Ok(Levels(levels.clone()))
        }
        _ => Err("expected two or more categories with commas between, such as low,medium,high"),
    }
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    let value = text.trim().parse().ok();
    value
        .filter(|value| (1e-100..=1e100).contains(value))
        .ok_or("expected a positive number, from 1e-100 to 1e100")
}

pub fn positive_pair(text: &str) -> Result<(f64, f64), &'static str> {
    let (first, second) = text
        .split_once(',')
        .ok_or("expected two numbers with a comma between, such as 2.5,0.005")?;
    Ok((positive(first)?, positive(second)?))
}

pub fn tolerance(text: &str) -> Result<Tolerance, PlanError> {
    Tolerance::new(text.trim().parse().unwrap_or(f64::NAN))
}

/// A share, or a percentage with or without its sign.
pub fn interval(text: &str) -> Result<Interval, &'static str> {
    let number = text.trim().trim_end_matches('%').parse().unwrap_or(f64::NAN);
    let share = if text.contains('%') || number > 1.0 { number / 100.0 } else { number };
    Interval::new(share).ok_or("expected a probability from 0.01 to 0.999, such as 0.9 or 90%")
}

#[derive(Debug, Clone)]
pub enum PriorValue {
    Normal(CoefficientPrior),
    /// The library reads it.
    Statement(String),
}

/// A name may hold a tilde, but no statement ends in two numbers after an equals sign.
pub fn prior(text: &str) -> Result<PriorValue, &'static str> {
    match own_prior(text) {
        Err(_) if text.contains('~') => Ok(PriorValue::Statement(text.to_owned())),
        other => other.map(PriorValue::Normal),
    }
}

fn own_prior(text: &str) -> Result<CoefficientPrior, &'static str> {
    const USAGE: &str =
        "expected a statement such as 'slopes ~ normal(0, 1)', or NAME=MEAN,SD such as dose=0,0.5";
    let (name, law) = text.rsplit_once('=').ok_or(USAGE)?;
    let (mean, sd) = law.split_once(',').ok_or(USAGE)?;
    let mean = mean.trim().parse().ok().filter(|mean: &f64| mean.abs() <= 1e100).ok_or(USAGE)?;
    Ok(CoefficientPrior::new(name.trim(), mean, positive(sd)?))
}
