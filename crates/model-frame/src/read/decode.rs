//! From bytes to text.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Notice;
use super::records::line_breaks;
use crate::ReadError;

/// The first bytes of files that hold tables in some other way.
const OTHER_FORMATS: [(&[u8], &str); 9] = [
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel file"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"PAR1\x15", "a Parquet file"),
    (b"<stata_dta>", "a Stata file"),
    (b"$FL2", "an SPSS file"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"\0\0\xfe\xff", "UTF-32 text"),
];

/// Turns the bytes of one file into text.
pub(super) struct Decoder {
    /// None if nothing says what it is.
    known: Option<&'static Encoding>,
    /// Of the pieces so far.
    lines: u64,
    is_ascii: bool,
    pub(super) notice: Option<Notice>,
}

impl Decoder {
    /// From the first bytes of the file.
    pub(super) fn new(bytes: &[u8], label: Option<&str>) -> Result<Self, ReadError> {
        if let Some(&(_, format)) = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic))
        {
            return Err(ReadError::OtherFormat { format });
        }
        let chosen = label.map(encoding_named).transpose()?;
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let known = marked.or(chosen).or_else(|| unmarked_utf16(bytes));
        Ok(Self { known, lines: 0, is_ascii: true, notice: None })
    }

    /// Some whole lines, if they are plain UTF-8. Anything else must wait for [`Self::rest`].
    pub(super) fn piece<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a str> {
        let text =
            str::from_utf8(bytes).ok().filter(|_| self.known.is_none_or(|it| it == UTF_8))?;
        (!text.contains('\0')).then(|| {
            (self.lines, self.is_ascii) =
                (self.lines + line_breaks(bytes), self.is_ascii && text.is_ascii());
            text
        })
    }

    /// All that is left of the file.
    pub(super) fn rest(&mut self, bytes: Vec<u8>) -> Result<String, ReadError> {
        let line_at = |before: &[u8]| self.lines + 1 + line_breaks(before);
        let mut text = match self.known.filter(|&encoding| encoding != UTF_8) {
            Some(encoding) => decode_strictly(&bytes, encoding)?,
            None => match String::from_utf8(bytes) {
                Ok(text) => text,
                Err(error) => {
                    let bytes = error.as_bytes();
                    let line = line_at(&bytes[..error.utf8_error().valid_up_to()]);
                    if self.known.is_some() || !self.is_ascii || is_partly_utf8(bytes) {
                        return Err(ReadError::NotText { line });
                    }
                    self.notice = Some(Notice::CodePage { line });
                    decode_strictly(bytes, WINDOWS_1252)?
                }
            },
        };
        // Old Windows programs end a file with Ctrl-Z.
        text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
        match text.find('\0') {
            Some(zero) => Err(ReadError::NotText { line: line_at(&text.as_bytes()[..zero]) }),
            None => Ok(text),
        }
    }
}

fn encoding_named(label: &str) -> Result<&'static Encoding, ReadError> {
    let spellings = [label.to_owned(), label.replace(['-', '_'], ""), label.replace('_', "-")];
    let found = spellings.iter().find_map(|it| Encoding::for_label_no_replacement(it.as_bytes()));
    found.ok_or_else(|| ReadError::UnknownEncoding { label: label.to_owned() })
}

/// Digits and separators have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let [first, second] = [0, 1].map(|side| pairs.iter().filter(|pair| pair[side] == 0).count());
    let is_utf16 = 4 * first.abs_diff(second) > pairs.len();
    is_utf16.then_some(if first > second { UTF_16BE } else { UTF_16LE })
}

/// Whether whole lines beyond ASCII are valid UTF-8, as when two files have been joined. One code
/// page for all would then split each level in two.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let is_utf8 = |line: &[u8]| !line.is_ascii() && str::from_utf8(line).is_ok();
    bytes.split(|byte| b"\r\n".contains(byte)).any(is_utf8)
}

fn decode_strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String, ReadError> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let length = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(length.ok_or(ReadError::TooLarge)?);
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
        (DecoderResult::InputEmpty, _) => Ok(text),
        _ => Err(ReadError::NotText { line: 1 + line_breaks(text.as_bytes()) }),
    }
}
