use std::array::from_fn;

use gibbs_models::Lanes;
use inverse_cdf::{gamma, normal};
use metropolis_models::Law;
use statrs::function::gamma::{digamma, ln_gamma};

use super::binomial::log_logistic;
use super::count_law::{self, CountLaw};
use super::{Conditions, Kernel, Link, ObservationLaw, Rows, Support};
use crate::Block;

/// A Poisson count whose mean μ is first multiplied by a gamma variable with the mean 1 and the variance α.
#[derive(Debug)]
pub(super) struct NegativeBinomial;

fn count_law(mean: f64, dispersion: f64) -> CountLaw {
    CountLaw::NegativeBinomial { mean: mean.min(1e100), dispersion: dispersion.max(1e-200) }
}

impl ObservationLaw for NegativeBinomial {
    fn support(&self) -> Support {
        Support::Counts
    }

    fn link(&self) -> Link {
        Link::Log
    }

    fn spread(&self) -> Option<Block> {
        Some(Block::Dispersion)
    }

    /// It is that of y successes before 1/α failures, at the log odds ln(αμ).
    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]) {
        rows.each(out, |y, _, predictor, lane| {
            let shape = rows.own[0][lane].recip();
            let log_odds = predictor - shape.ln();
            let [up, down] = [log_odds, -log_odds].map(log_logistic);
            let ways = ln_gamma(y + shape) - ln_gamma(shape) - ln_gamma(y + 1.0);
            let slope = y * up[1] - shape * down[1];
            let of_shape = digamma(y + shape) - digamma(shape) + down[0];
            [ways + y * up[0] + shape * down[0], slope, slope - shape * of_shape]
        });
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.means[0] * (1.0 + given.spread * given.means[0])
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        count_law::cdfs(
            from_fn(|lane| count_law(given.means[0][lane], given.spread[lane])),
            values,
            out,
        );
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        count_law(given.means[0], given.spread).quantile(normal::cdf(score))
    }

    fn rough_draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        count_law::rough_poisson(given.means[0] * given.spread, score)
    }

    /// The gamma variable.
    fn rough_spread(&self, dispersion: f64, uniform: f64) -> f64 {
        dispersion * gamma::quantile(dispersion.recip(), uniform)
    }

    fn cdf_cost(&self, largest: f64) -> u64 {
        count_law::cost(largest)
    }

    /// The table of parameters replaces this prior.
    fn kernel(&self, _: usize) -> Kernel {
        Kernel::Merged(Law::NegativeBinomial(1.0))
    }
}
