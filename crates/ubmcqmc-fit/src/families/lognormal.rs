use std::array::from_fn;
use std::ops::Range;

use gibbs_models::Lanes;

use super::normal::{Normal, terms};
use super::{Conditions, Kernel, Link, Margin, ObservationLaw, Rows, Support};
use crate::Block;

/// The logarithm of an observation is normal around the predictor η, with the variance σ². Its mean is exp(η + σ²/2).
#[derive(Debug)]
pub(super) struct Lognormal;

impl ObservationLaw for Lognormal {
    fn support(&self) -> Support {
        Support::Positive
    }

    fn link(&self) -> Link {
        Link::Log
    }

    fn spread(&self) -> Option<Block> {
        Some(Block::ResidualVariance)
    }

    fn margins(&self, own: Range<usize>) -> Vec<Margin> {
        vec![Margin { sign: 1.0, added: Some((own.start, 0.5)) }]
    }

    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]) {
        rows.each(out, |y, _, predictor, lane| {
            let [level, slope, of_spread] = terms(y.ln() - predictor, rows.own[0][lane]);
            [level - y.ln(), slope, of_spread]
        });
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.means[0].powi(2) * given.spread.exp_m1()
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        let centres = from_fn(|lane| given.means[0][lane].ln() - 0.5 * given.spread[lane]);
        let logs = Vec::from_iter(values.iter().map(|it| it.ln()));
        Normal.cdfs(&logs, Conditions { means: &[centres], ..given }, out);
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        given.means[0] * (given.spread.sqrt() * score - 0.5 * given.spread).exp()
    }

    fn cdf_cost(&self, _: f64) -> u64 {
        1500
    }

    fn kernel(&self, _: usize) -> Kernel {
        Kernel::Normal(f64::ln)
    }
}
