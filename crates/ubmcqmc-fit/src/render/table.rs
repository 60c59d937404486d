//! The report as plain text.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::analyses;
use super::cells::{self, Section};
use super::heading::heading;
use crate::Report;

const LINE_WIDTH: usize = 100;
const LABEL_WIDTH: usize = 9;

pub fn write(report: &Report, out: &mut dyn Write) -> fmt::Result {
    for (label, phrases) in heading(report) {
        for (index, line) in wrapped(&phrases, LINE_WIDTH - LABEL_WIDTH).iter().enumerate() {
            writeln!(out, "{:<LABEL_WIDTH$}{line}", if index == 0 { label } else { "" })?;
        }
    }
    writeln!(out)?;
    write_aligned(cells::parameters(report), out)?;
    for Section { caption, table, closing, .. } in
        cells::sections(report).chain(analyses::sections(report))
    {
        // A caption that is too long for a line is broken between its sentences.
        writeln!(
            out,
            "\n{}:\n",
            wrapped(
                &Vec::from_iter(caption.split_inclusive(". ").map(|it| it.trim_end().to_owned())),
                LINE_WIDTH
            )
            .join("\n")
        )?;
        write_aligned(table, out)?;
        if !closing.is_empty() {
            writeln!(
                out,
                "\n{}",
                Vec::from_iter(closing.iter().map(|it| wrapped_text(it))).join("\n")
            )?;
        }
    }
    writeln!(out, "\n{}", wrapped_text(&cells::legend(report)))
}

/// Breaks lines between words.
pub fn wrapped_text(text: &str) -> String {
    wrapped(&Vec::from_iter(text.split(' ').map(String::from)), LINE_WIDTH).join("\n")
}

/// The table of the parameters alone.
pub fn parameters(report: &Report) -> String {
    let mut text = String::new();
    write_aligned(cells::parameters(report), &mut text).map_or(String::new(), |()| text)
}

/// Breaks lines only between phrases.
fn wrapped(phrases: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases {
        match lines.last_mut().filter(|line| line.width() + phrase.width() < width) {
            Some(line) => line.extend([" ", phrase]),
            None => lines.push(phrase.clone()),
        }
    }
    lines
}

/// Names go to the left, and numbers line up at their points under a header on the right.
pub fn write_aligned(mut rows: Vec<Vec<String>>, out: &mut dyn Write) -> fmt::Result {
    let before_point = |cell: &str| cell.find(['.', 'e']).unwrap_or(cell.len());
    for column in 0..rows[0].len() {
        if column > 0 {
            let widest = |part: &dyn Fn(&str) -> usize| {
                rows[1..].iter().map(|row| part(&row[column])).max().unwrap_or(0)
            };
            let [before, after] =
                [widest(&before_point), widest(&|cell| cell.len() - before_point(cell))];
            for row in &mut rows[1..] {
                let (whole, fraction) = row[column].split_at(before_point(&row[column]));
                row[column] = format!("{whole:>before$}{fraction:<after$}");
            }
        }
        let width = rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        for cell in rows.iter_mut().map(|row| &mut row[column]) {
            cell.insert_str(
                if column == 0 { cell.len() } else { 0 },
                &" ".repeat(width - cell.width()),
            );
        }
    }
    rows.iter().try_for_each(|row| writeln!(out, "{}", row.join("  ").trim_end()))
}
