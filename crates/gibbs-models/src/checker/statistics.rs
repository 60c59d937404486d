//! The checker's two tests. Each has a false alarm less than once in 10⁸ uses.

const STANDARD_ERRORS: f64 = 6.0;
/// Many small terms may be balanced by rare large ones that did not occur. With terms within ±1,
/// the chance of missing this much of them is about e⁻²⁰.
const UNSEEN: f64 = 20.0;
/// Of the Kolmogorov-Smirnov statistic, whose tail is 2·exp(−2x²).
const LARGEST_SCALED_GAP: f64 = 3.4;

/// Independent terms within ±1, which should have the mean 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Balance {
    sum: f64,
    squares: f64,
}

impl Balance {
    pub(super) fn add(&mut self, term: f64) {
        self.sum += term;
        self.squares += term * term;
    }

    /// The sum in standard errors, if it is beyond doubt not 0.
    pub(super) fn excess(self) -> Option<f64> {
        let error = self.squares.sqrt();
        (self.sum.abs() > STANDARD_ERRORS * error + UNSEEN).then(|| self.sum / error)
    }
}

/// The largest gap between the CDFs of two samples of one size, if it is beyond doubt not chance.
pub(super) fn cdf_gap([a, b]: [&[f64]; 2]) -> Option<f64> {
    let mut steps: Vec<(f64, f64)> =
        a.iter().map(|&x| (x, 1.0)).chain(b.iter().map(|&x| (x, -1.0))).collect();
    steps.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));
    let (mut lead, mut largest) = (0.0, 0.0_f64);
    for ties in steps.chunk_by(|left, right| left.0 == right.0) {
        lead += ties.iter().map(|(_, step)| step).sum::<f64>();
        largest = largest.max(lead.abs());
    }
    let size = a.len() as f64;
    (largest / (2.0 * size).sqrt() > LARGEST_SCALED_GAP).then_some(largest / size)
}
