use super::dialect::Dialect;
use super::{DecimalMark, Separator};

/// How to read a table. Whatever is left as `None` is found out from the file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The cells that mean a missing value. By default the empty cell and `NA`. A number also
    /// stands for its other spellings: `-99` for `-99.0`.
    ///
    /// The errors of spreadsheets and `NaN` are missing whatever this holds, and so are marks like
    /// `.` and `?` in a column of numbers.
    pub missing: Vec<String>,
    /// More cells that mean a missing value, beside those of `missing`.
    pub also_missing: Vec<String>,
    /// The columns whose cells are categories, even if they look like numbers.
    pub text: Vec<String>,
    /// Whether to skip every line under the header that begins with `#`. Otherwise only those are
    /// skipped that cannot be rows.
    pub skip_comments: bool,
    /// Names that the table should have. If a workbook's first sheet lacks one, and just one other
    /// sheet has them all, that sheet is read.
    pub wanted_columns: Vec<String>,
    /// What separates the fields of a text file.
    pub separator: Option<Separator>,
    /// The decimal mark. The other one may then separate thousands.
    pub decimal_mark: Option<DecimalMark>,
    /// The encoding of a text file without a byte-order mark, by a label of the WHATWG Encoding
    /// Standard such as `windows-1250` or `shift_jis`.
    pub encoding: Option<String>,
    /// A workbook's sheet: its name, or else its place from 1.
    pub sheet: Option<String>,
    /// The line, from 1, that holds the column names. Those above it are skipped.
    pub header_line: Option<u64>,
    /// That of a fit, if these are new rows for it.
    pub(crate) dialect: Option<Dialect>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            missing: vec![String::new(), "NA".to_owned()],
            also_missing: Vec::new(),
            text: Vec::new(),
            skip_comments: false,
            wanted_columns: Vec::new(),
            separator: None,
            decimal_mark: None,
            encoding: None,
            sheet: None,
            header_line: None,
            dialect: None,
        }
    }
}
