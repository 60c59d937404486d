//! Adds the option that settles what a table leaves open.

use model_frame::{Formula, FrameError, LayoutDoubt, Notice, ReadError, Remark, Table};

use crate::{Error, ErrorKind, Message, Setting};

/// What a table is for.
pub(super) enum Role<'a> {
    /// With the model.
    Data(&'a Formula),
    /// With the table's name.
    NewRows(String),
}

impl Role<'_> {
    /// Messages are about the data unless they say otherwise.
    pub(super) fn placed(&self, message: impl Into<Message>) -> Message {
        match self {
            Self::Data(_) => message.into(),
            Self::NewRows(name) => message!("in {name}: ", message),
        }
    }
}

pub(super) fn read_error(error: &ReadError, name: &str) -> Error {
    let advice = match error {
        ReadError::NotText { .. } => message!(", or name its encoding with ", Setting::Encoding),
        ReadError::RaggedRow { .. } => {
            message!(
                ". If the layout was misjudged, set ",
                Setting::Separator,
                " or ",
                Setting::HeaderLine
            )
        }
        _ => Message::default(),
    };
    let is_option = matches!(error, ReadError::UnknownEncoding { .. });
    let kind = if is_option { ErrorKind::Specification } else { ErrorKind::Read };
    kind.because(message!("cannot read {name}: {error}", advice))
}

pub(super) fn frame_error(error: &FrameError, table: &Table, role: &Role<'_>) -> Error {
    let advice = match error {
        FrameError::AmbiguousNumber { .. } => {
            let [point, comma] = ["point", "comma"].map(|it| Setting::DecimalMark.set_to(it));
            message!(", with ", point, " or ", comma)
        }
        FrameError::NotANumber { column, value, .. } => {
            let mut advice = match role {
                Role::Data(formula) => as_categories(column, formula),
                Role::NewRows(_) => Message::default(),
            };
            if !value.contains(|c: char| c.is_ascii_digit()) {
                advice.push(message!(
                    ". To mark such cells as missing, give ",
                    also_missing([value])
                ));
            }
            advice
        }
        FrameError::NoCompleteRows { column } if matches!(role, Role::NewRows(_)) => {
            return ErrorKind::Data.because(role.placed(format!(
                "no row has every predictor, and `{column}` is missing most often; fill it in. In a grouping, any label that the data lack stands for a new level"
            )));
        }
        FrameError::UnknownColumn { name, .. } => match (table.layout_doubt(name), role) {
            (Some(LayoutDoubt::HeaderLine(_)), Role::Data(_)) => {
                message!("; say so with ", Setting::HeaderLine)
            }
            (Some(LayoutDoubt::Separator), _) => message!("; set ", Setting::Separator),
            _ => Message::default(),
        },
        FrameError::ResponseLevels { levels: 3.., .. } => {
            message!(
                ". For ordered categories, give ",
                Setting::Family.set_to("ordinal"),
                " and list them in ",
                Setting::Levels
            )
        }
        FrameError::UnorderedResponse { .. } | FrameError::UnlistedCategory { .. } => {
            message!(" in ", Setting::Levels)
        }
        FrameError::AbsentCategory { .. } => message!(" of ", Setting::Levels),
        FrameError::RepeatedCategory { .. } => message!(" in ", Setting::Levels),
        FrameError::Identifier { term } => message!(". After `.`, write - `{term}`"),
        _ => Message::default(),
    };
    ErrorKind::Data.because(role.placed(message!("{error}", advice)))
}

/// How to make categories of a column that is mostly numbers, where its place in the formula allows that.
fn as_categories(column: &str, formula: &Formula) -> Message {
    let is_named = |name: &str| name.trim().trim_matches('`').eq_ignore_ascii_case(column);
    let text = formula.to_string();
    let (left, right) = text.split_once('~').unwrap_or_default();
    if is_named(left) {
        message!(
            ". If these are ordered categories, list them from the lowest in ",
            Setting::Levels
        )
    } else if right
        .split(['+', '*', ':', '/'])
        .any(|term| is_named(term) || term.trim().starts_with('.'))
    {
        message!("; or use factor() if these are categories")
    } else {
        Message::default()
    }
}

pub(super) fn notice(notice: &Notice, role: &Role<'_>) -> Message {
    let picks_another = |setting: Setting| message!("; ", setting, " picks another");
    let advice = match (notice, role) {
        (Notice::CodePage { .. } | Notice::Encoding { .. }, _) => {
            message!("; if names or levels look wrong, set ", Setting::Encoding)
        }
        (Notice::Title { .. }, Role::Data(_)) => picks_another(Setting::HeaderLine),
        (Notice::Sheet { .. }, Role::Data(_)) => picks_another(Setting::Sheet),
        (Notice::Sheet { .. }, Role::NewRows(_)) => picks_another(Setting::PredictSheet),
        (Notice::CommentedRows { .. }, _) => {
            message!("; ", Setting::SkipComments, " leaves them out")
        }
        (Notice::HiddenRows { .. }, _) => message!("; to leave them out, delete them"),
        (Notice::SummaryRow { .. }, _) => message!("; if it sums up the others, remove it"),
        _ => Message::default(),
    };
    role.placed(message!("{notice}", advice))
}

pub(super) fn remark(remark: &Remark, role: &Role<'_>) -> Message {
    let advice = match remark {
        Remark::SuspectLevels { levels, .. } => {
            message!("; if it is one, give ", also_missing(levels))
        }
        Remark::OneNumber { column, .. } => {
            message!("; ", Setting::Text.set_to(format!("{column:?}")), " keeps them apart")
        }
        _ => Message::default(),
    };
    role.placed(message!("{remark}", advice))
}

fn also_missing<'a>(cells: impl IntoIterator<Item = &'a String>) -> Message {
    Setting::AlsoMissing.set_to_all(cells.into_iter().map(|cell| format!("{cell:?}")))
}
