use crate::results::compensated::CompensatedSum;

/// The two parts of F_{k:m}, summed over chains.
#[derive(Debug, Clone)]
pub(crate) struct ReplicateTotals {
    /// f over the averaged steps, not yet divided by their number.
    pub(crate) window: Vec<CompensatedSum>,
    pub(crate) correction: Vec<CompensatedSum>,
    /// Both parts of what the integrand tallies, with their weights.
    pub(crate) tally: Vec<f64>,
}

impl ReplicateTotals {
    pub(crate) fn new(outputs: usize, tally_len: usize) -> Self {
        let [window, correction] = [(); 2].map(|()| vec![CompensatedSum::default(); outputs]);
        Self { window, correction, tally: vec![0.0; tally_len] }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        let theirs = other.window.iter().chain(&other.correction);
        for (ours, theirs) in self.window.iter_mut().chain(&mut self.correction).zip(theirs) {
            ours.add(theirs.rounded);
            ours.error += theirs.error;
        }
        self.tally.iter_mut().zip(&other.tally).for_each(|(ours, theirs)| *ours += theirs);
    }
}
