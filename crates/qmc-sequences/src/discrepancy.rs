use crate::Error;

/// Returns the root mean square, over all boxes [0, z), of the share of points in the box less its
/// volume.
///
/// `values` lists each point's coordinates in turn. Warnock's formula takes time proportional to
/// `dimensions` times the squared number of points, and rounding limits it to results above
/// about 10⁻⁷ · 3^(−`dimensions`/2).
///
/// # Errors
/// It fails with [`Error::NotPoints`] unless `values` holds one or more whole points of the unit
/// cube.
pub fn l2_star_discrepancy(values: &[f64], dimensions: usize) -> Result<f64, Error> {
    let is_in_cube = values.iter().all(|x| (0.0..=1.0).contains(x));
    if values.is_empty() || !values.len().is_multiple_of(dimensions) || !is_in_cube {
        return Err(Error::NotPoints { dimensions });
    }
    let points = || values.chunks_exact(dimensions);
    let count = points().len() as f64;
    let overlap =
        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| 1.0 - x.max(*y)).product::<f64>();
    let pairs: f64 = points().map(|a| points().map(|b| overlap(a, b)).sum::<f64>()).sum();
    let singles: f64 =
        points().map(|a| a.iter().map(|x| (1.0 - x * x) / 2.0).product::<f64>()).sum();
    let square =
        3.0_f64.powf(-(dimensions as f64)) - 2.0 * singles / count + pairs / (count * count);
    Ok(square.max(0.0).sqrt())
}
