use serde::{Deserialize, Serialize};

/// The probability of the central posterior interval that a report shows.
///
/// It is rounded to a hundredth of a percent, so that its ends have short, exact names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "f64", try_from = "f64")]
pub struct Interval(u32);

const WHOLE: u32 = 10_000;

impl Interval {
    /// The 95% interval, whose ends every report holds.
    pub const USUAL: Self = Self(9500);

    /// Returns `None` unless `probability` is from 0.01 to 0.999.
    pub fn new(probability: f64) -> Option<Self> {
        let parts = (probability * f64::from(WHOLE)).round();
        (100.0..=9990.0).contains(&parts).then_some(Self(parts as u32))
    }

    /// Returns the probability, such as 0.95.
    pub fn probability(self) -> f64 {
        f64::from(self.0) / f64::from(WHOLE)
    }

    pub(crate) fn percent(self) -> f64 {
        f64::from(self.0) / 100.0
    }

    /// Of its lower end, the median and its upper end.
    pub(crate) fn percentiles(self) -> [f64; 3] {
        [WHOLE - self.0, WHOLE, WHOLE + self.0].map(|parts| f64::from(parts) / 200.0)
    }
}

impl From<Interval> for f64 {
    fn from(interval: Interval) -> Self {
        interval.probability()
    }
}

impl TryFrom<f64> for Interval {
    type Error = &'static str;

    fn try_from(probability: f64) -> Result<Self, Self::Error> {
        Self::new(probability).ok_or("an interval's probability is from 0.01 to 0.999")
    }
}
