use std::f64::consts::FRAC_PI_2;

use gibbs_models::Lanes;
use inverse_cdf::{logistic, normal};
use metropolis_models::Law;
use statrs::function::gamma::ln_gamma;

use super::count_law::{self, CountLaw};
use super::{Conditions, Kernel, Link, ObservationLaw, Rows, Support};

/// The successes in a row's trials, under either link.
#[derive(Debug)]
pub(super) enum Binomial {
    Probit,
    Logit,
}

impl Binomial {
    /// The log probability of a success, and its slope.
    fn log_chance(&self, predictor: f64) -> [f64; 2] {
        match self {
            Self::Probit => [normal::log_cdf(predictor), normal::log_cdf_slope(predictor)],
            Self::Logit => log_logistic(predictor),
        }
    }
}

/// The logarithm of the logistic CDF, and its slope.
pub(super) fn log_logistic(x: f64) -> [f64; 2] {
    [x.min(0.0) - (-x.abs()).exp().ln_1p(), logistic::cdf(-x)]
}

impl ObservationLaw for Binomial {
    fn support(&self) -> Support {
        Support::Successes
    }

    fn link(&self) -> Link {
        match self {
            Self::Probit => Link::Probit,
            Self::Logit => Link::Logit,
        }
    }

    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]) {
        rows.each(out, |y, trials, predictor, _| {
            let failures = trials - y;
            let [up, down] = [predictor, -predictor].map(|it| self.log_chance(it));
            let ways = match y * failures {
                0.0 => 0.0,
                _ => ln_gamma(trials + 1.0) - ln_gamma(y + 1.0) - ln_gamma(failures + 1.0),
            };
            [ways + y * up[0] + failures * down[0], y * up[1] - failures * down[1], 0.0]
        });
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.size * (given.means[0] * (1.0 - given.means[0]))
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        count_law::cdfs(
            given.means[0].map(|chance| CountLaw::Binomial { trials: given.size, chance }),
            values,
            out,
        );
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        CountLaw::Binomial { trials: given.size, chance: given.means[0] }
            .quantile(normal::cdf(score))
    }

    /// The arcsine of the root of a share is nearly normal.
    fn rough_draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        let angle = given.means[0].sqrt().asin() + 0.5 * score / given.size.max(1.0).sqrt();
        given.size * angle.clamp(0.0, FRAC_PI_2).sin().powi(2)
    }

    fn cdf_cost(&self, largest: f64) -> u64 {
        count_law::cost(largest)
    }

    fn kernel(&self, _: usize) -> Kernel {
        Kernel::Merged(match self {
            Self::Probit => Law::Probit,
            Self::Logit => Law::Logistic,
        })
    }
}
