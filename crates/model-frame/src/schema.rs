//! What a fit learnt of how its table is written, so that new rows are read in the same way.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use crate::factor::level_of_number;
use crate::names::listed;
use crate::number::{Numerals, parse};
use crate::read::Dialect;
use crate::selection::Selection;
use crate::store::Packed;
use crate::units::Unit;
use crate::{DecimalMark, FrameError, ReadOptions, Remark, Table, missing};

#[derive(Debug, Clone)]
pub(crate) struct Schema {
    fields: Vec<Field>,
    /// Of all the fit's columns, in composed form. None of them can stand for another.
    names: HashSet<String>,
    dialect: Dialect,
}

/// A column that new rows have, or may have.
#[derive(Debug, Clone)]
struct Field {
    name: String,
    /// As the formula and the options have it.
    spellings: BTreeSet<String>,
    is_needed: bool,
    kind: Kind,
    /// Whether a mark like `.` is a missing value, and no level.
    lacks_marks: bool,
}

#[derive(Debug, Clone)]
enum Kind {
    Numbers(Numerals),
    /// With the labels that a number cannot spell, such as `007`, by that number's own spelling.
    Text(BTreeMap<String, String>),
}

impl Schema {
    pub(crate) fn learn(
        needed: &[&str],
        optional: &[&str],
        selection: &Selection<'_>,
    ) -> Result<Self, FrameError> {
        let table = selection.table;
        let mut spellings = BTreeMap::<usize, BTreeSet<String>>::new();
        for &name in needed.iter().chain(optional) {
            spellings.entry(table.find(name)?).or_default().insert(name.to_owned());
        }
        let usual_mark = table.usual_mark();
        let field = |(place, spellings): (usize, BTreeSet<String>)| {
            let kind = Kind::of(place, selection, usual_mark);
            let mut marks = table.store.column(place).unasked_marks.keys();
            Field {
                name: table.names[place].clone(),
                is_needed: spellings.iter().any(|it| needed.contains(&it.as_str())),
                spellings,
                lacks_marks: matches!(kind, Kind::Numbers(_))
                    || marks.any(|it| missing::is_mark(it)),
                kind,
            }
        };
        Ok(Self {
            fields: spellings.into_iter().map(field).collect(),
            names: table.names.iter().map(|name| name.nfc().collect()).collect(),
            dialect: Dialect::of(table),
        })
    }

    pub(crate) fn read_options(&self, mut options: ReadOptions) -> ReadOptions {
        let needed = self.fields.iter().filter(|it| it.is_needed);
        options.wanted_columns = needed.map(|it| it.name.clone()).collect();
        options.dialect = Some(self.dialect.clone());
        options
    }

    /// A copy of `given` in which the model's columns have the fit's names and types. The remarks are on those names.
    pub(crate) fn conform(&self, given: &Table) -> Result<(Table, Vec<Remark>), FrameError> {
        let mut table = given.clone();
        let mut places = HashMap::new();
        let mut remarks = Vec::new();
        for field in &self.fields {
            let place = match self.find(field, given) {
                Err(FrameError::UnknownColumn { .. }) if !field.is_needed => continue,
                found => found?,
            };
            let column = given.names[place].clone();
            if !column.nfc().eq(field.name.nfc()) {
                remarks.push(Remark::OtherName { typed: field.name.clone(), column });
            }
            let spellings = field.spellings.iter().chain([&given.names[place]]);
            places.extend(spellings.map(|it| (it.nfc().collect(), Some(place))));
            table.settle_marks(place, field.lacks_marks);
            match &field.kind {
                Kind::Numbers(numerals) => self.make_numbers(&mut table, place, *numerals)?,
                Kind::Text(spelt) => make_text(&mut table, place, spelt)?,
            }
        }
        table.know_only(places);
        Ok((table, remarks))
    }

    /// A near name will do, unless the fit has a column that it suits as well.
    fn find(&self, field: &Field, table: &Table) -> Result<usize, FrameError> {
        let mut found = table.find(&field.name);
        for spelling in &field.spellings {
            found = found.or_else(|error| table.find(spelling).map_err(|_| error));
        }
        let place = found?;
        let name = String::from_iter(table.names[place].nfc());
        let is_rival =
            |other: &Field| other.name != field.name && table.place_of(&other.name) == Some(place);
        if !name.chars().eq(field.name.nfc())
            && (self.names.contains(&name) || self.fields.iter().any(is_rival))
        {
            return Err(FrameError::UnknownColumn {
                name: field.name.clone(),
                hint: format!(
                    "its {} may be another column of the data, so add one of that exact name",
                    listed(&[name])
                ),
            });
        }
        Ok(place)
    }

    fn make_numbers(
        &self,
        table: &mut Table,
        place: usize,
        learnt: Numerals,
    ) -> Result<(), FrameError> {
        let cells = table.store.present(place);
        let bare = Unit::of(&cells)
            .or(learnt.currency())
            .map(|unit| cells.map(|cell| unit.stripped(cell)));
        // Any other column of the fit may be text of which these rows have only the likes of `1.1`.
        let is_witness = |&column: &usize| {
            let name = &table.names[column];
            let is_alike = |it: &Field| {
                it.name == *name
                    && matches!(it.kind, Kind::Numbers(other) if other.mark == learnt.mark)
            };
            !self.names.contains(&String::from_iter(name.nfc())) || self.fields.iter().any(is_alike)
        };
        let witnesses = (0..table.names.len()).filter(is_witness).map(|it| table.store.present(it));
        let mark = learnt.mark.filter(|_| table.notation.is_open()).map(|mark| {
            let cells = bare.as_ref().unwrap_or(&cells);
            table.notation.mark_after(cells, (mark, self.dialect.separator), witnesses)
        });
        let mark = mark.transpose().map_err(|at| FrameError::OtherNotation {
            column: table.names[place].clone(),
            line: table.lines[table.store.present_rows(place).nth(at).unwrap_or_default()],
            value: cells.get(at).to_owned(),
        })?;
        let packed = table.store.column_mut(place);
        packed.numerals = Some(Numerals { mark, ..learnt });
        packed.is_text = false;
        Ok(())
    }
}

impl Kind {
    fn of(place: usize, selection: &Selection<'_>, usual_mark: Option<DecimalMark>) -> Self {
        let table = selection.table;
        let cells = table.store.cells(place, selection.rows.iter().copied());
        if !table.store.column(place).is_text
            && let Ok(values) = table.numbers(&cells)
        {
            let unit = Unit::of(&cells);
            let mark = table.mark_behind(&cells, &values).or(usual_mark);
            return Self::Numbers(Numerals { mark, unit });
        }
        let spelt = |label: &str| {
            let number = level_of_number(label, parse(label, DecimalMark::Point)?);
            (number != label).then(|| (number, label.to_owned()))
        };
        let mut labels = BTreeSet::new();
        labels.extend(cells.iter());
        Self::Text(labels.into_iter().filter_map(spelt).collect())
    }
}

/// Numbers from memory have no spelling, so they get the plainest, if no label of the fit could be meant instead.
fn make_text(
    table: &mut Table,
    place: usize,
    spelt: &BTreeMap<String, String>,
) -> Result<(), FrameError> {
    let given = table.store.column(place);
    if given.are_values {
        let mut respelt = Packed::default();
        for (row, cell) in table.store.cells(place, 0..given.rows).iter().enumerate() {
            let label = cell.parse().ok().map(|value| level_of_number(cell, value));
            if let Some((number, label)) = label.as_ref().and_then(|it| spelt.get_key_value(it)) {
                return Err(FrameError::NumberForLabel {
                    column: table.names[place].clone(),
                    line: table.lines[row],
                    number: number.clone(),
                    label: label.clone(),
                });
            }
            respelt.push(label.as_deref().unwrap_or_default(), label.is_none());
        }
        *table.store.column_mut(place) = respelt;
    }
    table.store.column_mut(place).is_text = true;
    Ok(())
}
