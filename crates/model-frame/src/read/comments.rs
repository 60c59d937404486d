//! Lines that begin with `#`.

use super::records::Record;
use super::{Notice, ReadOptions};
use crate::number::looks_numeric;

/// One that is shaped like a row may be data, such as `#12` or a colour, so only the user can skip it.
pub(super) struct Comments {
    skips_all: bool,
    width: usize,
    has_numbers: bool,
    skipped: Vec<u64>,
    kept: Vec<u64>,
}

impl Comments {
    /// `sample` is the header and the first rows under it.
    pub(super) fn new(sample: &[Record<'_>], width: usize, options: &ReadOptions) -> Self {
        let mut rows = sample.iter().skip(1).filter(|row| !row.is_commented()).peekable();
        // One column of new rows has none of the numbers that showed a label like `#A` to be data.
        let has_numbers = (width > 1 || options.dialect.is_none())
            && rows.peek().is_some()
            && rows.all(|row| row.filled().any(looks_numeric));
        let skips_all = options.skip_comments;
        Self { skips_all, width, has_numbers, skipped: Vec::new(), kept: Vec::new() }
    }

    pub(super) fn skips(&mut self, row: &Record<'_>) -> bool {
        if !row.is_commented() {
            return false;
        }
        let is_prose = row.fields.len() != self.width
            || (self.has_numbers && !row.filled().any(looks_numeric));
        let skips = self.skips_all || is_prose;
        if skips { &mut self.skipped } else { &mut self.kept }.push(row.line);
        skips
    }

    /// If most of the table's `rows` begin with the mark, it is part of their values.
    pub(super) fn notices(self, rows: usize) -> impl Iterator<Item = Notice> {
        let is_doubtful = !self.kept.is_empty() && 2 * self.kept.len() <= rows;
        let skipped =
            (!self.skipped.is_empty()).then_some(Notice::Comments { lines: self.skipped });
        skipped.into_iter().chain(is_doubtful.then_some(Notice::CommentedRows { lines: self.kept }))
    }
}
