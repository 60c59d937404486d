//! Identical rows, as one.

use twox_hash::XxHash3_64;

/// The distinct rows of a table, in the order in which they first occur.
pub(crate) struct Merged {
    /// Where each first occurs.
    pub(crate) firsts: Vec<usize>,
    /// For each row of the table, its place among them.
    pub(crate) places: Vec<usize>,
}

impl Merged {
    /// `row` gives a row of the design, and whatever else must agree.
    pub(crate) fn new<'a, const N: usize>(
        count: usize,
        row: impl Fn(usize) -> (&'a [f64], [f64; N]),
    ) -> Self {
        let mut bytes = Vec::new();
        let hash = |index: usize| {
            let (values, others) = row(index);
            bytes.clear();
            // Adding zero turns −0 into 0.
            values
                .iter()
                .chain(&others)
                .for_each(|value| bytes.extend((value + 0.0).to_le_bytes()));
            (XxHash3_64::oneshot(&bytes), index)
        };
        let mut hashed: Vec<(u64, usize)> = (0..count).map(hash).collect();
        hashed.sort_unstable();
        let mut places = vec![0; count];
        for run in hashed.chunk_by(|a, b| a.0 == b.0 && row(a.1) == row(b.1)) {
            run.iter().for_each(|&(_, index)| places[index] = run[0].1);
        }
        let mut firsts = Vec::new();
        for index in 0..count {
            let is_first = places[index] == index;
            places[index] = if is_first { firsts.len() } else { places[places[index]] };
            firsts.extend(is_first.then_some(index));
        }
        Self { firsts, places }
    }

    /// For each distinct row, the sum of `term` over the rows that it stands for.
    pub(crate) fn sums(&self, term: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.firsts.len()];
        self.places.iter().enumerate().for_each(|(row, &place)| sums[place] += term(row));
        sums
    }

    pub(crate) fn values(&self, of_row: impl Fn(usize) -> f64) -> Vec<f64> {
        self.firsts.iter().map(|&row| of_row(row)).collect()
    }
}
