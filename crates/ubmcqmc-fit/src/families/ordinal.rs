use std::ops::Range;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;
use metropolis_models::Law;

use super::binomial::log_logistic;
use super::{Conditions, Kernel, Link, Margin, ObservationLaw, Rows, Support};

/// Proportional odds: a response is at most the k-th category with the log odds cutₖ − η.
#[derive(Debug)]
pub(super) struct Ordinal;

impl ObservationLaw for Ordinal {
    fn support(&self) -> Support {
        Support::Categories
    }

    fn link(&self) -> Link {
        Link::Logit
    }

    fn margins(&self, own: Range<usize>) -> Vec<Margin> {
        own.map(|cut| Margin { sign: -1.0, added: Some((cut, 1.0)) }).collect()
    }

    /// Between the margins a < b, the probability F(b) − F(a) is F(b)·F(−a)·(1 − eᵃ⁻ᵇ).
    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]) {
        rows.each(out, |y, _, predictor, lane| {
            let cut = |at: usize| rows.own.get(at).map_or(f64::INFINITY, |it| it[lane]);
            let above = cut(y as usize);
            let below = (y as usize).checked_sub(1).map_or(f64::NEG_INFINITY, cut);
            let [upper, lower] = [above - predictor, predictor - below].map(log_logistic);
            [upper[0] + lower[0] + (-(below - above).exp_m1()).ln(), lower[1] - upper[1], 0.0]
        });
    }

    /// Of the category's number.
    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        let tails = (0_u32..).map(f64::from).zip(given.means.iter().map(|it| 1.0 - it));
        let mean: f64 = tails.clone().map(|(_, tail)| tail).sum();
        tails.map(|(cut, tail)| (2.0 * cut + 1.0) * tail).sum::<f64>() - mean * mean
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        for (out, &category) in out.iter_mut().zip(values) {
            *out = given.means.get(category as usize).copied().unwrap_or([1.0; LANES]);
        }
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        let uniform = normal::cdf(score);
        given.means.partition_point(|&it| it < uniform) as f64
    }

    fn kernel(&self, categories: usize) -> Kernel {
        Kernel::Merged(Law::Ordinal(categories))
    }
}
