//! A mean response that is the exponential of its predictor can have a very long tail.

use std::collections::HashSet;

use crate::messages::Notes;
use crate::problem::{Description, RowSketch};
use crate::{Error, ErrorKind};

/// A mean response of e to this power is surely a mistake, and is near the end of double precision.
const LARGEST_LOG_MEAN: f64 = 150.0;
/// With a larger sd in its logarithm, the square of a mean response has too heavy a tail for an error bar.
const WIDEST_LOG_MEAN: f64 = 1.0;
/// So has that of a new level, if fewer than this leave room for a very large sd.
const LEAST_LEVELS: usize = 12;
/// A trough in a moment's integrand must lie this far below its peak, in logarithms, for what is past it not to matter.
const LEAST_TROUGH_DEPTH: f64 = 9.0;

/// Returns whether the mean responses lack a mean and an sd. `spreads` are from trial states.
pub(super) fn check_log_means(
    rows: &[RowSketch],
    spreads: &[f64],
    description: &Description,
    notes: &mut Notes<'_>,
) -> Result<bool, Error> {
    let line =
        |row: usize| description.new_rows.as_ref().map_or(0, |new| new.lines[new.complete[row]]);
    if let Some(row) = rows.iter().position(|row| row.predictor[4] > LARGEST_LOG_MEAN) {
        let (line, power) = (line(row), rows[row].predictor[4]);
        return Err(ErrorKind::Data.because(format!(
            "the row to predict on line {line} may have a mean of e to the power {power:.0}, far outside the data; check its predictors and its offset"
        )));
    }
    let of_spread = description.margins().iter().find_map(|it| it.added);
    if of_spread.is_some_and(|(_, factor)| trough_depth(spreads, 2.0 * factor) < LEAST_TROUGH_DEPTH)
    {
        notes.warn(message!(
            "with so few rows, sigma2 may be so large that the mean response has no finite posterior mean or sd; the predictions give only its quantiles"
        ));
        return Ok(true);
    }
    let unseen = description
        .new_rows
        .iter()
        .flat_map(|new| &new.unseen)
        .filter(|[_, term]| description.model.groups[*term].level_count < LEAST_LEVELS);
    let unseen = HashSet::<usize>::from_iter(unseen.map(|[row, _]| *row));
    let is_wide = |row: &usize| {
        rows[*row].predictor[4] - rows[*row].predictor[2] > 2.0 * WIDEST_LOG_MEAN
            || description.new_rows.as_ref().is_some_and(|new| unseen.contains(&new.complete[*row]))
    };
    let wide = Vec::from_iter((0..rows.len()).filter(is_wide));
    if let Some(&first) = wide.first() {
        let (count, line) = (wide.len(), line(first));
        notes.warn(format!(
            "in {count} of the rows to predict, from line {line}, the mean response has so long a tail that the mcse of its mean and sd may be too small; rely on the intervals"
        ));
    }
    Ok(false)
}

/// A variance v has a posterior near an inverse gamma law, under which E[exp(rate·v)] is infinite. But the integrand has a peak
/// and then a trough, and rises again only where no state will ever lie. A run estimates the integral up to that trough.
fn trough_depth(variances: &[f64], rate: f64) -> f64 {
    let count = variances.len() as f64;
    let mean = variances.iter().map(|it| it.ln()).sum::<f64>() / count;
    let shape = count / variances.iter().map(|it| (it.ln() - mean).powi(2)).sum::<f64>();
    shape * ((shape / rate).ln() - mean - 2.0)
}
