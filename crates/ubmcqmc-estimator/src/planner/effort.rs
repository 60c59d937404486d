//! How large a pilot and the smallest run must be.

use gibbs_models::Sampler;

use crate::summary::Averaging;

/// A posterior counts as nearly normal if control variates leave less than this share of its variance.
const NEARLY_NORMAL: f64 = 1e-3;
/// It is far from normal if they leave this share.
const FAR_FROM_NORMAL: f64 = 0.03;
/// Multiply-adds, from which a sweep is costly.
const COSTLY_SWEEP: u64 = 4_000_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    /// The coupled pairs of the pilot.
    pub(super) pairs: u64,
    /// With control variates or a tuned sampler, the first probe is IID and this short, since it often shows that next
    /// to nothing is needed.
    pub(super) first_controlled_points: u64,
    pub(super) least_points: u64,
    /// What control variates leave is skewed. A replicate averages this many states, to be near normal.
    pub(super) least_controlled_states: f64,
    /// A run expects at least this many states beyond each end of an interval.
    pub(super) least_tail_states: f64,
    /// A probe's variance with control variates is multiplied by this.
    pub(super) controlled_margin: f64,
    /// The same without them.
    pub(super) plain_margin: f64,
    /// The correction weighs a chain that sticks near its start more, the fewer steps are averaged.
    pub(super) least_steps: u64,
    /// Probes grow until they have taken this share of what the run will.
    pub(super) probed_share: f64,
}

impl Effort {
    const USUAL: Self = Self {
        pairs: 256,
        first_controlled_points: 64,
        least_points: 16,
        least_controlled_states: 128.0,
        least_tail_states: 50.0,
        controlled_margin: 1.0,
        plain_margin: 1.0,
        least_steps: 1,
        probed_share: 0.0,
    };
    /// A sampler that measures itself has fitted its control variates too. What they leave comes largely
    /// from rare states, which a probe tends to miss.
    const TUNED: Self =
        Self { least_points: 8, controlled_margin: 1.5, probed_share: 0.1, ..Self::USUAL };
    /// Far from a normal law, a rare chain sticks for longer than any pair of the pilot did.
    const STICKY: Self = Self { least_steps: 32, ..Self::TUNED };
    /// In a curved posterior, even plain averages owe much of their noise to far ends that a probe tends to miss.
    const CURVED: Self = Self { plain_margin: 1.5, ..Self::STICKY };
    /// What is left to estimate is then a small, smooth term with light tails, and nearly all pairs
    /// meet at once.
    const SLIGHT: Self = Self {
        pairs: 32,
        first_controlled_points: 8,
        least_points: 8,
        least_controlled_states: 32.0,
        least_tail_states: 12.0,
        controlled_margin: 1.0,
        plain_margin: 1.0,
        least_steps: 1,
        probed_share: 0.0,
    };

    pub(super) fn new(sampler: &impl Sampler, averagings: &[Averaging]) -> Self {
        let variance = sampler.controlled_variance();
        let is_nearly_normal = variance.is_some_and(|it| it < NEARLY_NORMAL);
        if is_nearly_normal && averagings.contains(&Averaging::Controlled) {
            Self::SLIGHT
        } else {
            let usual = match variance {
                Some(left) if left > 1.0 && sampler.normal_approximation().is_none() => {
                    Self::CURVED
                }
                Some(FAR_FROM_NORMAL..) => Self::STICKY,
                Some(_) => Self::TUNED,
                None => Self::USUAL,
            };
            Self {
                pairs: if sampler.sweep_cost() > COSTLY_SWEEP { 64 } else { usual.pairs },
                ..usual
            }
        }
    }
}
