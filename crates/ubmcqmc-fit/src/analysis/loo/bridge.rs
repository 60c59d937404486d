//! The ratio of two normalizing constants, from draws under both (Bennett, J. Comput. Phys. 22, 1976; Meng and Wong, Stat. Sin. 6, 1996).
//!
//! The laws differ by a power of one row's density, so a draw is known by that row's log density alone.

use inverse_cdf::logistic;

use crate::Pooled;

/// Two laws that overlap less get a third between them. Equal ones overlap by one half.
const LEAST_OVERLAP: f64 = 0.08;
const MOST_RUNGS: usize = 32;
const BISECTIONS: usize = 60;

/// Draws of the log density, where the density has this power.
struct Rung {
    power: f64,
    logs: Vec<f64>,
}

struct Bridge {
    log_ratio: f64,
    overlap: f64,
    /// Of each draw of the lower rung and of the upper, the chance that it came from the other.
    chances: [Vec<f64>; 2],
}

impl Bridge {
    fn new(lower: &Rung, upper: &Rung) -> Self {
        let rise = upper.power - lower.power;
        let chances = |log_ratio: f64| {
            [(lower, 1.0), (upper, -1.0)].map(|(rung, sign)| {
                Vec::from_iter(
                    rung.logs.iter().map(|log| logistic::cdf(sign * (rise * log - log_ratio))),
                )
            })
        };
        // The lower rung can have draws of no density at all, so the search is on a compressed scale.
        let mut ends = [-700.0_f64, 700.0];
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (ends[0] + ends[1]);
            let [up, down] = chances(middle.sinh()).map(|all| mean(&all));
            ends[usize::from(up < down)] = middle;
        }
        let log_ratio = ends[0].sinh();
        let chances = chances(log_ratio);
        Self { log_ratio, overlap: mean(&chances[0]).min(mean(&chances[1])), chances }
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The log of the constant at the power 1 over that at 0, and its variance. `draw` gives independent draws at a power. None if it
/// gives none, or if the laws stay too far apart.
pub(super) fn log_ratio(mut draw: impl FnMut(f64) -> Option<Vec<f64>>) -> Option<[f64; 2]> {
    let mut rung = |power: f64| Some(Rung { power, logs: draw(power)? });
    let mut rungs = vec![rung(0.0)?, rung(1.0)?];
    let mut bridges: Vec<Bridge> = Vec::new();
    while let [lower, upper, ..] = &rungs[bridges.len()..] {
        let bridge = Bridge::new(lower, upper);
        if bridge.overlap >= LEAST_OVERLAP {
            bridges.push(bridge);
            continue;
        }
        (rungs.len() < MOST_RUNGS).then_some(())?;
        // A law changes fastest near the power 0.
        let middle = rung((0.5 * (lower.power.sqrt() + upper.power.sqrt())).powi(2))?;
        rungs.insert(bridges.len() + 1, middle);
    }
    let variance = |(index, rung): (usize, &Rung)| {
        let part = |bridge: Option<&Bridge>, side: usize, draw: usize| {
            bridge.map_or(0.0, |it| it.chances[side][draw] / it.overlap)
        };
        let below = index.checked_sub(1).map(|it| &bridges[it]);
        let influence = |draw: usize| part(bridges.get(index), 0, draw) - part(below, 1, draw);
        let pooled = Pooled::from_replicates(&Vec::from_iter((0..rung.logs.len()).map(influence)))?;
        Some(pooled.standard_error().powi(2))
    };
    Some([
        bridges.iter().map(|it| it.log_ratio).sum(),
        rungs.iter().enumerate().map(variance).sum::<Option<f64>>()?,
    ])
}

#[cfg(test)]
mod tests {
    use cud_drivers::Stream;
    use inverse_cdf::normal;

    use super::*;

    /// An observation of 40 with the sd 1, of a mean that is standard normal. The tolerances are 4 standard errors.
    #[test]
    fn a_gross_outlier_gets_its_exact_score_and_an_error_that_holds() {
        let exact = normal::log_density(40.0 / 2_f64.sqrt()) - 0.5 * 2_f64.ln();
        let mut stream = Stream::new(1, 0, 0, 0);
        let mut draw = |power: f64| {
            let precision = 1.0 + power;
            let mut mean =
                || 40.0 * power / precision + normal::quantile(stream.uniform()) / precision.sqrt();
            Some((0..256).map(|_| normal::log_density(40.0 - mean())).collect())
        };
        let mut score = || {
            log_ratio(&mut draw).map(|[value, variance]| (value - exact) / variance.sqrt()).unwrap()
        };
        let scores = Vec::from_iter((0..50).map(|_| score()));
        let square = mean(&Vec::from_iter(scores.iter().map(|it| it * it)));
        assert!(
            mean(&scores).abs() < 4.0 / 50_f64.sqrt() && (square - 1.0).abs() < 0.8,
            "{scores:?}"
        );
    }
}
