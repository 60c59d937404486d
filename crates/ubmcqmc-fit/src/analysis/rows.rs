//! What a model says of its rows, at eight draws at once.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};

use crate::derived::ZERO;
use crate::families::{Conditions, Margin, ObservationLaw, Rows, Support};
use crate::problem::{Description, GroupRows, NewNumbers, Numbers, effects_of};

/// No count is drawn around a larger mean, and no other value is larger than the next.
const LARGEST_COUNT: f64 = 1e12;
const LARGEST: f64 = 1e100;

/// The predictors of some rows. A draw holds the parameters, and then any group effects.
pub(super) struct Design<'a> {
    description: &'a Description,
    pub(super) rows: usize,
    values: &'a [f64],
    offsets: &'a [f64],
    sizes: &'a [f64],
    groups: &'a [GroupRows],
    width: usize,
    margins: Vec<Margin>,
}

impl<'a> Design<'a> {
    pub(super) fn fitted(description: &'a Description, numbers: &'a Numbers) -> Self {
        let Numbers { design, offsets, sizes, groups, .. } = numbers;
        Self {
            description,
            rows: description.rows,
            values: design,
            offsets,
            sizes,
            groups,
            width: description.column_sds.len(),
            margins: description.margins(),
        }
    }

    /// Of so many `rows` that are not the fitted ones.
    pub(super) fn new(description: &'a Description, numbers: &'a NewNumbers, rows: usize) -> Self {
        let NewNumbers { design, offsets, sizes, groups } = numbers;
        let width = design.len() / rows.max(1);
        let margins = description.margins();
        Self { description, rows, values: design, offsets, sizes, groups, width, margins }
    }

    pub(super) fn predictor(&self, row: usize, draw: &[Lanes]) -> Lanes {
        let Description { model, parameters, .. } = self.description;
        let values = &self.values[row * self.width..][model.first_column()..self.width];
        let of_effects = effects_of(&model.groups, self.groups, row)
            .map(|(at, value)| (parameters.len() + at, value));
        let add = |sum: Lanes, (at, value): (usize, f64)| {
            from_fn(|lane| sum[lane] + value * draw[at][lane])
        };
        let offset = [self.offsets.get(row).copied().unwrap_or(0.0); LANES];
        of_effects.fold(values.iter().copied().enumerate().fold(offset, add), add)
    }

    /// The link of each margin, one row after another.
    pub(super) fn means(&self, rows: impl Iterator<Item = usize>, draw: &[Lanes]) -> Vec<Lanes> {
        let mut lines = Vec::new();
        for predictor in rows.map(|row| self.predictor(row, draw)) {
            for Margin { sign, added } in &self.margins {
                let (own, factor) =
                    added.map_or((ZERO, 0.0), |(place, factor)| (draw[place], factor));
                lines.push(from_fn(|lane| sign * predictor[lane] + factor * own[lane]));
            }
        }
        let mut means = lines.clone();
        self.description.model.family.law().link().means(&lines, &mut means);
        means
    }

    pub(super) fn margin_count(&self) -> usize {
        self.margins.len()
    }
}

/// The mean response, from one row's `means`. That of ordered categories is the mean of their numbers, from 1.
pub(super) fn mean_response(law: &dyn ObservationLaw, means: impl Iterator<Item = f64>) -> f64 {
    match law.support() {
        Support::Categories => 1.0 + means.map(|at_most| 1.0 - at_most).sum::<f64>(),
        Support::Real
        | Support::Positive
        | Support::UnitInterval
        | Support::Counts
        | Support::Successes => means.sum(),
    }
}

/// The responses of some fitted rows.
pub(super) struct Observed {
    pub(super) rows: Vec<usize>,
    responses: Vec<f64>,
    sizes: Vec<f64>,
}

impl Observed {
    pub(super) fn new(numbers: &Numbers, rows: Vec<usize>) -> Self {
        Self {
            responses: rows.iter().map(|&row| numbers.response[row]).collect(),
            sizes: rows.iter().map(|&row| numbers.size(row)).collect(),
            rows,
        }
    }

    pub(super) fn predictors(&self, design: &Design<'_>, draw: &[Lanes]) -> Vec<Lanes> {
        self.rows.iter().map(|&row| design.predictor(row, draw)).collect()
    }

    /// Each row's log density at its predictor, and the slope of that.
    pub(super) fn log_densities(
        &self,
        description: &Description,
        predictors: &[Lanes],
        draw: &[Lanes],
    ) -> [Vec<Lanes>; 2] {
        let own = Some(&draw[description.parameters.own()]).filter(|it| !it.is_empty());
        let rows = Rows {
            responses: &self.responses,
            sizes: &self.sizes,
            predictors,
            own: own.unwrap_or(&[[1.0; LANES]]),
        };
        let [mut levels, mut slopes, mut unused] = [(); 3].map(|()| vec![ZERO; predictors.len()]);
        description.model.family.law().log_densities(rows, [&mut levels, &mut slopes, &mut unused]);
        [levels, slopes]
    }
}

/// Visits the law of each row, in each lane.
pub(super) fn each_law(
    design: &Design<'_>,
    draw: &[Lanes],
    mut visit: impl FnMut(usize, usize, Conditions<'_, f64>),
) {
    const CHUNK_ROWS: usize = 256;
    let description = design.description;
    let spreads = description.parameters.spread().map_or([1.0; LANES], |place| draw[place]);
    let largest = if description.model.family.law().support().is_discrete() {
        LARGEST_COUNT
    } else {
        LARGEST
    };
    let mut means = Vec::new();
    for first in (0..design.rows).step_by(CHUNK_ROWS) {
        let rows = first..design.rows.min(first + CHUNK_ROWS);
        for (row, lanes) in rows.clone().zip(design.means(rows, draw).chunks(design.margin_count()))
        {
            for (lane, spread) in spreads.into_iter().enumerate() {
                means.clear();
                means.extend(lanes.iter().map(|it| it[lane].min(largest)));
                let size = design.sizes.get(row).copied().unwrap_or(1.0);
                visit(row, lane, Conditions { means: &means, spread, size });
            }
        }
    }
}

/// A new observation. Only a vague prior reaches the limit on its size.
pub(super) fn replicate(law: &dyn ObservationLaw, given: Conditions<'_, f64>, uniform: f64) -> f64 {
    let value = law.draw(given, inverse_cdf::normal::quantile(uniform));
    if value.is_nan() { given.means[0] } else { value.clamp(-LARGEST, LARGEST) }
}
