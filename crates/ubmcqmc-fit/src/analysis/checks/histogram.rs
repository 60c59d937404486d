//! The cells in which the data and each replicated table are counted.

use crate::families::Support;
use crate::problem::Statement;
use crate::report::Cells;

/// A density is smoothed from so many even cells.
const FINE_CELLS: usize = 120;
/// It reaches this share of the data's range beyond each end.
const MARGIN: f64 = 0.15;
/// Counts up to the first have a cell each. If there are larger ones, each cell is wider than the last, and there are about as many.
const COUNT_CELLS: f64 = 16.0;
const SHARE_CELLS: usize = 10;

pub(super) struct Histogram {
    /// Rising. A value outside them is in no cell.
    edges: Vec<f64>,
    pub(super) cells: Cells,
    /// In cells. It is 0 for bars.
    bandwidth: f64,
}

impl Histogram {
    /// From the data's range and sd, and its number of rows.
    pub(super) fn new(model: &Statement, [least, most]: [f64; 2], sd: f64, rows: f64) -> Self {
        let even = |from: f64, to: f64, count: usize| {
            Vec::from_iter((0..=count).map(|it| from + (to - from) * it as f64 / count as f64))
        };
        let bars = |edges: Vec<f64>, labels: Vec<String>| Self {
            edges,
            cells: Cells::Bars(labels),
            bandwidth: 0.0,
        };
        let support = model.family.law().support();
        match support {
            Support::Categories => {
                let count = model.categories().len();
                bars(even(-0.5, count as f64 - 0.5, count), model.categories().to_vec())
            }
            Support::Successes if model.failures.is_none() => bars(
                even(-0.5, 1.5, 2),
                vec!["other".to_owned(), model.event.clone().unwrap_or("1".to_owned())],
            ),
            Support::Successes => {
                let label = |cell: usize| {
                    format!("{} to {}%", 100 * cell / SHARE_CELLS, 100 * (cell + 1) / SHARE_CELLS)
                };
                bars(even(0.0, 1.0 + 1e-9, SHARE_CELLS), (0..SHARE_CELLS).map(label).collect())
            }
            Support::Counts => {
                let first = if least > COUNT_CELLS { least } else { 0.0 };
                let growth = ((most + 1.0) / (first + 1.0)).powf(COUNT_CELLS.recip());
                let next = |&start: &f64| {
                    Some(if most <= COUNT_CELLS {
                        start + 1.0
                    } else {
                        (start * growth).floor().max(start + 1.0)
                    })
                };
                let mut starts = Vec::from_iter(
                    std::iter::successors(Some(first), next).take_while(|&it| it <= most),
                );
                starts.push(most + 1.0);
                let label = |it: &[f64]| {
                    if it[1] - it[0] > 1.0 {
                        format!("{} to {}", it[0], it[1] - 1.0)
                    } else {
                        it[0].to_string()
                    }
                };
                let mut labels = Vec::from_iter(starts.windows(2).map(label));
                labels.push(format!("over {most}"));
                starts.push(f64::INFINITY);
                if first > 0.0 {
                    labels.insert(0, format!("under {first}"));
                    starts.insert(0, 0.0);
                }
                bars(starts, labels)
            }
            Support::Real | Support::Positive | Support::UnitInterval => {
                let margin = if most > least { MARGIN * (most - least) } else { 1.0 };
                let from = if support == Support::Real {
                    least - margin
                } else {
                    (least - margin).max(0.0)
                };
                let to = if support == Support::UnitInterval {
                    (most + margin).min(1.0)
                } else {
                    most + margin
                };
                // Silverman's rule.
                let bandwidth =
                    (0.9 * sd * rows.powf(-0.2) * FINE_CELLS as f64 / (to - from)).max(1.0);
                Self {
                    edges: even(from, to, FINE_CELLS),
                    cells: Cells::Density([from, to]),
                    bandwidth,
                }
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    pub(super) fn cell(&self, value: f64) -> Option<usize> {
        self.edges
            .partition_point(|&edge| edge <= value)
            .checked_sub(1)
            .filter(|&it| it < self.len())
    }

    /// The share of each cell, from the weights in them and the `total` weight.
    pub(super) fn shares(&self, weights: &[f64], total: f64) -> Vec<f64> {
        if self.bandwidth == 0.0 {
            return weights.iter().map(|it| it / total).collect();
        }
        let kernel = Vec::from_iter(
            (0..weights.len())
                .map(|gap| inverse_cdf::normal::log_density(gap as f64 / self.bandwidth).exp()),
        );
        let at = |cell: usize| {
            weights
                .iter()
                .enumerate()
                .map(|(other, it)| it * kernel[cell.abs_diff(other)])
                .sum::<f64>()
        };
        (0..weights.len()).map(|cell| at(cell) / (self.bandwidth * total)).collect()
    }
}
