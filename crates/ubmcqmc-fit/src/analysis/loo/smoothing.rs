//! Pareto-smoothed importance sampling for one row (Vehtari, Simpson, Gelman, Yao and Gabry, JMLR 25, 2024).
//!
//! A draw's weight is one over the row's density. Only the largest weights are kept, with sums of the others.

/// The draws fall into so many parts, whose sums give the Monte Carlo error.
pub(super) const PARTS: usize = 32;
/// No weight can be smoothed to any effect if the largest is below this many times their mean.
const EVEN: f64 = 1.2;
/// The tail's shape gets a prior of one half, which is worth so many weights.
const PRIOR_WEIGHT: f64 = 10.0;
/// So many weights are gathered beyond the tail before the least are dropped.
const SLACK: usize = 32;

/// Sums of exponentials, as multiples of the largest.
#[derive(Clone)]
pub(super) struct LogSums<const N: usize> {
    top: f64,
    sums: [f64; N],
}

impl<const N: usize> LogSums<N> {
    pub(super) const EMPTY: Self = Self { top: f64::MIN, sums: [0.0; N] };

    pub(super) fn add(&mut self, part: usize, logs: &[f64]) {
        let top = logs.iter().copied().fold(self.top, f64::max);
        if top > self.top {
            let factor = (std::mem::replace(&mut self.top, top) - top).exp();
            self.sums.iter_mut().for_each(|sum| *sum *= factor);
        }
        self.sums[part] += logs.iter().map(|log| (log - top).exp()).sum::<f64>();
    }

    fn total(&self) -> f64 {
        self.sums.iter().sum()
    }

    pub(super) fn log_mean(&self, count: usize) -> f64 {
        self.top + (self.total() / count as f64).ln()
    }
}

pub(super) struct Weights {
    sums: LogSums<PARTS>,
    /// The logarithms of the largest. There is one more than the tail has.
    largest: Vec<f64>,
    /// None at or below this is among them.
    floor: f64,
    count: usize,
}

/// What one row's weights give.
#[derive(Debug, Clone, Copy)]
pub(super) struct Smoothed {
    /// The log of the row's density, given the other rows.
    pub(super) score: f64,
    /// Of the weights' tail. The score is unreliable from about 0.7 on.
    pub(super) shape: f64,
}

impl Weights {
    /// For so many draws in all.
    pub(super) fn new(count: usize) -> Self {
        let largest = Vec::with_capacity(tail_len(count) + SLACK);
        Self { sums: LogSums::EMPTY, largest, floor: f64::NEG_INFINITY, count }
    }

    pub(super) fn add(&mut self, part: usize, logs: &[f64]) {
        self.sums.add(part, logs);
        for &log in logs {
            if log > self.floor {
                self.largest.push(log);
            }
            if self.largest.len() == tail_len(self.count) + SLACK {
                self.drop_least();
            }
        }
    }

    fn drop_least(&mut self) {
        let last = tail_len(self.count);
        if self.largest.len() > last {
            self.floor = *self.largest.select_nth_unstable_by(last, |a, b| b.total_cmp(a)).1;
            self.largest.truncate(last + 1);
        }
    }

    /// How far the score would move if all draws were like each part.
    pub(super) fn influences(&self) -> [f64; PARTS] {
        let total = self.sums.total();
        self.sums.sums.map(|sum| 1.0 - PARTS as f64 * sum / total)
    }

    pub(super) fn smoothed(&mut self) -> Smoothed {
        let score = -self.sums.log_mean(self.count);
        let total = self.sums.total();
        if !score.is_finite() {
            return Smoothed { score, shape: f64::INFINITY };
        } else if EVEN * total > self.count as f64 {
            return Smoothed { score, shape: 0.0 };
        }
        self.drop_least();
        self.largest.sort_unstable_by(f64::total_cmp);
        let raw = Vec::from_iter(self.largest.iter().map(|log| (log - self.sums.top).exp()));
        let (cut, tail) = (raw[0], &raw[1..]);
        let Some([shape, scale]) = fit_pareto(&Vec::from_iter(tail.iter().map(|it| it - cut)))
        else {
            return Smoothed { score, shape: f64::INFINITY };
        };
        // Outside the tail, a weight times its density is 1.
        let mut weights = (total - tail.iter().sum::<f64>()).max(0.0);
        let mut products = (self.count - tail.len()) as f64;
        for (rank, old) in tail.iter().enumerate() {
            let below = (rank as f64 + 0.5) / tail.len() as f64;
            let new = (cut + scale * (-shape * (-below).ln_1p()).exp_m1() / shape).min(1.0);
            weights += new;
            products += new / old;
        }
        let smoothed = (products / weights).ln() - self.sums.top;
        if smoothed.is_finite() {
            Smoothed { score: smoothed, shape }
        } else {
            Smoothed { score, shape: f64::INFINITY }
        }
    }
}

fn tail_len(count: usize) -> usize {
    (0.2 * count as f64).min(3.0 * (count as f64).sqrt()).ceil() as usize
}

/// The shape and scale of a generalized Pareto law, by the method of Zhang and Stephens (Technometrics 51, 2009). The `values` rise.
fn fit_pareto(values: &[f64]) -> Option<[f64; 2]> {
    let count = values.len() as f64;
    let largest = values.last()?;
    let quartile = values.get(((0.25 * count + 0.5) as usize).checked_sub(1)?)?;
    let shape_at = |rate: f64| values.iter().map(|x| (-rate * x).ln_1p()).sum::<f64>() / count;
    let nodes = 30 + values.len().isqrt();
    let node = |index: usize| {
        let rate = largest.recip()
            + (1.0 - (nodes as f64 / (index as f64 + 0.5)).sqrt()) / (3.0 * quartile);
        let shape = shape_at(rate);
        [rate, count * ((-rate / shape).ln() - shape - 1.0)]
    };
    let profile = Vec::from_iter((0..nodes).map(node));
    let top = profile.iter().map(|it| it[1]).fold(f64::MIN, f64::max);
    let weighted = |power: i32| {
        profile.iter().map(|[rate, level]| rate.powi(power) * (level - top).exp()).sum::<f64>()
    };
    let rate = weighted(1) / weighted(0);
    let shape = shape_at(rate);
    let found = [(count * shape + 0.5 * PRIOR_WEIGHT) / (count + PRIOR_WEIGHT), -shape / rate];
    found.iter().all(|it| it.is_finite()).then_some(found)
}

#[cfg(test)]
mod tests {
    use inverse_cdf::normal;

    use super::*;

    /// The expected values are from `loo(matrix, r_eff = 1)` of the R package loo 2.5.1. Its column for a `width` and a `shift` is
    /// `dnorm(shift + width * qnorm((0:3999 * 0.6180339887498949 + 0.3) %% 1), log = TRUE)`.
    #[test]
    fn the_smoothing_agrees_with_r() {
        let cases: [[f64; 4]; 4] = [
            [0.2, 1.0, -1.4601691912, 0.0736942019],
            [0.6, 1.0, -1.9165866671, 0.5100772705],
            [0.9, 0.5, -2.1025946809, 0.8406378997],
            [1.2, 3.0, -20.0680162132, 2.4569494112],
        ];
        for [width, shift, score, shape] in cases {
            let mut weights = Weights::new(4000);
            for draw in 0..4000_u32 {
                let x = shift
                    + width
                        * normal::quantile(
                            (f64::from(draw) * 0.618_033_988_749_894_9 + 0.3).fract(),
                        );
                weights.add(draw as usize % PARTS, &[-normal::log_density(x)]);
            }
            let found = weights.smoothed();
            assert!(
                (found.score - score).abs() < 1e-8 && (found.shape - shape).abs() < 1e-8,
                "{found:?}"
            );
        }
    }
}
