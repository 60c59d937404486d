//! How a fit's file was laid out. A few new rows show too little of that to be judged afresh.

use encoding_rs::{Encoding, WINDOWS_1252};

use super::{Notice, Separator};
use crate::Table;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Dialect {
    /// None unless it was a text file.
    pub(crate) separator: Option<Separator>,
    /// None unless it had to be guessed.
    pub(super) encoding: Option<&'static Encoding>,
    /// The cells of each row of labels under the header.
    pub(super) label_rows: Vec<Vec<String>>,
    /// Whether those were part of the names.
    pub(super) has_joined_header: bool,
}

impl Dialect {
    pub(crate) fn of(table: &Table) -> Self {
        let encoding = |notice: &Notice| match notice {
            Notice::CodePage { .. } => Some(WINDOWS_1252),
            Notice::Encoding { name } => Encoding::for_label(name.as_bytes()),
            _ => None,
        };
        Self {
            separator: table.notation.separator,
            encoding: table.notices().iter().find_map(encoding),
            label_rows: table.label_rows.iter().map(|(_, cells)| cells.clone()).collect(),
            has_joined_header: table.notices().contains(&Notice::JoinedHeader),
        }
    }
}
