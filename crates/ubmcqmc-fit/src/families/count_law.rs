//! The CDFs and quantiles of the Poisson, binomial and negative binomial laws.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};

use super::incomplete::{incomplete_beta, incomplete_gamma};

/// Up to this count, adding the probabilities is quicker than the incomplete beta function.
const MOST_SUMMED: f64 = 1500.0;
/// Whole numbers are exact up to here.
const LARGEST_COUNT: f64 = 4e15;

#[derive(Debug, Clone, Copy)]
pub(super) enum CountLaw {
    Poisson { mean: f64 },
    Binomial { trials: f64, chance: f64 },
    NegativeBinomial { mean: f64, dispersion: f64 },
}

impl CountLaw {
    /// The logarithm of P(0), and the a and b for which P(y + 1) = P(y)·(a + b·y)/(y + 1).
    fn recurrence(self) -> [f64; 3] {
        match self {
            Self::Poisson { mean } => [-mean, mean, 0.0],
            Self::Binomial { trials, chance } => {
                let odds = chance / (1.0 - chance);
                [trials * (-chance).ln_1p(), trials * odds, -odds]
            }
            Self::NegativeBinomial { mean, dispersion } => {
                let a = mean / (1.0 + dispersion * mean);
                [-(dispersion * mean).ln_1p() / dispersion, a, dispersion * a]
            }
        }
    }

    /// The least count whose CDF reaches `probability`.
    pub(super) fn quantile(self, probability: f64) -> f64 {
        let mut below = -1.0;
        let mut above = 0.0;
        while above < LARGEST_COUNT && self.cdf(above) < probability {
            below = above;
            above = 2.0 * above + 1.0;
        }
        while above - below > 1.0 {
            let middle = f64::floor(0.5 * (below + above));
            *(if self.cdf(middle) < probability { &mut below } else { &mut above }) = middle;
        }
        above
    }

    fn cdf(self, count: f64) -> f64 {
        match self {
            Self::Poisson { mean } => 1.0 - incomplete_gamma(count + 1.0, mean),
            Self::Binomial { trials, .. } if count >= trials => 1.0,
            Self::Binomial { trials, chance } => {
                incomplete_beta([trials - count, count + 1.0], [1.0 - chance, chance])
            }
            Self::NegativeBinomial { mean, dispersion } => {
                let odds = (dispersion * mean).min(f64::MAX);
                incomplete_beta(
                    [dispersion.recip(), count + 1.0],
                    [1.0, odds].map(|it| it / (1.0 + odds)),
                )
            }
        }
    }
}

/// `counts` are whole, and in order.
pub(super) fn cdfs(laws: [CountLaw; LANES], counts: &[f64], out: &mut [Lanes]) {
    let recurrences = laws.map(CountLaw::recurrence);
    let [logs, a, b] = [0, 1, 2].map(|part| recurrences.map(|it| it[part]));
    let is_small = counts.last().is_some_and(|&top| top <= MOST_SUMMED);
    let is_summed = logs.map(|log| is_small && log > -700.0);
    if is_summed.contains(&true) {
        let mut mass = logs.map(f64::exp);
        let (mut sum, mut reached) = (mass, 0.0);
        for (&count, out) in counts.iter().zip(&mut *out) {
            while reached < count {
                let factor = f64::recip(reached + 1.0);
                mass = from_fn(|lane| mass[lane] * ((a[lane] + b[lane] * reached) * factor));
                (sum, reached) = (from_fn(|lane| sum[lane] + mass[lane]), reached + 1.0);
            }
            *out = sum;
        }
    }
    for lane in (0..LANES).filter(|&lane| !is_summed[lane]) {
        counts.iter().zip(&mut *out).for_each(|(&count, out)| out[lane] = laws[lane].cdf(count));
    }
}

/// Of [`cdfs`] at a prediction's nodes in one lane, in multiply-adds.
pub(super) fn cost(largest: f64) -> u64 {
    if largest <= MOST_SUMMED { 600 + 10 * largest as u64 } else { 30_000 }
}

/// The root of a Poisson count is nearly normal.
pub(super) fn rough_poisson(mean: f64, score: f64) -> f64 {
    (mean.sqrt() + 0.5 * score).max(0.0).powi(2)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::families::ACCURACY;

    /// The probabilities, summed in logarithms. It serves counts up to a few hundred thousand.
    fn summed(law: CountLaw, count: f64) -> f64 {
        let [mut log, a, b] = law.recurrence();
        let mut sum = 0.0;
        for y in (0..=count as u32).map(f64::from) {
            (sum, log) = (sum + log.exp(), log + ((a + b * y) / (y + 1.0)).ln());
        }
        sum
    }

    /// From SciPy 1.17.
    #[test]
    fn small_and_huge_counts_match_a_reference() {
        let cases = [
            (CountLaw::Poisson { mean: 3.5 }, 2.0, 0.320847199),
            (CountLaw::Poisson { mean: 1000000000.0 }, 1000040000.0, 0.897050662),
            (CountLaw::Poisson { mean: 900.0 }, 880.0, 0.258883250),
            (CountLaw::Binomial { trials: 20.0, chance: 0.3 }, 7.0, 0.772271797),
            (
                CountLaw::Binomial { trials: 1000000000000.0, chance: 0.25 },
                249999500000.0,
                0.124106763,
            ),
            (CountLaw::Binomial { trials: 1000.0, chance: 0.999 }, 998.0, 0.264241087),
            (
                CountLaw::Binomial { trials: 10000000000.0, chance: 0.999999999 },
                9999999992.0,
                0.779779328,
            ),
            (CountLaw::NegativeBinomial { mean: 15.0, dispersion: 0.8 }, 40.0, 0.941192909),
            (
                CountLaw::NegativeBinomial { mean: 1000000000.0, dispersion: 0.5 },
                2000000000.0,
                0.908421796,
            ),
            (
                CountLaw::NegativeBinomial { mean: 1000000000.0, dispersion: 1e-09 },
                999970000.0,
                0.251172998,
            ),
        ];
        for (law, count, exact) in cases {
            let mut out = [[0.0; LANES]];
            cdfs([law; LANES], &[count], &mut out);
            assert!((out[0][3] - exact).abs() < ACCURACY, "{law:?}: {} for {exact}", out[0][3]);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn every_regime_gives_the_sum_of_the_probabilities(kind in 0..3, size in -1.0..10.0_f64, shape in -20.0..2.0_f64, score in -3.0..3.0_f64) {
            let (mean, dispersion) = (size.exp(), shape.exp());
            let trials = (mean * (1.0 + dispersion.recip().min(1e4))).ceil();
            let (law, variance) = match kind {
                0 => (CountLaw::Poisson { mean }, mean),
                1 => (CountLaw::Binomial { trials, chance: mean / trials }, mean * (1.0 - mean / trials)),
                _ => (CountLaw::NegativeBinomial { mean, dispersion }, mean * (1.0 + dispersion * mean)),
            };
            let count = (mean + score * variance.sqrt()).floor().clamp(0.0, if kind == 1 { trials - 1.0 } else { 1e6 });
            let mut out = [[0.0; LANES]];
            cdfs([law; LANES], &[count], &mut out);
            for found in [out[0][0], law.cdf(count)] {
                prop_assert!((found - summed(law, count)).abs() < ACCURACY, "{law:?} at {count}: {found}");
            }
        }
    }
}
