//! Polynomial interpolation at Chebyshev nodes on [−1, 1].

use std::f64::consts::PI;

pub(crate) fn node(index: usize, count: usize) -> f64 {
    (PI * (index as f64 + 0.5) / count as f64).cos()
}

/// The Chebyshev series of the polynomial that takes `values` at the nodes.
pub(crate) fn series<const N: usize>(values: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|degree| {
        // Reducing the angle in integers keeps high degrees accurate.
        let angle = |index| PI * ((degree * (2 * index + 1)) % (4 * N)) as f64 / (2 * N) as f64;
        let sum: f64 = (0..N).map(|index| values[index] * angle(index).cos()).sum();
        sum * if degree == 0 { 1.0 } else { 2.0 } / N as f64
    })
}

/// The same polynomial in powers of x, lowest first. Only for low degrees.
pub(crate) fn powers<const N: usize>(values: &[f64; N]) -> [f64; N] {
    let mut result = [0.0; N];
    let (mut previous, mut current) = ([0.0; N], [0.0; N]);
    current[0] = 1.0;
    for (degree, weight) in series(values).into_iter().enumerate() {
        for (sum, term) in result.iter_mut().zip(current) {
            *sum += weight * term;
        }
        let factor = if degree == 0 { 1.0 } else { 2.0 };
        let next = std::array::from_fn(|power| {
            power.checked_sub(1).map_or(0.0, |p| factor * current[p]) - previous[power]
        });
        (previous, current) = (current, next);
    }
    result
}
