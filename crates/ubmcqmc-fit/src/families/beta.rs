use std::array::from_fn;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::ln;
use inverse_cdf::{beta, logistic, normal};

use super::incomplete::incomplete_beta;
use super::stirling::{BLOCK, LOG_ROOT_TWO_PI, apply, stirling_errors, vectorized};
use super::{Conditions, Link, ObservationLaw, Rows, Support};
use crate::Block;

/// The beta law with the mean μ and the precision φ = 1/α (Ferrari and Cribari-Neto, 2004). Its shapes are μφ and (1 − μ)φ.
#[derive(Debug)]
pub(super) struct Beta;

/// One of the two sides of a block of rows: that of y and μ, or that of 1 − y and 1 − μ.
struct Side {
    means: [Lanes; BLOCK],
    /// The logarithms of the responses.
    logs: [f64; BLOCK],
    /// The logarithms of the responses over the means.
    log_ratios: [Lanes; BLOCK],
    errors: [[Lanes; 2]; BLOCK],
}

impl Side {
    #[inline(always)]
    fn new(sign: f64, responses: &[f64], predictors: &[Lanes], precision: Lanes) -> Self {
        let count = responses.len();
        let mut side = Self {
            means: [[0.0; LANES]; BLOCK],
            logs: [0.0; BLOCK],
            log_ratios: [[0.0; LANES]; BLOCK],
            errors: [[[0.0; LANES]; 2]; BLOCK],
        };
        let shares = &mut [0.0; BLOCK][..count];
        let arguments = &mut [[0.0; LANES]; BLOCK][..count];
        for row in 0..count {
            shares[row] = if sign > 0.0 { responses[row] } else { 1.0 - responses[row] };
            arguments[row] = predictors[row].map(|it| sign * it);
        }
        apply(ln, shares, &mut side.logs[..count]);
        apply(logistic::cdfs, arguments.as_flattened(), side.means[..count].as_flattened_mut());
        for row in 0..count {
            arguments[row] = side.means[row].map(|mean| shares[row] / mean);
        }
        apply(ln, arguments.as_flattened(), side.log_ratios[..count].as_flattened_mut());
        for (shapes, means) in arguments.iter_mut().zip(&side.means) {
            *shapes = from_fn(|lane| means[lane] * precision[lane]);
        }
        stirling_errors(arguments, &mut side.errors[..count]);
        side
    }
}

impl ObservationLaw for Beta {
    fn support(&self) -> Support {
        Support::UnitInterval
    }

    fn link(&self) -> Link {
        Link::Logit
    }

    fn spread(&self) -> Option<Block> {
        Some(Block::Dispersion)
    }

    /// Each side adds (μφ − ½)·ln(y/μ) − ½·ln y − δ(μφ) to ½·ln(φ/2π) + δ(φ).
    fn log_densities(&self, rows: Rows<'_>, [levels, slopes, of_spread]: [&mut [Lanes]; 3]) {
        let precision = rows.own[0].map(f64::recip);
        let mut errors = [[[0.0; LANES]; 2]];
        stirling_errors(&[precision], &mut errors);
        let [[error, error_slope]] = errors;
        let constant: Lanes =
            from_fn(|lane| 0.5 * precision[lane].ln() - LOG_ROOT_TWO_PI + error[lane]);
        vectorized(
            #[inline(always)]
            || {
                for (first, responses) in (0..).step_by(BLOCK).zip(rows.responses.chunks(BLOCK)) {
                    let block = first..first + responses.len();
                    let predictors = &rows.predictors[block.clone()];
                    levels[block.clone()].fill(constant);
                    slopes[block.clone()].fill([0.0; LANES]);
                    of_spread[block.clone()].fill(error_slope.map(|it| -0.5 - it));
                    let sides = [1.0, -1.0].map(
                        #[inline(always)]
                        |sign| Side::new(sign, responses, predictors, precision),
                    );
                    for (sign, side, other) in [(1.0, 0, 1), (-1.0, 1, 0)] {
                        let Side { means, logs, log_ratios, errors } = &sides[side];
                        for (at, row) in block.clone().enumerate() {
                            let [error, error_slope] = errors[at];
                            let log_ratio = log_ratios[at];
                            let rest = sides[other].means[at];
                            let fit: Lanes =
                                from_fn(|lane| means[at][lane] * precision[lane] * log_ratio[lane]);
                            let of_shape: Lanes = from_fn(|lane| fit[lane] - error_slope[lane]);
                            levels[row] = from_fn(|lane| {
                                levels[row][lane] + fit[lane]
                                    - 0.5 * (log_ratio[lane] + logs[at])
                                    - error[lane]
                            });
                            slopes[row] = from_fn(|lane| {
                                slopes[row][lane] + sign * rest[lane] * (of_shape[lane] + 0.5)
                            });
                            of_spread[row] = from_fn(|lane| of_spread[row][lane] - of_shape[lane]);
                        }
                    }
                }
            },
        );
    }

    fn density_cost(&self) -> usize {
        250
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.means[0] * (1.0 - given.means[0]) * given.spread / (1.0 + given.spread)
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        for (out, y) in out.iter_mut().zip(values) {
            let y = y.clamp(0.0, 1.0);
            *out = from_fn(|lane| {
                incomplete_beta(shapes(given.means[0][lane], given.spread[lane]), [y, 1.0 - y])
            });
        }
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        let [a, b] = shapes(given.means[0], given.spread);
        // A law that is too narrow for the quantile function is normal to many digits.
        if a.max(b) > *beta::SHAPES.end() {
            let y = given.means[0] + score * self.variance(given).sqrt();
            return y.clamp(f64::MIN_POSITIVE, 1.0_f64.next_down());
        }
        beta::quantile(a, b, normal::cdf(score))
    }
}

/// A mean that has rounded to 0 or 1 keeps a trace of the other side.
fn shapes(mean: f64, dispersion: f64) -> [f64; 2] {
    [mean, 1.0 - mean].map(|side| (side / dispersion).max(*beta::SHAPES.start()))
}
