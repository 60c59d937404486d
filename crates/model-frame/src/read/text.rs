//! A file's text, a piece at a time, so that a large file is never in memory whole.

use std::io::Read;

use super::decode::Decoder;
use super::{Notice, ReadOptions, fence, workbook};
use crate::ReadError;
use crate::table::MAX_BYTES;

const PIECE_BYTES: usize = 1 << 20;

pub(super) struct Text<R> {
    /// Whole lines that have not been split into rows yet.
    pub(super) unsplit: String,
    pub(super) is_workbook: bool,
    pub(super) notices: Vec<Notice>,
    /// None once it has ended.
    reader: Option<R>,
    /// None once all is decoded.
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    bytes_read: u64,
}

impl<R: Read> Text<R> {
    pub(super) fn new(reader: R, options: &ReadOptions) -> Result<Self, ReadError> {
        let (unsplit, undecoded) = (String::new(), Vec::new());
        let mut text = Self {
            unsplit,
            is_workbook: false,
            notices: Vec::new(),
            reader: Some(reader),
            decoder: None,
            undecoded,
            bytes_read: 0,
        };
        text.read_bytes(PIECE_BYTES as u64)?;
        text.is_workbook = workbook::is_workbook(&text.undecoded);
        if text.is_workbook {
            text.read_bytes(u64::MAX)?;
            (text.unsplit, text.notices) =
                workbook::sheet_text(std::mem::take(&mut text.undecoded), options)?;
        } else if options.sheet.is_some() {
            return Err(ReadError::NotAWorkbook);
        } else {
            text.decoder = Some(Decoder::new(&text.undecoded, options)?);
        }
        Ok(text)
    }

    /// Adds to the unsplit text, and at least doubles it, so that a long row is not scanned again and
    /// again. False if the file had ended.
    pub(super) fn extend(&mut self) -> Result<bool, ReadError> {
        let Some(mut decoder) = self.decoder.take() else { return Ok(false) };
        let has_more = self.read_bytes(PIECE_BYTES.max(self.unsplit.len()) as u64)?;
        let end = if has_more { last_line_end(&self.undecoded) } else { None };
        if let Some(piece) = end.and_then(|end| decoder.piece(&self.undecoded[..end])) {
            self.unsplit += piece;
            self.undecoded.drain(..piece.len());
            self.decoder = Some(decoder);
            return Ok(true);
        }
        self.read_bytes(u64::MAX)?;
        let rest = decoder.rest(std::mem::take(&mut self.undecoded))?;
        self.unsplit =
            if self.unsplit.is_empty() { rest } else { std::mem::take(&mut self.unsplit) + &rest };
        self.notices.extend(decoder.notice);
        if self.unsplit.len() as u64 > MAX_BYTES { Err(ReadError::TooLarge) } else { Ok(true) }
    }

    /// Keeps only what is inside a Markdown fence, if one opens in the first lines.
    pub(super) fn leave_fence(&mut self) -> Result<(), ReadError> {
        let Some(opening) = fence::opening(&self.unsplit).filter(|_| !self.is_workbook) else {
            return Ok(());
        };
        while self.extend()? {}
        if let Some(inside) = fence::inside(&self.unsplit, opening) {
            self.unsplit = inside;
            self.notices.push(Notice::Fence);
        }
        Ok(())
    }

    /// Tells whether there were as many as that.
    fn read_bytes(&mut self, count: u64) -> Result<bool, ReadError> {
        let allowed = count.min(MAX_BYTES + 1 - self.bytes_read);
        // A terminal would be read again after its end.
        let Some(reader) = &mut self.reader else { return Ok(false) };
        let found = reader.take(allowed).read_to_end(&mut self.undecoded)? as u64;
        self.reader.take_if(|_| found < allowed);
        self.bytes_read += found;
        if self.bytes_read > MAX_BYTES { Err(ReadError::TooLarge) } else { Ok(found == count) }
    }
}

/// The last byte is left out, since a carriage return there may have a line feed to come.
fn last_line_end(bytes: &[u8]) -> Option<usize> {
    let ends_line = |pair: &[u8]| pair[0] == b'\n' || (pair[0] == b'\r' && pair[1] != b'\n');
    bytes.windows(2).rposition(ends_line).map(|at| at + 1)
}
