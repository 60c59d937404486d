//! What may have been meant by a name that is not there.

use crate::Table;
use crate::formula::is_plain_name;
use crate::number::looks_numeric;

const LISTED: usize = 12;
const SEARCHED_ROWS: usize = 30;
/// Of a name, only so many characters are compared and shown.
const LONGEST: usize = 200;

/// The one among `names` that `name` is most likely a misspelling of, if any is near.
pub fn nearest_name<'a>(name: &str, names: &'a [String]) -> Option<&'a str> {
    let folded = |text: &str| shortened(text).to_lowercase();
    let name = folded(name);
    let scored =
        names.iter().rev().map(|other| (strsim::jaro_winkler(&name, &folded(other)), other));
    let (likeness, nearest) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness > 0.75).then_some(nearest)
}

pub(crate) fn hint(table: &Table, name: &str) -> String {
    let names = table.column_names();
    let rows_with_name = table
        .columns
        .iter()
        .filter_map(|cells| cells.iter().take(SEARCHED_ROWS).position(|cell| cell == name));
    if let Some(row) = rows_with_name.min() {
        return format!("line {} has that name, so it may be the header line", table.lines[row]);
    }
    if let [only] = names
        && only.contains([',', ';', '\t', '|', ':'])
    {
        return format!(
            "the header was read as the one column {:?}, so the separator may be wrong",
            shortened(only)
        );
    }
    if names.iter().all(|name| looks_numeric(name)) {
        return "the first line holds only numbers; add a line of column names above it".to_owned();
    }
    // Without backticks, `pre-treated` is read as pre less treated.
    let is_part_of = |other: &&String| {
        !is_plain_name(other)
            && other.split(|c: char| !c.is_alphanumeric() && c != '_').any(|part| part == name)
    };
    match names.iter().find(is_part_of).map(String::as_str).or_else(|| nearest_name(name, names)) {
        Some(nearest) if is_plain_name(nearest) => format!("did you mean `{nearest}`?"),
        Some(nearest) => {
            format!("did you mean `{nearest}`? That name needs its backticks in a formula")
        }
        None => format!("it has {}", listed(names)),
    }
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

fn shortened(text: &str) -> String {
    text.chars().take(LONGEST).collect()
}
