//! Names in messages: the nearest to a misspelt one, and short lists.

use unicode_normalization::UnicodeNormalization;

const LISTED: usize = 12;
/// Of a name, only so many characters are compared and shown.
const LONGEST: usize = 200;

/// Returns the one among `names` that `name` is most likely a misspelling of, if any is near.
pub fn nearest_name<'a>(name: &str, names: &'a [String]) -> Option<&'a str> {
    let folded = |text: &str| folded(&shortened(text));
    let name = folded(name);
    let scored =
        names.iter().rev().map(|other| (strsim::jaro_winkler(&name, &folded(other)), other));
    let (likeness, nearest) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness > 0.75).then_some(nearest)
}

/// The first few, in quotes.
pub(crate) fn listed(names: &[String]) -> String {
    let shown: Vec<String> =
        names.iter().take(LISTED).map(|name| format!("{:?}", shortened(name))).collect();
    match names.len().saturating_sub(LISTED) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

pub(crate) fn shortened(text: &str) -> String {
    text.chars().take(LONGEST).collect()
}

/// In lower case and composed form.
pub(crate) fn folded(name: &str) -> String {
    name.nfc().flat_map(char::to_lowercase).collect()
}
