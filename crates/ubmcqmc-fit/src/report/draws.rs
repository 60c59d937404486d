use serde::Serialize;

/// Independent draws of the parameters, from a law that is near the posterior but **not exactly** it.
///
/// Each is the end of a chain of its own. They serve for what a report does not give. An average over them has
/// the error of ordinary Monte Carlo, and a bias that [`distance_bound`](Self::distance_bound) limits.
#[derive(Debug, Clone, Serialize)]
pub struct Draws {
    pub(crate) count: usize,
    pub(crate) step: u64,
    distance_bound: f64,
    exact: bool,
    #[serde(skip)]
    pub(crate) names: Vec<String>,
    #[serde(skip)]
    values: Vec<f64>,
    #[serde(skip)]
    of_rows: Option<RowDraws>,
}

/// What each of some [`Draws`] gives for each row. Its matrices are one draw after another.
///
/// The rows are the fitted ones, unless the fit has rows to predict. Those have no response, weight or log likelihood.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct RowDraws {
    /// Each row's line in its table.
    pub lines: Vec<u64>,
    /// Its response. An event is 1, and an ordered category is its place from 0.
    pub observed: Vec<f64>,
    /// How many times it counts. This is empty if each counts once.
    pub weights: Vec<f64>,
    /// The log density of its response, with all constants and without its weight.
    pub log_likelihood: Vec<f64>,
    /// Its mean response. Ordered categories have one for each but the last: the chance of that or a lower one.
    pub means: Vec<f64>,
    /// A new response.
    pub replicated: Vec<f64>,
}

impl Draws {
    pub(crate) fn new(
        names: Vec<String>,
        values: Vec<f64>,
        of_rows: Option<RowDraws>,
        step: u64,
        distance_bound: f64,
    ) -> Self {
        Self {
            count: values.len() / names.len(),
            step,
            distance_bound,
            exact: false,
            names,
            values,
            of_rows,
        }
    }

    /// Returns what the draws give for each row, if that was asked for.
    pub fn of_rows(&self) -> Option<&RowDraws> {
        self.of_rows.as_ref()
    }

    /// Returns each draw, with its values in the order of the report's parameters, and then of its group effects if those were asked for.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.names.len())
    }

    /// Returns a bound on the total variation distance between their law and the posterior. No event's
    /// probability differs by more. It is below 0.01, and holds with 99% confidence.
    pub fn distance_bound(&self) -> f64 {
        self.distance_bound
    }
}
