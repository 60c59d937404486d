use std::fmt;

/// A guess that reading a table took, which its user should be told of.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The text is not UTF-8, and was read as Windows-1252. Numbers are the same in any code page.
    CodePage {
        /// The first line that is not UTF-8.
        line: u64,
    },
    /// Lines above the header were skipped.
    Title {
        /// The header's line.
        header_line: u64,
    },
    /// The first column has no name and differs in every row, so it is no variable.
    RowNames,
    /// The workbook has other sheets.
    Sheet {
        /// The one that was read.
        name: String,
    },
    /// The last row was kept, although it is labelled as a summary of the others.
    SummaryRow {
        /// Its line.
        line: u64,
        /// Its label.
        label: String,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CodePage { line } => {
                write!(formatter, "line {line} is not UTF-8, so the file was read as Windows-1252")
            }
            Self::Title { header_line } => {
                write!(
                    formatter,
                    "took line {header_line} as the header, and skipped the text above it"
                )
            }
            Self::RowNames => formatter.write_str("took the unnamed first column as row names"),
            Self::Sheet { name } => write!(formatter, "read the sheet {name:?}, of several"),
            Self::SummaryRow { line, label } => {
                write!(
                    formatter,
                    "the last row, on line {line}, is labelled {label:?} but counts as data"
                )
            }
        }
    }
}
