//! The correlations of the standardized parameters x.
//!
//! With the residual r = x + score, Stein's identity gives E[x] = E[r] and E[x·xᵀ] = R + E[x·rᵀ],
//! where R holds the approximation's correlations. Without control variates, r is x and R is 0.
//!
//! For a transformed parameter y(x), that identity holds with its row of R multiplied by the mean of y′.

use gibbs_models::{LANES, Lanes};

/// The sums of r, then the lower triangle of those of x·rᵀ + r·xᵀ.
pub(super) fn tally_len(size: usize) -> usize {
    size + size * (size + 1) / 2
}

pub(super) fn add(deviations: &[Lanes], residuals: &[Lanes], weights: &Lanes, tally: &mut [f64]) {
    // A lane without weight may hold anything, NaN too, so it is left out and not multiplied by 0.
    let sum = |lanes: Lanes| -> f64 {
        let kept: Lanes =
            std::array::from_fn(|lane| if weights[lane] == 0.0 { 0.0 } else { lanes[lane] });
        let halves: [f64; LANES / 2] = std::array::from_fn(|k| kept[k] + kept[k + LANES / 2]);
        (halves[0] + halves[2]) + (halves[1] + halves[3])
    };
    let (firsts, mut rest) = tally.split_at_mut(deviations.len());
    for (i, first) in firsts.iter_mut().enumerate() {
        let [x, r] = [deviations[i], residuals[i]]
            .map(|lanes| -> Lanes { std::array::from_fn(|lane| weights[lane] * lanes[lane]) });
        *first += sum(r);
        let row;
        (row, rest) = rest.split_at_mut(i + 1);
        for (entry, (other_x, other_r)) in row.iter_mut().zip(deviations.iter().zip(residuals)) {
            *entry +=
                sum(std::array::from_fn(|lane| x[lane] * other_r[lane] + r[lane] * other_x[lane]));
        }
    }
}

/// The mean of a parameter times its own residual.
pub(super) fn own_product(size: usize, tally: &[f64], parameter: usize) -> f64 {
    0.5 * tally[tally_len(parameter) + size]
}

/// The whole matrix, one row after another. `approximate` is R, or empty.
pub(super) fn correlations(size: usize, tally: &[f64], approximate: &[f64]) -> Vec<f64> {
    let covariance = |i: usize, j: usize| {
        let (i, j) = (i.max(j), i.min(j));
        approximate.get(i * size + j).unwrap_or(&0.0) + 0.5 * tally[tally_len(i) - i + size + j]
            - tally[i] * tally[j]
    };
    let correlation = |i: usize, j: usize| {
        let value = covariance(i, j) / (covariance(i, i) * covariance(j, j)).sqrt();
        // A constant is correlated with nothing.
        if i == j {
            1.0
        } else if value.is_finite() {
            value.clamp(-1.0, 1.0)
        } else {
            0.0
        }
    };
    (0..size * size).map(|at| correlation(at / size, at % size)).collect()
}
