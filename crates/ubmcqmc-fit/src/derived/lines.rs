use std::array::from_fn;
use std::ops::Range;

use gibbs_models::{Lanes, NormalApproximation};
use lane_algebra::Rows;

use super::view::{View, ZERO};
use crate::problem::TERMS;

/// A line's score is right only as far as its variance is. That is a sum whose terms can cancel, and it must
/// keep at least this share of their size.
const LEAST_REMAINDER: f64 = 1e-8;

/// Linear combinations of the first parameters, each with a constant. Each is called a line.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lines {
    width: usize,
    weights: Vec<f64>,
    constants: Vec<f64>,
    /// For each line, the same number of later parameters with their weights.
    sparse: Vec<(usize, f64)>,
    /// None if the sampler has no normal approximation, or if rounding spoils it for some line.
    normal: Option<Normal>,
}

#[derive(Debug, Clone)]
struct Normal {
    parameter_sds: Vec<f64>,
    /// Each line's mean and sd.
    laws: Vec<[f64; 2]>,
}

/// A view, in the form that all lines multiply.
#[derive(Debug, Clone, Default)]
pub(crate) struct Inputs {
    parameters: Vec<Lanes>,
    gaps: Vec<Lanes>,
    /// Empty without control variates.
    steps: Vec<Lanes>,
}

/// Some neighbouring lines at one view.
#[derive(Debug, Clone, Default)]
pub(crate) struct Readings {
    pub(crate) values: Vec<Lanes>,
    gaps: Vec<Lanes>,
    /// Both are empty without control variates.
    pub(crate) deviations: Vec<Lanes>,
    scores: Vec<Lanes>,
}

/// One of them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) value: Lanes,
    /// Its mean is 0, and the value plus this has less noise than the value.
    pub(crate) gap: Lanes,
    /// The standardized value and its score, if there are control variates.
    pub(crate) stein: Option<[Lanes; 2]>,
}

impl Lines {
    /// `weights` has a row of this `width` for each of the `constants`.
    pub(crate) fn new(
        width: usize,
        weights: Vec<f64>,
        constants: Vec<f64>,
        normal: Option<&NormalApproximation>,
    ) -> Self {
        let normal = normal.and_then(|normal| {
            let laws = weights
                .chunks(width)
                .zip(&constants)
                .map(|(row, constant)| law(row, *constant, normal));
            Some(Normal {
                laws: laws.collect::<Option<_>>()?,
                parameter_sds: normal.sds()[..width].to_vec(),
            })
        });
        Self { width, weights, constants, sparse: Vec::new(), normal }
    }

    /// Adds a few later parameters to each line. They have no scores, so the lines must have no approximation.
    pub(crate) fn with_sparse(self, sparse: Vec<(usize, f64)>) -> Self {
        Self { sparse, ..self }
    }

    fn sparse_width(&self) -> usize {
        self.sparse.len() / self.len().max(1)
    }

    pub(crate) fn len(&self) -> usize {
        self.constants.len()
    }

    /// Each line's mean and sd under the approximation, if they all have scores.
    pub(crate) fn laws(&self) -> Option<&[[f64; 2]]> {
        self.normal.as_ref().map(|normal| &normal.laws[..])
    }

    /// Of one line, in multiply-adds.
    pub(crate) fn cost(&self) -> u64 {
        3 * (self.width + 2 * self.sparse_width()) as u64 + 30
    }

    pub(crate) fn prepare(&self, view: View<'_>, out: &mut Inputs) {
        view.parameters[..if self.sparse.is_empty() { self.width } else { view.parameters.len() }]
            .clone_into(&mut out.parameters);
        out.gaps.clear();
        out.gaps.extend(
            out.parameters
                .iter()
                .zip(view.means)
                .map(|(x, mean)| from_fn(|lane| mean[lane] - x[lane])),
        );
        out.steps.clear();
        if let Some((scores, normal)) = view.scores.zip(self.normal.as_ref()) {
            out.steps.extend(
                scores.iter().zip(&normal.parameter_sds).map(|(lanes, sd)| lanes.map(|it| it * sd)),
            );
        }
    }

    pub(crate) fn read(&self, inputs: &Inputs, lines: Range<usize>, out: &mut Readings) {
        let rows = Rows::new(&self.weights[lines.start * self.width..], self.width);
        for (vector, product) in [
            (&inputs.parameters, &mut out.values),
            (&inputs.gaps, &mut out.gaps),
            (&inputs.steps, &mut out.scores),
        ] {
            product.resize(if vector.is_empty() { 0 } else { lines.len() }, ZERO);
            rows.multiply(vector, product);
            let width = self.sparse_width();
            for (sum, entries) in
                product.iter_mut().zip(self.sparse[lines.start * width..].chunks(width.max(1)))
            {
                for &(at, weight) in entries {
                    *sum = from_fn(|lane| sum[lane] + weight * vector[at][lane]);
                }
            }
        }
        for (value, constant) in out.values.iter_mut().zip(&self.constants[lines.start..]) {
            *value = from_fn(|lane| value[lane] + constant);
        }
        out.deviations.clear();
        let laws = self.laws().map_or(&[][..], |all| &all[lines.start..]);
        for ((score, value), [mean, sd]) in out.scores.iter_mut().zip(&out.values).zip(laws) {
            let factor = sd.recip();
            *score = from_fn(|lane| score[lane] * factor);
            out.deviations.push(from_fn(|lane| (value[lane] - mean) * factor));
        }
    }
}

/// A line without weights is a constant, and is given the sd 1.
fn law(weights: &[f64], constant: f64, normal: &NormalApproximation) -> Option<[f64; 2]> {
    let mean = constant + weights.iter().zip(normal.means()).map(|(a, b)| a * b).sum::<f64>();
    let scaled = weights.iter().zip(normal.sds()).map(|(weight, sd)| weight * sd);
    let size: f64 = scaled.clone().map(f64::abs).sum();
    if size == 0.0 {
        return Some([mean, 1.0]);
    }
    let shares = Vec::from_iter(scaled.map(|it| it / size));
    let rows = normal
        .correlations()
        .chunks(normal.sds().len())
        .zip(&shares)
        .filter(|(_, share)| **share != 0.0);
    let variance: f64 = rows
        .map(|(row, share)| share * row.iter().zip(&shares).map(|(a, b)| a * b).sum::<f64>())
        .sum();
    let sd = size * variance.sqrt();
    (variance >= LEAST_REMAINDER && sd.is_normal()).then_some([mean, sd])
}

impl Readings {
    #[inline]
    pub(crate) fn get(&self, line: usize) -> Reading {
        let stein = self.scores.get(line).map(|score| [self.deviations[line], *score]);
        Reading { value: self.values[line], gap: self.gaps[line], stein }
    }
}

impl Reading {
    /// Terms with the mean 0. By Stein's identity that holds of g′(x) + g(x)·score, here for x, x² and x³.
    #[inline]
    pub(crate) fn terms(&self) -> [Lanes; TERMS] {
        let Some([x, score]) = self.stein else { return [self.gap, ZERO, ZERO, ZERO] };
        let first: Lanes = from_fn(|lane| 1.0 + x[lane] * score[lane]);
        let second = from_fn(|lane| x[lane] * (1.0 + first[lane]));
        [self.gap, first, second, from_fn(|lane| x[lane] * x[lane] * (2.0 + first[lane]))]
    }
}
