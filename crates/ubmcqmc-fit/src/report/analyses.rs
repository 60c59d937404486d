//! What a report holds beyond the main run.

use serde::Serialize;

use super::{DrawSummary, Draws, Loo, Parameter};
use crate::problem::Places;

/// One statistic of the data, beside the same of tables that the model replicates.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// Its name, such as `sd` or `share_of_zeros`.
    pub statistic: String,
    /// Its value in the data.
    pub observed: f64,
    /// Its law over the replicated tables.
    pub replicated: DrawSummary,
    /// The share of those that are at least as extreme as the data, on the data's side.
    pub tail_probability: f64,
    /// The Monte Carlo error of that share.
    pub mcse_tail_probability: f64,
    /// A sentence on what the model misses, if that share is below 0.005.
    pub finding: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct Checks {
    pub(crate) statistics: Vec<Check>,
    pub(crate) r_squared: DrawSummary,
    pub(crate) shape: Shape,
}

/// The share of the data in each cell, and the [band](super::band) of that share over the replicated tables.
#[derive(Debug, Clone)]
pub(crate) struct Shape {
    pub(crate) cells: Cells,
    pub(crate) observed: Vec<f64>,
    pub(crate) bands: Vec<[f64; 5]>,
}

#[derive(Debug, Clone)]
pub(crate) enum Cells {
    Bars(Vec<String>),
    /// They divide this range evenly.
    Density([f64; 2]),
}

/// The band of the mean response at each of some values of a column.
#[derive(Debug, Clone)]
pub(crate) struct Curve {
    pub(crate) column: String,
    pub(crate) places: Places,
    pub(crate) bands: Vec<[f64; 5]>,
}

#[derive(Debug, Default)]
pub(crate) struct Analyses {
    pub(crate) draws: Option<Draws>,
    pub(crate) loo: Option<Loo>,
    pub(crate) checks: Option<Checks>,
    pub(crate) marginal_effects: Vec<Parameter>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) warnings: Vec<String>,
}
