//! The quality parameter t of a digital net in base 2.

use crate::Error;

const MAX_BOX_SHAPES: f64 = 1e8;
const MAX_DIMENSION: usize = 1000;

/// The t-value of the net spanned by `log2_points` points, where `coordinate(i, k)` is
/// coordinate k of spanning point i.
///
/// Boxes of one shape are evenly filled when the digits that they fix are linearly independent.
pub(crate) fn t_value(
    log2_points: u32,
    dimensions: usize,
    coordinate: impl Fn(u32, usize) -> u32,
) -> Result<u32, Error> {
    if !(1..=MAX_DIMENSION).contains(&dimensions) {
        return Err(Error::Dimensions { requested: dimensions, available: MAX_DIMENSION });
    }
    let box_shapes: f64 =
        (1..=dimensions).map(|k| 1.0 + f64::from(log2_points) / k as f64).product();
    if log2_points > 32 || box_shapes > MAX_BOX_SHAPES {
        return Err(Error::NetTooLarge { log2_points, dimensions });
    }
    let digits: Vec<Vec<u32>> = (0..dimensions)
        .map(|k| {
            let values: Vec<u32> = (0..log2_points).map(|i| coordinate(i, k)).collect();
            let digit = |place: u32| {
                values.iter().fold(0, |row, value| (row << 1) | ((value >> (31 - place)) & 1))
            };
            (0..log2_points).map(digit).collect()
        })
        .collect();
    let strength =
        (1..=log2_points).take_while(|&count| are_independent(&digits, count, [0; 32])).count();
    Ok(log2_points - strength as u32)
}

/// Whether every way to take up to `count` leading digits extends `basis`, which is kept in echelon form.
fn are_independent(digits: &[Vec<u32>], count: u32, basis: [u32; 32]) -> bool {
    digits.iter().enumerate().all(|(first, rows)| {
        let mut basis = basis;
        (1..=count).zip(rows).all(|(taken, &row)| {
            insert(&mut basis, row)
                && (taken == count || are_independent(&digits[first + 1..], count - taken, basis))
        })
    })
}

fn insert(basis: &mut [u32; 32], mut row: u32) -> bool {
    while row != 0 {
        let pivot = &mut basis[row.ilog2() as usize];
        if *pivot == 0 {
            *pivot = row;
            return true;
        }
        row ^= *pivot;
    }
    false
}
