use std::fmt::Debug;
use std::ops::Range;

use gibbs_models::{LANES, Lanes};
use metropolis_models::Law;

use super::{Link, Support};
use crate::Block;

/// The law of one observation, given its row's linear predictor and the family's own parameters. Those are a *spread*,
/// which is a variance or a dispersion, or else cut points.
///
/// Sampling, prediction and the checks know nothing else of a family.
pub(crate) trait ObservationLaw: Debug + Send + Sync {
    fn support(&self) -> Support;

    fn link(&self) -> Link;

    /// The block of its spread, if it has one.
    fn spread(&self) -> Option<Block> {
        None
    }

    /// The link of each is one of a row's means. `own` are the places of the family's own parameters.
    fn margins(&self, _own: Range<usize>) -> Vec<Margin> {
        vec![Margin { sign: 1.0, added: None }]
    }

    /// Writes each row's log density with all its constants, and its slopes in the predictor and in the logarithm of the spread.
    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]);

    /// Of that in one row and one lane, in multiply-adds.
    fn density_cost(&self) -> usize {
        60
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64;

    /// Writes the CDF at each of the `values`, which are in order.
    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]);

    /// The observation whose normal score is `score`. It is an exact draw if that is a standard normal one.
    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64;

    /// A quicker draw, which only places the nodes of a prediction and so need not be exact. In place of the spread it is
    /// given the [`rough_spread`](Self::rough_spread).
    fn rough_draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        self.draw(given, score)
    }

    /// What all rows' rough draws can share of a spread and a further uniform.
    fn rough_spread(&self, spread: f64, _uniform: f64) -> f64 {
        spread
    }

    /// Of a prediction's CDFs in one lane, if none is at a value above `largest`. It is in multiply-adds.
    fn cdf_cost(&self, _largest: f64) -> u64 {
        30_000
    }

    /// How the samplers add up the log densities.
    fn kernel(&self, _categories: usize) -> Kernel {
        Kernel::RowByRow
    }
}

/// A way to sum the rows' log densities. All but the first are faster than that, and give the same up to a constant.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Kernel {
    RowByRow,
    /// This function of the response is normal, so sums of squares stand for the rows.
    Normal(fn(f64) -> f64),
    /// Equal rows are merged.
    Merged(Law),
}

/// A row's linear predictor times `sign`, plus a multiple of one of the family's own parameters.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Margin {
    pub(crate) sign: f64,
    /// That parameter's place, and the factor.
    pub(crate) added: Option<(usize, f64)>,
}

impl Margin {
    pub(crate) fn at(self, predictor: f64, parameters: &[f64]) -> f64 {
        self.sign * predictor + self.added.map_or(0.0, |(place, factor)| factor * parameters[place])
    }
}

/// What fixes the law of one row, at one state or at one in each lane.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Conditions<'a, T> {
    /// The link of each margin. Most laws have one, which is the mean response.
    pub(crate) means: &'a [T],
    /// It is 1 if the model has none.
    pub(crate) spread: T,
    /// The row's trials or its precision, and otherwise 1.
    pub(crate) size: f64,
}

/// Some observed rows, at one state in each lane.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) responses: &'a [f64],
    pub(crate) sizes: &'a [f64],
    pub(crate) predictors: &'a [Lanes],
    /// The spread, which is 1 if the model has none, or else the cut points.
    pub(crate) own: &'a [Lanes],
}

impl Rows<'_> {
    /// For a law that has a faster kernel, and so needs no vector code. `terms` gets a response, a size, a predictor and the lane.
    pub(super) fn each(
        self,
        mut out: [&mut [Lanes]; 3],
        terms: impl Fn(f64, f64, f64, usize) -> [f64; 3],
    ) {
        for (row, predictors) in self.predictors.iter().enumerate() {
            for lane in 0..LANES {
                let found = terms(self.responses[row], self.sizes[row], predictors[lane], lane);
                out.iter_mut().zip(found).for_each(|(out, term)| out[row][lane] = term);
            }
        }
    }
}
