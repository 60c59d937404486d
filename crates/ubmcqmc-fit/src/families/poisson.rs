use gibbs_models::Lanes;
use inverse_cdf::normal;
use metropolis_models::Law;
use statrs::function::gamma::ln_gamma;

use super::count_law::{self, CountLaw};
use super::{Conditions, Kernel, Link, ObservationLaw, Rows, Support};

#[derive(Debug)]
pub(super) struct Poisson;

impl ObservationLaw for Poisson {
    fn support(&self) -> Support {
        Support::Counts
    }

    fn link(&self) -> Link {
        Link::Log
    }

    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]) {
        rows.each(out, |y, _, predictor, _| {
            let mean = predictor.exp();
            [y * predictor - mean - ln_gamma(y + 1.0), y - mean, 0.0]
        });
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.means[0]
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        count_law::cdfs(given.means[0].map(|mean| CountLaw::Poisson { mean }), values, out);
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        CountLaw::Poisson { mean: given.means[0] }.quantile(normal::cdf(score))
    }

    fn rough_draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        count_law::rough_poisson(given.means[0], score)
    }

    fn cdf_cost(&self, largest: f64) -> u64 {
        count_law::cost(largest)
    }

    fn kernel(&self, _: usize) -> Kernel {
        Kernel::Merged(Law::Poisson)
    }
}
