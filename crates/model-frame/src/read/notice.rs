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
    /// The text is not UTF-8, and its bytes suggest an encoding that is not Western.
    Encoding {
        /// The encoding's name.
        name: &'static str,
    },
    /// Only the inside of a Markdown fence was read.
    Fence,
    /// Rows of labels or units under the header were skipped.
    LabelRows {
        /// How many.
        count: usize,
    },
    /// The header has several rows, whose names were joined with `_`.
    JoinedHeader,
    /// Lines that begin with `#` were skipped.
    Comments {
        /// Those lines.
        lines: Vec<u64>,
    },
    /// Lines that begin with `#` were kept, because they are shaped like rows.
    CommentedRows {
        /// Those lines.
        lines: Vec<u64>,
    },
    /// Merged cells were copied into all their rows.
    MergedCells {
        /// How many there were.
        count: usize,
    },
    /// Rows that the sheet hides were kept.
    HiddenRows {
        /// How many.
        count: usize,
    },
    /// A column was to be read as text, but the table lacks it.
    NoTextColumn {
        /// The name that was given.
        name: String,
    },
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn line_list(lines: &[u64]) -> String {
    const LISTED: usize = 6;
    let shown = Vec::from_iter(lines.iter().take(LISTED).map(u64::to_string)).join(", ");
    match lines.len() {
        1 => format!("line {shown}"),
        ..=LISTED => format!("lines {shown}"),
        count => format!("lines {shown} and {} more", count - LISTED),
    }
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
            Self::Encoding { name } => {
                write!(formatter, "the file is not UTF-8, and was read as {name}")
            }
            Self::Fence => formatter.write_str("read the table inside the first Markdown fence"),
            Self::LabelRows { count } => {
                write!(formatter, "skipped {} of labels under the header", counted(*count, "row"))
            }
            Self::JoinedHeader => {
                formatter.write_str("joined the header's rows into names like `top_bottom`")
            }
            Self::Comments { lines } => {
                write!(formatter, "skipped the comments on {}", line_list(lines))
            }
            Self::CommentedRows { lines } => {
                write!(formatter, "rows that begin with # count as data, on {}", line_list(lines))
            }
            Self::MergedCells { count } => write!(
                formatter,
                "the value of a merged cell holds in all its rows ({})",
                counted(*count, "such cell")
            ),
            Self::HiddenRows { count } => {
                write!(formatter, "kept {} as data", counted(*count, "hidden row"))
            }
            Self::NoTextColumn { name } => {
                write!(formatter, "there is no column `{name}` to read as text")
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
