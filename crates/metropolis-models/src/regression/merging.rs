//! Identical rows, as one row and a count.

use std::cmp::Reverse;

use twox_hash::XxHash3_64;

/// Each distinct row's first place and its count, with the largest counts first. `row` gives a row of
/// the design with its response.
pub(super) fn distinct_rows<'a>(
    count: usize,
    row: impl Fn(usize) -> (&'a [f64], f64),
) -> Vec<(usize, usize)> {
    let mut bytes = Vec::new();
    let hash = |index: usize| {
        let (values, response) = row(index);
        bytes.clear();
        // Adding zero turns −0 into 0.
        values
            .iter()
            .chain([&response])
            .for_each(|value| bytes.extend((value + 0.0).to_le_bytes()));
        (XxHash3_64::oneshot(&bytes), index)
    };
    let mut hashed: Vec<(u64, usize)> = (0..count).map(hash).collect();
    hashed.sort_unstable();
    let runs = hashed.chunk_by(|a, b| a.0 == b.0 && row(a.1) == row(b.1));
    let mut distinct: Vec<(usize, usize)> = runs.map(|run| (run[0].1, run.len())).collect();
    distinct.sort_unstable_by_key(|&(first, count)| (Reverse(count), first));
    distinct
}
