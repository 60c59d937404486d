//! A table that was pasted with its Markdown fence.

/// A fence must open within so many lines.
const FIRST_LINES: usize = 30;

fn is_fence(line: &str) -> bool {
    let line = line.trim_start_matches(['\u{feff}', ' ']);
    line.starts_with("```") || line.starts_with("~~~")
}

/// The line, from 0, on which a fence opens. One inside a quoted field does not count.
pub(super) fn opening(text: &str) -> Option<usize> {
    let line = text.lines().take(FIRST_LINES).position(is_fence)?;
    let quotes: usize = text.lines().take(line).map(|line| line.matches('"').count()).sum();
    quotes.is_multiple_of(2).then_some(line)
}

/// What is inside the fence, on the same lines. None if it is never closed.
pub(super) fn inside(text: &str, opening: usize) -> Option<String> {
    let lines = || text.lines().skip(opening + 1);
    let table = Vec::from_iter(lines().take(lines().position(is_fence)?));
    Some("\n".repeat(opening + 1) + &table.join("\n"))
}
