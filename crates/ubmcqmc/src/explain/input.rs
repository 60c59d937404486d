//! Adds the flag that settles what a table leaves open.

use model_frame::{FrameError, Notice, ReadError};

use crate::input::Role;

pub fn read_error(error: &ReadError) -> String {
    let flag = match error {
        ReadError::NotText { .. } => ", or name its encoding with --encoding",
        ReadError::RaggedRow { .. } => {
            ". If the layout was misjudged, set --separator or --header-line"
        }
        _ => "",
    };
    format!("{error}{flag}")
}

pub fn frame_error(error: &FrameError, role: Role) -> String {
    match error {
        FrameError::AmbiguousNumber { .. } => {
            format!("{error}, with --decimal point or --decimal comma")
        }
        FrameError::NotANumber { value, .. } if !value.contains(|c: char| c.is_ascii_digit()) => {
            format!(
                "{error}. To mark such cells as missing, list every marker: --na {value:?} --na \"\""
            )
        }
        FrameError::NotFinite { value, .. } if value.is_nan() => {
            format!("{error}. If a cell says NaN for a missing value, give --na NaN")
        }
        FrameError::UnknownColumn { hint, .. }
            if hint.ends_with("header line") && role == Role::Data =>
        {
            format!("{error}; say so with --header-line")
        }
        FrameError::UnknownColumn { hint, .. } if hint.ends_with("separator may be wrong") => {
            format!("{error}; set --separator")
        }
        FrameError::Identifier { term } => format!("{error}. After `.`, write - `{term}`"),
        _ => error.to_string(),
    }
}

pub fn notice(notice: &Notice, role: Role) -> String {
    let advice = match (notice, role) {
        (Notice::CodePage { .. }, _) => "; if names or levels look wrong, set --encoding",
        (Notice::Title { .. }, Role::Data) => "; --header-line picks another",
        (Notice::Sheet { .. }, Role::Data) => "; --sheet picks another",
        (Notice::Sheet { .. }, Role::NewRows) => "; --predict-sheet picks another",
        (Notice::SummaryRow { .. }, _) => "; if it sums up the others, remove it",
        _ => "",
    };
    format!("{notice}{advice}")
}
