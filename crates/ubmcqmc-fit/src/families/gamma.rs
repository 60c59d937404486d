use std::array::from_fn;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::{exp, ln};
use inverse_cdf::{gamma, normal};

use super::incomplete::incomplete_gamma;
use super::stirling::{BLOCK, LOG_ROOT_TWO_PI, apply, stirling_errors, vectorized};
use super::{Conditions, Link, ObservationLaw, Rows, Support};
use crate::Block;

/// The gamma law with the mean μ and the shape 1/α, so that its variance is αμ².
#[derive(Debug)]
pub(super) struct Gamma;

impl ObservationLaw for Gamma {
    fn support(&self) -> Support {
        Support::Positive
    }

    fn link(&self) -> Link {
        Link::Log
    }

    fn spread(&self) -> Option<Block> {
        Some(Block::Dispersion)
    }

    /// With the shape k and t = ln(y/μ), it is k·(t + 1 − eᵗ) + ½·ln(k/2π) − δ(k) − ln y.
    fn log_densities(&self, rows: Rows<'_>, [levels, slopes, of_spread]: [&mut [Lanes]; 3]) {
        let shape = rows.own[0].map(f64::recip);
        let mut errors = [[[0.0; LANES]; 2]];
        stirling_errors(&[shape], &mut errors);
        let [[error, error_slope]] = errors;
        let constant: Lanes =
            from_fn(|lane| 0.5 * shape[lane].ln() - LOG_ROOT_TWO_PI - error[lane]);
        vectorized(
            #[inline(always)]
            || {
                for (first, responses) in (0..).step_by(BLOCK).zip(rows.responses.chunks(BLOCK)) {
                    let block = first..first + responses.len();
                    let logs = &mut [0.0; BLOCK][..responses.len()];
                    apply(ln, responses, logs);
                    for (row, log) in block.clone().zip(&*logs) {
                        levels[row] = from_fn(|lane| log - rows.predictors[row][lane]);
                    }
                    apply(
                        exp,
                        levels[block.clone()].as_flattened(),
                        slopes[block.clone()].as_flattened_mut(),
                    );
                    for (row, log) in block.zip(&*logs) {
                        let excess = slopes[row].map(|ratio| ratio - 1.0);
                        let fit: Lanes =
                            from_fn(|lane| shape[lane] * (levels[row][lane] - excess[lane]));
                        levels[row] = from_fn(|lane| fit[lane] + constant[lane] - log);
                        slopes[row] = from_fn(|lane| shape[lane] * excess[lane]);
                        of_spread[row] = from_fn(|lane| error_slope[lane] - 0.5 - fit[lane]);
                    }
                }
            },
        );
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.spread * given.means[0].powi(2)
    }

    fn cdfs(
        &self,
        values: &[f64],
        Conditions { means, spread, .. }: Conditions<'_, Lanes>,
        out: &mut [Lanes],
    ) {
        for (out, y) in out.iter_mut().zip(values) {
            *out = from_fn(|lane| {
                incomplete_gamma(spread[lane].recip(), y / (spread[lane] * means[0][lane]))
            });
        }
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        given.means[0] * given.spread * gamma::quantile(given.spread.recip(), normal::cdf(score))
    }
}
