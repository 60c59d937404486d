//! From the name of a coefficient as a formula might spell it to the one that a frame gives it.

use crate::Condition;
use crate::formula::{Expression, is_name_char};
use crate::names::folded;

/// Rewrites each product of variables in `text`. `known` has the parts of each name that a model has.
pub(crate) fn respelled(text: &str, known: &[Vec<String>]) -> String {
    let mut result = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let is_grouping = result.trim_end().ends_with('|');
        let mut parts = Vec::new();
        let mut next = Some(rest);
        while let Some((part, after)) = next.and_then(|it| variable(it, is_grouping)) {
            parts.push(part);
            rest = after;
            next = after.strip_prefix(':');
        }
        if parts.is_empty() {
            result.push(first);
            rest = &rest[first.len_utf8()..];
        } else {
            result += &same_product(&parts, known).unwrap_or(&parts).join(":");
        }
    }
    result
}

/// The only one that differs from `parts` in nothing but their order and case.
fn same_product<'a>(parts: &[String], known: &'a [Vec<String>]) -> Option<&'a Vec<String>> {
    let key = |parts: &[String]| {
        let mut key = Vec::from_iter(parts.iter().map(|part| folded(part)));
        key.sort_unstable();
        key
    };
    let sought = key(parts);
    let mut found = known.iter().filter(|it| it.len() == parts.len() && key(it) == sought);
    let first = found.next()?;
    found.all(|other| other == first).then_some(first)
}

/// The name of the column or call with which `text` begins, with any level, and what follows them.
fn variable(text: &str, is_grouping: bool) -> Option<(String, &str)> {
    let length = match text.strip_prefix('`') {
        Some(inside) => inside.find('`')? + 2,
        None => text.find(|c| !is_name_char(c)).unwrap_or(text.len()),
    };
    (length > 0).then_some(())?;
    let call = closing(&text[length..]).and_then(|end| {
        let (call, rest) = text.split_at(length + end + 1);
        Some((Condition::parse(call).ok()?.expression, rest))
    });
    let (name, rest) = match call {
        Some((Expression::Factor(column), rest)) if is_grouping => (column, rest),
        Some((expression, rest)) => (expression.name(), rest),
        None => (text[..length].trim_matches('`').to_owned(), &text[length..]),
    };
    let Some((level, rest)) = rest.strip_prefix('[').and_then(|it| it.split_once(']')) else {
        return Some((name, rest));
    };
    // Patsy marks a level with its coding.
    let level = level.strip_prefix("T.").or(level.strip_prefix("S.")).unwrap_or(level);
    Some((format!("{name}[{level}]"), rest))
}

/// Where the parenthesis with which `text` begins is closed.
fn closing(text: &str) -> Option<usize> {
    text.starts_with('(').then_some(())?;
    let mut depth = 0;
    text.bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })
}
