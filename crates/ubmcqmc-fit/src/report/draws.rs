use serde::Serialize;

use crate::messages::Notes;
use crate::problem::Description;
use crate::sampling::drawing::Drawn;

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
}

impl Draws {
    pub(crate) fn new(
        description: &Description,
        Drawn { values, step, distance_bound }: Drawn,
        notes: &Notes<'_>,
    ) -> Self {
        let (size, idle) = (description.parameters.len(), description.idle_count());
        let count = values.len() / size;
        let names = description.parameters.names().split_off(idle);
        let values = values.chunks(size).flat_map(|draw| &draw[idle..]).copied().collect();
        notes.note(format!(
            "the draws are independent, but not exact: each is step {step} of its own chain, whose law is within {distance_bound} of the posterior in total variation"
        ));
        Self { count, step, distance_bound, exact: false, names, values }
    }

    /// Returns each draw, with its values in the order of the report's parameters.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.names.len())
    }

    /// Returns a bound on the total variation distance between their law and the posterior. No event's
    /// probability differs by more. It is below 0.01, and holds with 99% confidence.
    pub fn distance_bound(&self) -> f64 {
        self.distance_bound
    }
}
