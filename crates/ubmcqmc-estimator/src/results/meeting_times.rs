use std::collections::BTreeMap;

/// Once fewer pairs than this are apart, they say too little, and the tail is extrapolated.
const FEW_PAIRS: u64 = 8;

/// How long pairs of chains took to meet. Under a lag of L, the meeting time τ is the first t at
/// which the leader's state equals the follower's at t − L. So it is at least L.
///
/// With no pairs, every statistic is 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MeetingTimes {
    lag: u64,
    counts: BTreeMap<u64, u64>,
}

impl MeetingTimes {
    pub(crate) fn new(lag: u64) -> Self {
        Self { lag, counts: BTreeMap::new() }
    }

    /// The same pairs without the steps that the lag adds beyond one.
    pub(crate) fn at_unit_lag(&self) -> Self {
        let counts = self.histogram().map(|(time, pairs)| (time + 1 - self.lag, pairs)).collect();
        Self { lag: 1, counts }
    }

    /// Returns the number of steps by which each chain led its partner.
    pub fn lag(&self) -> u64 {
        self.lag
    }

    pub(crate) fn record(&mut self, time: u64, pairs: u64) {
        *self.counts.entry(time).or_default() += pairs;
    }

    /// Returns each meeting time that occurred, in increasing order, with its number of pairs.
    pub fn histogram(&self) -> impl Iterator<Item = (u64, u64)> {
        self.counts.iter().map(|(&time, &pairs)| (time, pairs))
    }

    /// Returns the number of pairs.
    pub fn pairs(&self) -> u64 {
        self.counts.values().sum()
    }

    /// Returns the mean.
    pub fn mean(&self) -> f64 {
        let total =
            self.histogram().fold(0.0, |total, (time, pairs)| total + time as f64 * pairs as f64);
        total / self.pairs().max(1) as f64
    }

    /// Returns the longest meeting time.
    pub fn max(&self) -> u64 {
        self.counts.keys().next_back().copied().unwrap_or(0)
    }

    /// Returns the first time by which this share of the pairs had met.
    pub fn quantile(&self, share: f64) -> u64 {
        let (pairs, mut met) = (self.pairs() as f64, 0);
        let reached = self.histogram().find(|(_, count)| {
            met += count;
            met as f64 / pairs >= share
        });
        reached.map_or_else(|| self.max(), |(time, _)| time)
    }

    /// The last step that enough pairs outlast to tell of it, and the chance that a pair which is apart after that meets at a step.
    pub(crate) fn tail(&self) -> (u64, f64) {
        let share = 1.0 - (FEW_PAIRS - 1) as f64 / self.pairs() as f64;
        let last_known = self.quantile(share).saturating_sub(1).max(1);
        let later = || self.histogram().filter(|&(time, _)| time > last_known);
        let meetings: u64 = later().map(|(_, count)| count).sum();
        let waits: u64 = later().map(|(time, count)| (time - last_known) * count).sum();
        (last_known, meetings as f64 / (waits + 1) as f64)
    }

    /// About the longest time among so many `pairs`, if that tail goes on.
    pub(crate) fn longest_among(&self, pairs: u64) -> u64 {
        let (last_known, chance) = self.tail();
        let apart = (pairs * FEW_PAIRS) as f64 / self.pairs() as f64;
        let further = if chance > 0.0 { apart.ln().max(0.0) / chance } else { 0.0 };
        self.max().max(last_known + further.ceil() as u64)
    }

    /// Returns an estimate of an upper bound on the total variation distance between the posterior
    /// and the law of a chain at this step: the mean of max(0, ⌈(τ − L − `step`)/L⌉), or 1 if that
    /// is less (Biswas, Jacob and Vanetti, NeurIPS 2019). It is tighter once L is as long as most τ
    /// − L. It cannot show a distance much below one over the number of pairs.
    pub fn distance_bound(&self, step: u64) -> f64 {
        let excess = |(time, pairs): (u64, u64)| {
            time.saturating_sub(self.lag).saturating_sub(step).div_ceil(self.lag) as f64
                * pairs as f64
        };
        (self.histogram().map(excess).fold(0.0, |sum, it| sum + it) / self.pairs().max(1) as f64)
            .min(1.0)
    }

    /// Returns the burn-in that Du and He would choose, which is twice the 99% quantile of the
    /// meeting times. Any extra steps of a lag above 1 are first taken off.
    ///
    /// Quasi-random inputs shrink the error of the average but not that of the correction, so the
    /// correction must be rarer than in unbiased MCMC, where the quantile itself would do.
    pub fn suggested_burn_in(&self) -> u64 {
        2 * self.at_unit_lag().quantile(0.99)
    }
}
