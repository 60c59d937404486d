//! What an xlsx file says about a sheet besides its values, in one pass.

use std::collections::HashSet;
use std::io::BufReader;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::archive::Archive;

#[derive(Debug, Default)]
pub(super) struct Markup {
    pub(super) merged: Vec<Dimensions>,
    pub(super) hidden_rows: HashSet<u32>,
    /// The cells with formulas, if the file asks to be calculated when it is opened. Libraries that
    /// cannot calculate write it so.
    pub(super) pending: HashSet<(u32, u32)>,
}

impl Markup {
    /// `place` counts all of the workbook's sheets. None if its parts are not where they usually are.
    pub(super) fn read(archive: &mut Archive<'_>, place: usize) -> Option<Self> {
        let (mut ids, mut is_pending, mut target) = (Vec::new(), false, None);
        visit(archive, "xl/workbook.xml", |name, tag| match name {
            "sheet" => ids.push(attribute(tag, "id")),
            "calcPr" => is_pending = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        visit(archive, "xl/_rels/workbook.xml.rels", |_, tag| {
            if ids.get(place) == Some(&attribute(tag, "Id")) {
                target = attribute(tag, "Target");
            }
        })?;
        let target = target?;
        let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        let (mut markup, mut cell) = (Self::default(), None);
        visit(archive, &path, |name, tag| match name {
            "row" if is_set(tag, "hidden") => {
                let row =
                    attribute(tag, "r").and_then(|row| row.parse::<u32>().ok()?.checked_sub(1));
                markup.hidden_rows.extend(row);
            }
            "c" if is_pending => cell = attribute(tag, "r").as_deref().and_then(position),
            "f" => markup.pending.extend(cell),
            "mergeCell" => markup.merged.extend(attribute(tag, "ref").as_deref().and_then(region)),
            _ => {}
        })?;
        Some(markup)
    }
}

fn visit(
    archive: &mut Archive<'_>,
    path: &str,
    mut on_tag: impl FnMut(&str, &BytesStart<'_>),
) -> Option<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(path).ok()?));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) => on_tag(tag.local_name().as_ref(), &tag),
            Event::Eof => return Some(()),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|it| it.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

/// The row and column, from 0, of a name such as `B7`.
fn position(name: &str) -> Option<(u32, u32)> {
    let (letters, digits) = name.split_at(name.find(|c: char| !c.is_ascii_uppercase())?);
    let column = letters.bytes().try_fold(0_u32, |sum, letter| {
        sum.checked_mul(26)?.checked_add(u32::from(letter - b'A') + 1)
    })?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

fn region(name: &str) -> Option<Dimensions> {
    let (start, end) = name.split_once(':')?;
    Some(Dimensions::new(position(start)?, position(end)?))
}
