use crate::formats::way_out;
use crate::names::listed;

/// Why a table could not be read. Lines are counted from 1, as in an editor.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file could not be opened or read.
    #[error("{0}; check the path")]
    Io(#[from] std::io::Error),
    /// The input is larger than 2 GiB, as it is or once unpacked and decoded.
    #[error("the table is larger than 2 GiB; keep only the columns that the model needs")]
    TooLarge,
    /// A row has more than 100,000 fields.
    #[error("line {line} has more than 100,000 fields; keep only the columns that the model needs")]
    TooWide {
        /// The row's line.
        line: u64,
    },
    /// The file is in a format that is known, but not read.
    #[error("it is {format}; {}", way_out(format))]
    OtherFormat {
        /// What it is.
        format: &'static str,
    },
    /// The file is a zip archive, but no sound workbook.
    #[error("it is not a sound workbook ({reason}); save the table again, as xlsx or CSV")]
    DamagedWorkbook {
        /// What the parser found.
        reason: String,
    },
    /// The workbook lacks the sheet that was asked for.
    #[error("the workbook has no sheet {name:?}; choose among {}", listed(.sheets))]
    UnknownSheet {
        /// What was asked for.
        name: String,
        /// The sheets that it has.
        sheets: Vec<String>,
    },
    /// A sheet was asked of a text file.
    #[error("it is not a workbook, so it has no sheets; ask for none")]
    NotAWorkbook,
    /// No encoding has this label.
    #[error("there is no encoding {label:?}; use a label such as utf-8, windows-1250 or shift_jis")]
    UnknownEncoding {
        /// The label.
        label: String,
    },
    /// The bytes are not text in any one encoding that was tried.
    #[error("line {line} is not text in the encoding of the rest; save the table as \"CSV UTF-8\"")]
    NotText {
        /// The first such line.
        line: u64,
    },
    /// There is no header, or nothing under it.
    #[error("there are no rows; the file needs a line of column names, then the data")]
    Empty,
    /// A row and the header differ in length.
    #[error(
        "line {line} has {found} fields but the header has {expected}; give each row one field for each column, put quotes around a field that holds the separator, and remove any notes under the table"
    )]
    RaggedRow {
        /// The row's line.
        line: u64,
        /// The fields of the header.
        expected: usize,
        /// The fields of the row.
        found: usize,
    },
    /// Columns in memory differ in length.
    #[error(
        "column `{column}` has {found} values but the first has {expected}; give each column one value for each row"
    )]
    UnevenColumns {
        /// The first column that differs.
        column: String,
        /// The length of the first column.
        expected: usize,
        /// Its own length.
        found: usize,
    },
    /// A quoted field runs to the end of the file.
    #[error("a quote on line {line} is never closed; close or remove it")]
    UnclosedQuote {
        /// The line where its row starts.
        line: u64,
    },
    /// The file is compressed with gzip, and cannot be unpacked.
    #[error(
        "it is compressed with gzip, but damaged or cut short ({reason}); copy or compress it again"
    )]
    DamagedGzip {
        /// What the decoder found.
        reason: String,
    },
}
