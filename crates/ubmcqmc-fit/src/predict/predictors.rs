//! From the parameters to the quantities of the new rows.

use std::array::from_fn;
use std::ops::Range;

use gibbs_models::{LANES, Lanes, NormalApproximation};

use crate::derived::{Inputs, Lines, Readings, ZERO};
use crate::families::Link;
use crate::problem::{Description, NewNumbers, Quantity, effects_of, used_effects};

/// A standardized quantity is cut off here, so that the square of its square is finite.
const LARGEST: f64 = 1e60;

/// A row has one line, which is its linear predictor, and one quantity, which is its mean response. In an
/// ordinal model it has a line for each cut point, and a quantity for each category.
#[derive(Debug, Clone)]
pub(super) struct Predictors {
    pub(super) lines: Lines,
    link: Link,
    /// 0 unless the model is ordinal.
    cuts: usize,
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
        let (columns, cuts) =
            (description.column_sds.len(), description.model.categories().len().saturating_sub(1));
        let (mut weights, mut constants, mut sparse) = (Vec::new(), Vec::new(), Vec::new());
        // The effects that any new row takes follow the parameters.
        let (groups, sign) = (&description.model.groups, if cuts == 0 { 1.0 } else { -1.0 });
        let used = used_effects(groups, &new.groups);
        let entry = |(effect, value): (usize, f64)| {
            (description.parameters.len() + used.partition_point(|&it| it < effect), sign * value)
        };
        for row in rows {
            let (values, offset) = (
                &new.design[row * columns..][..columns],
                new.offsets.get(row).copied().unwrap_or(0.0),
            );
            (0..cuts.max(1))
                .for_each(|_| sparse.extend(effects_of(groups, &new.groups, row).map(entry)));
            if cuts == 0 {
                weights.extend(values);
                constants.push(offset);
            }
            for cut in 0..cuts {
                weights.extend(
                    values[1..]
                        .iter()
                        .map(|x| -x)
                        .chain((0..cuts).map(|other| f64::from(other == cut))),
                );
                constants.push(-offset);
            }
        }
        let lines =
            Lines::new(description.linear_count(), weights, constants, normal).with_sparse(sparse);
        Self { lines, link: description.model.family.rules().link(), cuts }
    }

    pub(super) fn lines_per_row(&self) -> usize {
        self.cuts.max(1)
    }

    pub(super) fn quantities_per_row(&self) -> usize {
        self.cuts + 1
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
