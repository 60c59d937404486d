//! From bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::records::line_breaks;
use super::{Notice, ReadOptions};
use crate::{ReadError, formats};

/// The names that Python and Windows have for some encodings, without hyphens.
const ALIASES: [(&str, &str); 6] = [
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("macroman", "macintosh"),
    ("utf8sig", "utf-8"),
];
/// The lines beyond ASCII from which an encoding is guessed.
const GUESSING_LINES: usize = 2000;

/// Turns the bytes of one file into text.
pub(super) struct Decoder {
    /// None if nothing says what it is.
    known: Option<&'static Encoding>,
    /// What was guessed for the fit's table, from more words than new rows may have.
    of_fit: Option<&'static Encoding>,
    /// Of the pieces so far.
    lines: u64,
    is_ascii: bool,
    pub(super) notice: Option<Notice>,
}

impl Decoder {
    /// From the first bytes of the file.
    pub(super) fn new(bytes: &[u8], options: &ReadOptions) -> Result<Self, ReadError> {
        if let Some(format) = formats::recognized(bytes) {
            return Err(ReadError::OtherFormat { format });
        }
        let chosen = options.encoding.as_deref().map(encoding_named).transpose()?;
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let known = marked.or(chosen).or_else(|| unmarked_utf16(bytes));
        let of_fit = options.dialect.as_ref().and_then(|it| it.encoding);
        Ok(Self { known, of_fit, lines: 0, is_ascii: true, notice: None })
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
                    let guess = match self.of_fit.filter(|it| decode_strictly(bytes, it).is_ok()) {
                        Some(encoding) => Some(encoding).filter(|&it| it != WINDOWS_1252),
                        None => other_script(bytes),
                    };
                    let is_multibyte = guess.is_some_and(|it| !it.is_single_byte());
                    if self.known.is_some() || !self.is_ascii || is_partly_utf8(bytes, is_multibyte)
                    {
                        return Err(ReadError::NotText { line });
                    }
                    self.notice = Some(guess.map_or(Notice::CodePage { line }, |it| {
                        Notice::Encoding { name: it.name() }
                    }));
                    decode_strictly(bytes, guess.unwrap_or(WINDOWS_1252))?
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
    let bare = label.replace(['-', '_'], "").to_lowercase();
    let bare =
        ALIASES.iter().find(|alias| alias.0 == bare).map_or(bare, |alias| alias.1.to_owned());
    let spellings = [label.to_owned(), bare, label.replace('_', "-")];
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
/// page for all would then split each level in two. A pair of bytes from an East Asian code page is
/// often valid by chance, so there only longer characters count.
fn is_partly_utf8(bytes: &[u8], is_multibyte: bool) -> bool {
    let least = if is_multibyte { 3 } else { 2 };
    let is_utf8 = |line: &[u8]| {
        str::from_utf8(line).is_ok_and(|text| text.chars().any(|c| c.len_utf8() >= least))
    };
    lines_beyond_ascii(bytes).any(is_utf8)
}

fn lines_beyond_ascii(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii())
}

/// The encoding of a script other than Latin. A table has too few words to tell the Latin code pages
/// apart, or to go by single bytes.
fn other_script(bytes: &[u8]) -> Option<&'static Encoding> {
    let (mut detector, mut has_run) = (EncodingDetector::new(Iso2022JpDetection::Deny), false);
    for line in lines_beyond_ascii(bytes).take(GUESSING_LINES) {
        has_run |= line.windows(2).any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii());
        detector.feed(line, false);
        detector.feed(b"\n", false);
    }
    let guess = detector.guess(None, Utf8Detection::Deny);
    let latin = ["1250", "1252", "1254", "1257", "1258", "8859-2", "8859-4", "8859-13"];
    (has_run && !latin.iter().any(|number| guess.name().ends_with(number))).then_some(guess)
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
