//! The zip archive around a workbook.

use std::io::Cursor;

use crate::ReadError;
use crate::table::MAX_BYTES;

pub(super) type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn damaged(reason: impl ToString) -> ReadError {
    ReadError::DamagedWorkbook { reason: reason.to_string() }
}

pub(super) fn open(bytes: &[u8]) -> Result<Archive<'_>, ReadError> {
    let archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_huge = archive.decompressed_size().is_some_and(|size| size > MAX_BYTES.into());
    if is_huge { Err(ReadError::TooLarge) } else { Ok(archive) }
}

/// Some reporting tools give a file one time in the directory and another in its own header, which
/// the zip crate takes for damage. It stops quietly at anything else that is odd.
pub(super) fn align_timestamps(bytes: &mut [u8]) -> Option<()> {
    let number = |bytes: &[u8], at: usize, length: usize| {
        Some(
            bytes
                .get(at..)?
                .get(..length)?
                .iter()
                .rfold(0, |sum, &byte| sum << 8 | usize::from(byte)),
        )
    };
    bytes.starts_with(b"PK").then_some(())?;
    let end = bytes.windows(4).rposition(|word| word == b"PK\x05\x06")?;
    let mut entry = number(bytes, end + 16, 4)?;
    while bytes.get(entry..)?.starts_with(b"PK\x01\x02") {
        let header = number(bytes, entry + 42, 4)?;
        if bytes.get(header..)?.get(..14)?.starts_with(b"PK\x03\x04") {
            bytes.copy_within(entry + 12..entry + 16, header + 10);
        }
        // The name, the extra fields and the comment follow.
        entry += 46
            + [28, 30, 32].iter().map(|at| number(bytes, entry + at, 2)).sum::<Option<usize>>()?;
    }
    Some(())
}
