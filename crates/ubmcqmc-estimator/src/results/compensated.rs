/// A sum that carries its own rounding error, so that its accuracy does not fall with its length.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CompensatedSum {
    pub(crate) rounded: f64,
    pub(crate) error: f64,
}

impl CompensatedSum {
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
