use std::fmt;

use super::setting::{Setting, Spelling, as_field};

/// Joins format strings, [`Setting`]s and other [`Message`]s into one.
macro_rules! message {
    (@add $all:ident; $($text:literal $(, $($rest:tt)*)?)?) => {$(
        $all.push(format!($text));
        message!(@add $all; $($($rest)*)?);
    )?};
    (@add $all:ident; $part:expr $(, $($rest:tt)*)?) => {
        $all.push($part);
        message!(@add $all; $($($rest)*)?);
    };
    ($($parts:tt)+) => {{
        let mut all = $crate::Message::default();
        message!(@add all; $($parts)+);
        all
    }};
}

/// A sentence for the user, which may name options.
///
/// It displays each option by the name of its field. A front end with other names for them calls
/// [`spelled`](Self::spelled). The text can hold anything that a table does, so pass it through
/// [`printable`] before it goes to a terminal.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Message(Vec<Piece>);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Piece {
    Text(String),
    Option(Setting, Vec<String>),
}

impl Message {
    /// Returns the text, with each option written by `spelling`.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Option(setting, values) => spelling(*setting, values),
        };
        self.0.iter().map(text).collect()
    }

    pub(crate) fn push(&mut self, part: impl Into<Self>) {
        self.0.extend(part.into().0);
    }
}

impl Setting {
    pub(crate) fn set_to(self, value: impl ToString) -> Message {
        self.set_to_all([value])
    }

    pub(crate) fn set_to_all(self, values: impl IntoIterator<Item = impl ToString>) -> Message {
        Message(vec![Piece::Option(self, values.into_iter().map(|it| it.to_string()).collect())])
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Piece::Option(setting, Vec::new())])
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Piece::Text(text)])
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.spelled(as_field))
    }
}

/// Spells out control characters, so that a name from a table cannot steer the terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { String::from(c) })
        .collect()
}
