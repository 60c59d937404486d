//! From the parameters to the quantities of the new rows.

use std::array::from_fn;
use std::ops::Range;

use gibbs_models::{LANES, Lanes, NormalApproximation};

use crate::derived::{Inputs, Lines, Readings, ZERO};
use crate::families::{Link, Margin};
use crate::problem::{Description, NewNumbers, Quantity, effects_of, used_effects};

/// A standardized quantity is cut off here, so that the square of its square is finite.
const LARGEST: f64 = 1e60;

/// A row has a line for each of its law's margins. Its quantities are the steps between their links: the mean response, or
/// each category's probability.
#[derive(Debug, Clone)]
pub(super) struct Predictors {
    pub(super) lines: Lines,
    link: Link,
    lines_per_row: usize,
    quantities_per_row: usize,
}

/// Some neighbouring rows at one state.
#[derive(Debug, Clone, Default)]
pub(super) struct RowReadings {
    pub(super) lines: Readings,
    /// The link at each line.
    pub(super) means: Vec<Lanes>,
}

impl Predictors {
    pub(super) fn new(
        description: &Description,
        new: &NewNumbers,
        rows: impl Iterator<Item = usize>,
        normal: Option<&NormalApproximation>,
    ) -> Self {
        let Description { model, parameters, column_sds, .. } = description;
        let margins = description.margins();
        let added = margins.iter().filter_map(|it| it.added);
        let width = added.map(|(place, _)| place + 1).fold(description.linear_count(), usize::max);
        // The effects that any new row takes follow the parameters.
        let used = used_effects(&model.groups, &new.groups);
        let place_of = |effect: usize| parameters.len() + used.partition_point(|&it| it < effect);
        let (mut weights, mut constants, mut sparse) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            let values =
                &new.design[row * column_sds.len()..][model.first_column()..column_sds.len()];
            for Margin { sign, added } in &margins {
                let first = weights.len();
                weights.extend(values.iter().map(|value| sign * value));
                weights.resize(first + width, 0.0);
                added.iter().for_each(|(place, factor)| weights[first + place] = *factor);
                constants.push(sign * new.offsets.get(row).copied().unwrap_or(0.0));
                let effects = effects_of(&model.groups, &new.groups, row);
                sparse.extend(effects.map(|(effect, value)| (place_of(effect), sign * value)));
            }
        }
        Self {
            lines: Lines::new(width, weights, constants, normal).with_sparse(sparse),
            link: model.family.law().link(),
            lines_per_row: margins.len(),
            quantities_per_row: model.categories().len().max(1),
        }
    }

    pub(super) fn lines_per_row(&self) -> usize {
        self.lines_per_row
    }

    pub(super) fn quantities_per_row(&self) -> usize {
        self.quantities_per_row
    }

    pub(super) fn read(&self, inputs: &Inputs, rows: Range<usize>, out: &mut RowReadings) {
        self.lines.read(
            inputs,
            rows.start * self.lines_per_row()..rows.end * self.lines_per_row(),
            &mut out.lines,
        );
        out.means.resize(out.lines.values.len(), ZERO);
        self.link.means(&out.lines.values, &mut out.means);
    }

    /// The lines that a quantity depends on. `row` counts from the first that was read.
    pub(super) fn lines_of(&self, row: usize, quantity: usize) -> Range<usize> {
        let first = row * self.lines_per_row();
        first + quantity.saturating_sub(1)..first + (quantity + 1).min(self.lines_per_row())
    }

    #[inline]
    pub(super) fn value(&self, readings: &RowReadings, row: usize, quantity: usize) -> Lanes {
        let means = &readings.means[row * self.lines_per_row()..][..self.lines_per_row()];
        let (upper, lower) = (
            means.get(quantity).unwrap_or(&[1.0; LANES]),
            quantity.checked_sub(1).map_or(&ZERO, |at| &means[at]),
        );
        from_fn(|lane| upper[lane] - lower[lane])
    }

    /// Estimates of the standardized quantity's mean and of its square's.
    #[inline]
    pub(super) fn moments(
        &self,
        readings: &RowReadings,
        row: usize,
        quantity: usize,
        sketch: &Quantity,
    ) -> [Lanes; 2] {
        let mut mean = standardized(self.value(readings, row, quantity), sketch);
        let mut square = mean.map(|it| it * it);
        for (line, [of_mean, of_square]) in self.lines_of(row, quantity).zip(&sketch.weights) {
            for (term, (of_mean, of_square)) in
                readings.lines.get(line).terms().iter().zip(of_mean.iter().zip(of_square))
            {
                mean = from_fn(|lane| mean[lane] + of_mean * term[lane]);
                square = from_fn(|lane| square[lane] + of_square * term[lane]);
            }
        }
        [mean, square]
    }
}

#[inline]
pub(super) fn standardized(value: Lanes, Quantity { centre, scale, .. }: &Quantity) -> Lanes {
    let factor = scale.recip();
    from_fn(|lane| ((value[lane] - centre) * factor).clamp(-LARGEST, LARGEST))
}
