//! Every prior, as the statement that would give it.

use crate::Block;
use crate::digits::brief;
use crate::parameters::{Class, Entry, ParameterTable, Source, Subject};

/// Those that were chosen come first, and with all their digits.
pub fn phrases(table: &ParameterTable) -> Vec<String> {
    let mut chosen = Vec::new();
    let mut defaults = Vec::new();
    for entry in table.iter() {
        let left =
            class_of(entry, table).map_or_else(|| entry.left_side(), |it| it.name.to_owned());
        let (list, law) = match entry.prior.source {
            Source::Unsettled | Source::Default => {
                (&mut defaults, entry.prior.law.written(|it| brief(it, 4)))
            }
            // An option gives a mean, whose rate has no short form.
            Source::Option if entry.block.is_always_positive() => {
                (&mut chosen, entry.prior.law.written(|it| brief(it, 7)))
            }
            Source::Option | Source::Class | Source::Named(_) => {
                (&mut chosen, entry.prior.law.to_string())
            }
        };
        let phrase = format!("{left} ~ {law};");
        list.extend((!list.contains(&phrase)).then_some(phrase));
    }
    if let Some(first) = defaults.first_mut() {
        first.insert_str(0, "by default: ");
    }
    let mut phrases = [chosen, defaults].concat();
    phrases.last_mut().and_then(String::pop);
    phrases
}

/// The class that can stand for `entry`, since all its members that no statement names share one law.
fn class_of(entry: &Entry, table: &ParameterTable) -> Option<Class> {
    let is_named = |it: &Entry| matches!(it.prior.source, Source::Named(_));
    let is_scaled = entry.prior.source == Source::Default && entry.block != Block::GroupCorrelation;
    if is_named(entry) || is_scaled || entry.prior.subject != Subject::Itself {
        return None;
    }
    let class = Class::ALL.into_iter().find(|class| class.is_plural() && class.has(entry))?;
    table
        .iter()
        .filter(|it| class.has(it) && !is_named(it))
        .all(|it| it.prior == entry.prior)
        .then_some(class)
}
