//! The law of a new observation in one row.

use gibbs_models::{LANES, Lanes};
use inverse_cdf::{gamma, normal};
use ubmcqmc_estimator::Pooled;

use super::count_cdf::{self, ACCURACY, CountLaw, MOST_SUMMED};
use super::grid::{self, Grid, NODES};
use crate::derived::ZERO;
use crate::families::{Link, Noise};
use crate::problem::{Knots, RowSketch};

#[derive(Debug, Clone, Copy)]
pub(super) struct Observation {
    pub(super) noise: Noise,
    /// 1 unless the law is binomial.
    pub(super) trials: f64,
}

/// What a rough draw takes from a spread and a uniform, which all rows can share: the sd of a normal law, or
/// the gamma variable that multiplies a count's mean.
pub(super) fn rough_factor(noise: Noise, spread: f64, uniform: f64) -> f64 {
    match noise {
        Noise::Normal => spread.sqrt(),
        Noise::NegativeBinomial => spread * gamma::quantile(spread.recip(), uniform),
        _ => 1.0,
    }
}

impl Observation {
    /// On the straight scale. It only places the nodes, so it need not have the exact law.
    pub(super) fn rough_draw(self, mean: f64, factor: f64, score: f64) -> f64 {
        self.straight(match self.noise {
            Noise::Normal => mean + factor * score,
            Noise::Binomial => {
                let angle = mean.sqrt().asin() + 0.5 * score / self.trials.max(1.0).sqrt();
                self.trials * angle.clamp(0.0, std::f64::consts::FRAC_PI_2).sin().powi(2)
            }
            _ => ((mean * factor).sqrt() + 0.5 * score).max(0.0).powi(2),
        })
    }

    /// How much of the observation's width is the doubt about its predictor.
    pub(super) fn share_of_predictor(self, row: &RowSketch, link: Link) -> f64 {
        let [low, high] =
            [1, 3].map(|knot| self.straight(self.trials * link.mean(row.predictor[knot])));
        // A count hardly varies if it is nearly always at an end of its range.
        Some((high - low) / (row.observation[3] - row.observation[1]))
            .filter(|it| it.is_finite())
            .unwrap_or(0.0)
    }

    /// The mean response under which about half of the observations are at most `node`.
    pub(super) fn mean_at(self, node: f64) -> f64 {
        if self.noise == Noise::Normal { node } else { (node + 0.5) / self.trials }
    }

    /// A scale on which the law is nearer to normal.
    fn straight(self, y: f64) -> f64 {
        match self.noise {
            Noise::Normal => y,
            Noise::Binomial => ((y + 1.0) / (self.trials + 1.0 - y)).ln(),
            _ => y.ln_1p(),
        }
    }

    fn bent(self, straight: f64) -> f64 {
        match self.noise {
            Noise::Normal => straight,
            Noise::Binomial => (self.trials + 2.0) / (1.0 + (-straight).exp()) - 1.0,
            _ => straight.min(200.0).exp_m1(),
        }
    }

    fn largest(self) -> f64 {
        if self.noise == Noise::Binomial { self.trials } else { f64::MAX }
    }

    /// Those of a count are whole, and differ as far as its range allows.
    pub(super) fn nodes(self, knots: &Knots) -> [f64; NODES] {
        let mut nodes = grid::nodes(knots).map(|it| self.bent(it));
        if self.noise != Noise::Normal {
            let mut least = 0.0;
            for (index, node) in nodes.iter_mut().enumerate() {
                let room = self.largest() - (NODES - index) as f64;
                *node = node.floor().min(room).max(least).min(self.largest());
                least = *node + 1.0;
            }
        }
        nodes
    }

    /// Of [`cdfs`](Self::cdfs) in one lane, in multiply-adds.
    pub(super) fn cost(self, nodes: &[f64; NODES]) -> u64 {
        match nodes[NODES - 1] {
            _ if self.noise == Noise::Normal => 1000,
            top if top <= MOST_SUMMED => 600 + 10 * top as u64,
            _ => 30_000,
        }
    }

    pub(super) fn cdfs(self, nodes: &[f64; NODES], means: Lanes, spreads: Lanes) -> [Lanes; NODES] {
        let mut out = [ZERO; NODES];
        if self.noise == Noise::Normal {
            let factors = spreads.map(|variance| variance.sqrt().recip());
            let scores: [Lanes; NODES] =
                nodes.map(|node| std::array::from_fn(|lane| (node - means[lane]) * factors[lane]));
            normal::cdfs(scores.as_flattened(), out.as_flattened_mut())
                .unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
            return out;
        }
        let law = |lane: usize| match self.noise {
            Noise::Binomial => CountLaw::Binomial { trials: self.trials, chance: means[lane] },
            Noise::NegativeBinomial => CountLaw::NegativeBinomial {
                mean: means[lane].min(1e100),
                dispersion: spreads[lane].max(1e-200),
            },
            _ => CountLaw::Poisson { mean: means[lane] },
        };
        count_cdf::cdfs(std::array::from_fn(law), nodes, &mut out);
        out
    }

    /// With its error. That of a count is a quarter of the range that two standard errors of its CDF allow.
    pub(super) fn quantile(self, knots: &Knots, cdf: &[Pooled], probability: f64) -> [f64; 2] {
        let nodes = self.nodes(knots);
        if self.noise == Noise::Normal {
            return Grid { nodes: &nodes, cdf }.quantile(probability);
        }
        let cdf = Vec::from_iter(
            cdf.iter().map(|it| it.derived(it.value(), it.standard_error().hypot(ACCURACY))),
        );
        let grid = Grid { nodes: &nodes.map(|it| self.straight(it)), cdf: &cdf };
        let [value, error] = grid.quantile(probability);
        let [low, middle, high] = [-2.0, 0.0, 2.0].map(|errors| {
            let above = grid.first_reaching(probability, -errors);
            let least = above.checked_sub(1).map_or(0.0, |at| nodes[at] + 1.0);
            self.bent(value + errors * error)
                .ceil()
                .max(least)
                .min(nodes.get(above).copied().unwrap_or(self.largest()))
                + 0.0
        });
        [middle, 0.25 * (high - low)]
    }
}
