//! Which entries of the factor L are not zero.

use std::ops::Range;

use super::incidence::Incidence;

/// The most that a factor may take.
#[derive(Debug, Clone, Copy)]
pub(super) struct Budget {
    pub(super) entries: usize,
    pub(super) multiply_adds: usize,
}

/// A lower triangle, column by column. Each column begins with its diagonal.
#[derive(Debug, Clone)]
pub(super) struct Pattern {
    starts: Vec<u32>,
    pub(super) rows: Vec<u32>,
    /// Of one factorization.
    pub(super) multiply_adds: usize,
}

impl Pattern {
    /// Only terms of the same chain are joined. None as soon as the `budget` is spent.
    pub(super) fn new(incidence: &Incidence, chains: &[usize], budget: Budget) -> Option<Self> {
        let mut pattern = Self { starts: vec![0], rows: Vec::new(), multiply_adds: 0 };
        // What eliminating earlier levels has filled in, by the first effect of the level that it falls to.
        let mut filled = vec![Vec::new(); incidence.size];
        let mut later = &incidence.columns[..];
        while let Some(own) = later.first() {
            let span = &incidence.spans[own.term];
            later = &later[span.width..];
            let mut pairs = Vec::new();
            for other in later.iter().filter(|it| chains[it.term] == chains[own.term]) {
                pairs.extend(own.places.iter().copied().zip(other.places.iter().copied()));
            }
            pairs.sort_unstable();
            pairs.dedup();
            let mut pairs = pairs.into_iter().peekable();
            for first in span.range().step_by(span.width) {
                let (end, mut below) =
                    ((first + span.width) as u32, std::mem::take(&mut filled[first]));
                below.extend(std::iter::from_fn(|| pairs.next_if(|it| it.0 < end)).map(|it| it.1));
                below.retain(|&row| row >= end);
                below.sort_unstable();
                below.dedup();
                for column in first as u32..end {
                    pattern.rows.extend((column..end).chain(below.iter().copied()));
                    pattern.starts.push(pattern.rows.len() as u32);
                    pattern.multiply_adds += ((end - column) as usize + below.len()).pow(2) / 2;
                }
                if pattern.rows.len() > budget.entries
                    || pattern.multiply_adds > budget.multiply_adds
                {
                    return None;
                } else if let Some(&parent) = below.first() {
                    filled[parent as usize].extend(below);
                }
            }
        }
        Some(pattern)
    }

    /// The whole triangle.
    pub(super) fn dense(size: usize) -> Self {
        let size = size as u32;
        Self {
            starts: (0..=size).map(|column| column * (2 * size + 1 - column) / 2).collect(),
            rows: (0..size).flat_map(|column| column..size).collect(),
            multiply_adds: (size as usize).pow(3) / 6,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub(super) fn diagonal(&self, column: usize) -> usize {
        self.starts[column] as usize
    }

    /// Of an entry of a [dense](Self::dense) triangle, or of its mirror image.
    #[inline(always)]
    pub(super) fn place(&self, a: usize, b: usize) -> usize {
        self.diagonal(a.min(b)) + a.abs_diff(b)
    }

    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> Range<usize> {
        self.diagonal(column)..self.diagonal(column + 1)
    }

    /// Gives `visit` each entry that the outer product of one row of Z touches: its place, and that product.
    pub(super) fn for_pairs(
        &self,
        mut row: impl Iterator<Item = (usize, f64)> + Clone,
        mut visit: impl FnMut(usize, f64),
    ) {
        while let Some((column, value)) = row.next() {
            let entries = self.column(column);
            visit(entries.start, value * value);
            for (other, factor) in row.clone() {
                if let Ok(place) = self.rows[entries.clone()].binary_search(&(other as u32)) {
                    visit(entries.start + place, value * factor);
                }
            }
        }
    }
}
