/// A sum that carries its own rounding error, so that its accuracy does not fall with its length.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sum {
    pub(crate) rounded: f64,
    pub(crate) error: f64,
}

impl Sum {
    /// Knuth's two-sum.
    pub(crate) fn add(&mut self, term: f64) {
        let rounded = self.rounded + term;
        let absorbed = rounded - self.rounded;
        self.error += (self.rounded - (rounded - absorbed)) + (term - absorbed);
        self.rounded = rounded;
    }

    pub(crate) fn value(self) -> f64 {
        self.rounded + self.error
    }

    pub(crate) fn of(terms: impl Iterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        terms.for_each(|term| sum.add(term));
        sum.value()
    }
}

/// The two parts of F_{k:m}, summed over chains.
#[derive(Debug, Clone)]
pub(crate) struct Totals {
    /// f over the averaged steps, not yet divided by their number.
    pub(crate) window: Vec<Sum>,
    pub(crate) correction: Vec<Sum>,
    /// Both parts of what the integrand tallies, with their weights.
    pub(crate) tally: Vec<f64>,
}

impl Totals {
    pub(crate) fn new(outputs: usize, tally_len: usize) -> Self {
        let [window, correction] = [(); 2].map(|()| vec![Sum::default(); outputs]);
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
