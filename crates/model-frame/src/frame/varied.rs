//! A frame's own rows with other values in one column.

use std::collections::BTreeSet;

use super::predictors;
use crate::factor::find_level;
use crate::formula::Expression;
use crate::groups::GroupRecipe;
use crate::names::listed;
use crate::number::Numerals;
use crate::selection::{Selection, Variable};
use crate::store::Packed;
use crate::{DecimalMark, Frame, FrameError, NewRows, Table};

/// One predictor of a frame, which can be given other values while all else stays. It comes from [`Frame::vary`].
#[derive(Debug)]
pub struct Varied<'a> {
    frame: &'a Frame,
    table: Table,
    column: usize,
    /// The place in the table of each of the frame's rows.
    rows: Vec<usize>,
    numbers: Vec<f64>,
    levels: Vec<String>,
    /// One for each level.
    cells: Vec<String>,
}

impl Frame {
    /// Prepares to give one predictor other values. `table` must be the one that this frame was made from.
    ///
    /// # Errors
    /// It fails with [`FrameError::UnknownColumn`] unless a term, a group term's slope or an offset reads that column.
    pub fn vary(&self, table: &Table, name: &str) -> Result<Varied<'_>, FrameError> {
        let slopes = self.group_recipes.iter().flat_map(GroupRecipe::slopes);
        let variables =
            Vec::from_iter(predictors(&self.recipe, &self.offset_terms, &[]).chain(slopes));
        let column = table.find(name.trim().trim_matches('`')).ok();
        let reads =
            |it: &&Expression| it.columns().into_iter().any(|it| table.find(it).ok() == column);
        let uses = Vec::from_iter(variables.iter().copied().filter(reads));
        match column.filter(|_| !uses.is_empty()) {
            Some(column) => Varied::new(self, self.schema.conform(table)?.0, column, &uses),
            None => {
                let known = BTreeSet::from_iter(
                    variables.iter().flat_map(|it| it.columns()).map(String::from),
                );
                let hint = match known.is_empty() {
                    true => "the model has no predictors".to_owned(),
                    false => {
                        format!("the model's predictors are {}", listed(&Vec::from_iter(known)))
                    }
                };
                Err(FrameError::UnknownColumn { name: name.to_owned(), hint })
            }
        }
    }
}

impl<'a> Varied<'a> {
    /// `table` has been conformed to the frame, and `uses` are the variables that read its `column`.
    fn new(
        frame: &'a Frame,
        table: Table,
        column: usize,
        uses: &[&Expression],
    ) -> Result<Self, FrameError> {
        let rows = Vec::from_iter(
            frame.lines().iter().filter_map(|line| table.lines.binary_search(line).ok()),
        );
        let selection = Selection::of_rows(&table, rows.clone());
        let name = &table.names[column];
        let variable = match uses.iter().any(|it| it.gives_categories()) {
            true => Variable::Factor(selection.factor(name)?),
            false => selection.variable(name)?,
        };
        let (mut numbers, mut levels, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        match variable {
            Variable::Numbers(values) => numbers = values,
            Variable::Factor(mut factor) => {
                let baseline = uses.iter().find_map(|it| match it {
                    Expression::Releveled(_, level) => find_level(&factor.levels, level),
                    _ => None,
                });
                factor.move_level(baseline.unwrap_or(0), 0);
                let own = selection.cells(name)?;
                cells.resize(factor.levels.len(), String::new());
                factor
                    .codes
                    .iter()
                    .zip(own.iter())
                    .for_each(|(&code, cell)| cell.clone_into(&mut cells[code]));
                levels = factor.levels;
            }
        }
        Ok(Self { frame, table, column, rows, numbers, levels, cells })
    }

    /// Returns the column's name in the table.
    pub fn name(&self) -> &str {
        &self.table.names[self.column]
    }

    /// Returns its value in each of the frame's rows. There are none if the model takes it as categories.
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    /// Returns those categories, from the baseline on.
    pub fn levels(&self) -> &[String] {
        &self.levels
    }

    /// Returns every `stride`-th row of the frame, with the number that `value` gives for that row's place.
    ///
    /// # Errors
    /// It fails if a term cannot be computed from such a number.
    pub fn at_numbers(
        &mut self,
        stride: usize,
        value: impl Fn(usize) -> f64,
    ) -> Result<NewRows, FrameError> {
        let mark = self.table.notation.chosen.unwrap_or(DecimalMark::Point);
        let point = if mark == DecimalMark::Comma { "," } else { "." };
        self.table.store.column_mut(self.column).numerals =
            Some(Numerals { mark: Some(mark), unit: None });
        self.with_cells(stride, |row| format!("{:e}", value(row)).replace('.', point))
    }

    /// Returns the same with the level at this place among the [`levels`](Self::levels).
    ///
    /// # Errors
    /// It fails if there is no such level.
    pub fn at_level(&mut self, stride: usize, level: usize) -> Result<NewRows, FrameError> {
        let cell = self.cells.get(level).cloned().unwrap_or_default();
        self.with_cells(stride, |_| cell.clone())
    }

    fn with_cells(
        &mut self,
        stride: usize,
        cell: impl Fn(usize) -> String,
    ) -> Result<NewRows, FrameError> {
        let chosen = || self.rows.iter().copied().enumerate().step_by(stride.max(1));
        let mut packed = Packed::default();
        for (place, row) in chosen() {
            (packed.rows..row).for_each(|_| packed.push("", true));
            packed.push(&cell(place), false);
        }
        let rows = chosen().map(|(_, row)| row).collect();
        let old = self.table.store.column_mut(self.column);
        packed.is_text = old.is_text;
        packed.numerals = old.numerals;
        *old = packed;
        self.frame.rows_of(&Selection::of_rows(&self.table, rows))
    }
}
