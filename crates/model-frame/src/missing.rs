//! The ways in which people and programs write that a value is missing.

/// The errors of spreadsheets, and what programs print for an undefined number.
const NEVER_VALUES: [&str; 20] = [
    "#N/A",
    "#NULL!",
    "#DIV/0!",
    "#VALUE!",
    "#REF!",
    "#NAME?",
    "#NUM!",
    "#SPILL!",
    "#CALC!",
    "#FIELD!",
    "#BLOCKED!",
    "#CONNECT!",
    "#BUSY!",
    "#UNKNOWN!",
    "#PYTHON!",
    "#ERROR!",
    "#DATA!",
    "#GETTING_DATA",
    "NaN",
    "nan",
];
/// The commonest errors in German, French, Spanish, Italian, Portuguese, Dutch and Russian.
const TRANSLATED: [&str; 22] = [
    "#NV",
    "#WERT!",
    "#BEZUG!",
    "#ZAHL!",
    "#VALEUR!",
    "#NOM?",
    "#NOMBRE!",
    "#NUL!",
    "#N/D",
    "#¡DIV/0!",
    "#¡VALOR!",
    "#¡REF!",
    "#¿NOMBRE?",
    "#VALORE!",
    "#RIF!",
    "#VALOR!",
    "#N/B",
    "#WAARDE!",
    "#DEEL/0!",
    "#Н/Д",
    "#ДЕЛ/0!",
    "#ЗНАЧ!",
];
/// In any case.
const MARKS: [&str; 13] =
    [".", "..", "-", "--", "–", "—", "?", "n/a", "n.a.", "null", "<na>", "\\n", "-nan"];

/// Whether the cell is missing wherever it stands.
pub(crate) fn is_never_a_value(cell: &str) -> bool {
    let is_of_libre_office =
        || cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    cell.starts_with(['#', 'N', 'n', 'E'])
        && (NEVER_VALUES.contains(&cell) || TRANSLATED.contains(&cell) || is_of_libre_office())
}

/// Whether the cell is missing among numbers. Among text, it may be a level.
pub(crate) fn is_mark(cell: &str) -> bool {
    cell.len() <= 4 && (cell == "NAN" || MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell)))
}

/// Whether a reader might take the cell for a missing value.
pub(crate) fn is_suspect(cell: &str) -> bool {
    cell.is_empty() || cell == "NA" || is_mark(cell) || is_never_a_value(cell)
}
