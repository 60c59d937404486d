//! A density with its intercepts integrated out, against the textbook likelihood under a far finer rule.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::{Design, Lanes, Prior};
use inverse_cdf::{gamma, logistic, normal};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use statrs::function::gamma::ln_gamma;

use crate::algebra::zeros;
use crate::groups::density::Density;
use crate::tuning::laplace;
use crate::{GroupTerm, Law, LogDensity, Observations, RegressionModel};

const LAWS: [Law; 5] =
    [Law::Logistic, Law::Probit, Law::Poisson, Law::NegativeBinomial(1.0), Law::Ordinal(3)];
const LEVELS: u32 = 40;
const PRIOR_SD: f64 = 3.0;

struct Table {
    law: Law,
    levels: Vec<u32>,
    design: Vec<f64>,
    response: Vec<f64>,
    trials: Vec<f64>,
    weights: Vec<f64>,
    stream: Stream,
}

impl Table {
    /// Most levels have up to four rows. One has many trials, and one has a weight that is not whole.
    fn new(law: Law, sd: f64, seed: u64) -> Self {
        let mut stream = Stream::new(seed, 0, 0, 0);
        let effects = Vec::from_iter((0..LEVELS).map(|_| sd * normal::quantile(stream.uniform())));
        let levels = Vec::from_iter(
            (0..4).flat_map(|round| (0..LEVELS).filter(move |level| level % 4 >= round)),
        );
        let trials =
            Vec::from_iter(levels.iter().map(|&level| {
                [1.0, 2.0, 40.0][usize::from(level % 7 == 0) + usize::from(level == 0)]
            }));
        let mut design = Vec::new();
        let mut response = Vec::new();
        for (row, (&level, trials)) in levels.iter().zip(&trials).enumerate() {
            let x = stream.uniform();
            let predictor = x - 1.0 + effects[level as usize];
            design.extend([1.0, x]);
            response.push(match law {
                Law::Logistic | Law::Probit => {
                    (trials * logistic::cdf(predictor) + stream.uniform()).floor().min(*trials)
                }
                Law::Ordinal(_) if row < 3 => row as f64,
                Law::Ordinal(_) => (3.0
                    * logistic::cdf(predictor + normal::quantile(stream.uniform())))
                .floor()
                .min(2.0),
                _ => (predictor.min(5.0).exp() * gamma::quantile(2.0, stream.uniform())).floor(),
            });
        }
        let weights = levels.iter().map(|&level| if level == 5 { 1.5 } else { 1.0 }).collect();
        Self { law, levels, design, response, trials, weights, stream }
    }

    /// It may also have a term for blocks of ten levels, which comes first.
    fn density(&self, has_blocks: bool) -> Density {
        let size = 2 + usize::from(matches!(self.law, Law::Ordinal(_)));
        let prior = Prior::independent(&vec![0.0; size], &vec![PRIOR_SD; size]).unwrap();
        let rows = Observations::new(Design::from_rows(2, &self.design).unwrap(), &self.response);
        let rows = rows.with_trials(&self.trials).with_weights(&self.weights);
        let ones = vec![1.0; self.levels.len()];
        let blocks = Vec::from_iter(self.levels.iter().map(|level| level / 10));
        let terms = [&blocks, &self.levels]
            .map(|it| GroupTerm::new(it, Design::from_rows(1, &ones).unwrap(), &[1.0]));
        RegressionModel::new(self.law, rows, &prior)
            .integrated(&terms[usize::from(!has_blocks)..], None)
            .unwrap()
            .0
    }

    /// Half again as far from the mode as the posterior's draws are.
    fn far_points(&mut self, density: &Density) -> Vec<Lanes> {
        let mut points = zeros(density.dimension());
        let position = Vec::from_iter(
            points.iter().map(|_| from_fn(|_| 1.5 * normal::quantile(self.stream.uniform()))),
        );
        laplace(density, &density.start).unwrap().coordinates(&position, &mut points);
        points
    }

    /// Of one row, up to a constant. `all` are the parameters.
    fn log_likelihood(&self, row: usize, effect: f64, all: &[f64]) -> f64 {
        let (x, y) = (self.design[2 * row + 1], self.response[row]);
        let predictor = all[0] + all[1] * x + effect;
        let log_cdf = |x: f64| x.min(0.0) - (-x.abs()).exp().ln_1p();
        match self.law {
            Law::Logistic => y * log_cdf(predictor) + (self.trials[row] - y) * log_cdf(-predictor),
            Law::Probit => {
                y * normal::log_cdf(predictor)
                    + (self.trials[row] - y) * normal::log_cdf(-predictor)
            }
            Law::Poisson => y * predictor - predictor.exp(),
            Law::NegativeBinomial(_) => {
                let odds = predictor + all[3].ln();
                y * log_cdf(odds) + log_cdf(-odds) / all[3]
            }
            Law::Ordinal(_) => {
                let [lower, upper] = [all[1], all[2]].map(|cut| cut - all[0] * x - effect);
                [
                    log_cdf(lower),
                    log_cdf(upper) + log_cdf(-lower) + (-(lower - upper).exp_m1()).ln(),
                    log_cdf(-upper),
                ][y as usize]
            }
        }
    }

    /// In the density's coordinates, up to a constant.
    fn textbook(&self, density: &Density, point: &[f64]) -> f64 {
        const STEP: f64 = 0.015;
        let working = density
            .basis()
            .unwrap()
            .chunks(point.len())
            .map(|row| row.iter().zip(point).map(|(a, b)| a * b).sum());
        let (all, slopes): (Vec<_>, Vec<_>) =
            working.enumerate().map(|(j, it)| density.transform(j).at(it).into()).unzip();
        let linear = 2 + usize::from(matches!(self.law, Law::Ordinal(_)));
        let sd: f64 = all[linear];
        let mut total =
            slopes.iter().map(|it: &f64| it.ln()).sum::<f64>() - all[linear..].iter().sum::<f64>();
        total -= all[..linear].iter().map(|it| 0.5 * (it / PRIOR_SD).powi(2)).sum::<f64>();
        if let Law::NegativeBinomial(_) = self.law {
            let of_count = |(y, weight): (&f64, &f64)| {
                weight * (ln_gamma(y + 1.0 / all[3]) - ln_gamma(1.0 / all[3]))
            };
            total += self.response.iter().zip(&self.weights).map(of_count).sum::<f64>();
        }
        let step = STEP * sd.min(1.0);
        let reach = ((9.0 * sd + 6.0 * sd.min(1.0)) / step) as i32;
        for level in 0..LEVELS {
            let rows =
                Vec::from_iter((0..self.levels.len()).filter(|&row| self.levels[row] == level));
            let at = |effect: f64| {
                rows.iter()
                    .map(|&row| self.weights[row] * self.log_likelihood(row, effect, &all))
                    .sum::<f64>()
                    - 0.5 * (effect / sd).powi(2)
            };
            let logs = Vec::from_iter((-reach..=reach).map(|node| at(step * f64::from(node))));
            let top = logs.iter().copied().fold(f64::MIN, f64::max);
            total += top + (logs.iter().map(|it| (it - top).exp()).sum::<f64>() * step / sd).ln();
        }
        total
    }
}

fn evaluate(density: &Density, points: &[Lanes]) -> (Lanes, Vec<Lanes>) {
    let mut gradients = zeros(points.len());
    (density.evaluate(points, &mut gradients, &mut Vec::new()), gradients)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 20, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn the_log_density_is_within_a_billionth(law in prop::sample::select(&LAWS[..]), sd in 0.1..6.0_f64, seed: u64) {
        let mut table = Table::new(law, sd, seed);
        let density = table.density(false);
        let points = table.far_points(&density);
        let (levels, _) = evaluate(&density, &points);
        let gap = |lane: usize| levels[lane] - table.textbook(&density, &Vec::from_iter(points.iter().map(|it| it[lane])));
        let gaps = Vec::from_iter((0..4).map(gap).filter(|it| !it.is_nan()));
        prop_assert!(gaps.len() >= 3 || matches!(law, Law::Ordinal(_)));
        prop_assert!(gaps.iter().all(|it| (it - gaps[0]).abs() < 1e-9), "{gaps:?}");
    }

    #[test]
    fn the_gradient_is_its_slope_and_no_lane_changes_another(law in prop::sample::select(&LAWS[..]), sd in 0.1..6.0_f64, has_blocks: bool, seed: u64) {
        const STEP: f64 = 1e-5;
        let mut table = Table::new(law, sd, seed);
        let density = table.density(has_blocks);
        let mut points = table.far_points(&density);
        points.iter_mut().zip(&density.start).for_each(|(x, centre)| x[0] = 0.5 * (x[0] + centre));
        let direction = Vec::from_iter(points.iter().map(|_| table.stream.uniform() - 0.5));
        let along = Vec::from_iter(points.iter().zip(&direction).map(|(x, step)| from_fn(|lane| x[0] + (lane as f64 - 1.0) * STEP * step)));
        let (levels, gradients) = evaluate(&density, &along);
        let claimed: f64 = gradients.iter().zip(&direction).map(|(slope, step)| slope[1] * step).sum();
        let found = (levels[2] - levels[0]) / (2.0 * STEP);
        prop_assert!((claimed - found).abs() < 1e-5 * (1.0 + found.abs()), "{claimed} and {found}");

        let (among_others, other_gradients) = evaluate(&density, &points);
        prop_assert_eq!(among_others[0], levels[1]);
        prop_assert!(other_gradients.iter().zip(&gradients).all(|(a, b)| a[0] == b[1]));
    }
}
