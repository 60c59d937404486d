mod expression;
mod parser;
mod tokens;

use std::fmt;
use std::str::FromStr;

pub(crate) use self::expression::{Expression, Function, Operator};
pub(crate) use self::tokens::is_plain_name;
use crate::{FormulaError, FrameError, Table};

/// A model formula in the notation of R, such as `log(y) ~ . - id + I(x^2)`.
///
/// | on the right of `~` | means |
/// |---|---|
/// | `a + b` | both terms |
/// | `- a` | without that term |
/// | `.` | every column that the response does not use |
/// | `0`, `- 1` | no intercept |
/// | `log(…)`, `exp(…)`, `sqrt(…)`, `I(…)` | a computed term; inside, `+ - * / ^` are arithmetic |
/// | `factor(a)` | the column's values as categories |
/// | `` `a b` `` | a name with spaces or symbols |
///
/// The left side is arithmetic throughout. Interactions are not supported.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    text: String,
    pub(crate) response: Expression,
    pub(crate) has_intercept: bool,
    items: Vec<Item>,
}

/// A part of the right side, before `.` is expanded.
#[derive(Debug, Clone, PartialEq)]
enum Item {
    Term(Expression),
    Dot,
    Intercept(bool),
    Group(Vec<Item>),
    Removed(Box<Item>),
}

impl Formula {
    /// Parses `text`.
    ///
    /// # Errors
    /// A [`FormulaError`] that marks the place. Nesting is limited to 64 levels.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        let text = text.replace(['\n', '\r', '\t'], " ");
        match parser::parse(&text) {
            Ok((response, items)) => {
                Ok(Self { text, response, has_intercept: intercept(&items).unwrap_or(true), items })
            }
            Err((problem, position)) => Err(FormulaError { problem, formula: text, position }),
        }
    }

    /// The terms in order, each once.
    pub(crate) fn terms(&self, table: &Table) -> Result<Vec<Expression>, FrameError> {
        let terms = self.expand(&self.items, table)?;
        if terms.contains(&self.response) {
            return Err(FrameError::ResponseAsTerm { term: self.response.name() });
        }
        Ok(terms)
    }

    fn expand(&self, items: &[Item], table: &Table) -> Result<Vec<Expression>, FrameError> {
        let mut terms = Vec::new();
        for item in items {
            let added = match item {
                Item::Term(term) => {
                    // Checked here too, so that a misspelt `- term` is not ignored.
                    term.columns().into_iter().try_for_each(|name| table.find(name).map(drop))?;
                    vec![term.clone()]
                }
                Item::Dot => {
                    let taken = self.response.columns();
                    table
                        .named_columns()?
                        .filter(|name| !taken.contains(name))
                        .map(|name| Expression::Column(name.to_owned()))
                        .collect()
                }
                Item::Intercept(_) => continue,
                Item::Group(inner) => self.expand(inner, table)?,
                Item::Removed(inner) => {
                    let removed = self.expand(std::slice::from_ref(inner), table)?;
                    terms.retain(|term| !removed.contains(term));
                    continue;
                }
            };
            let fresh: Vec<_> = added.into_iter().filter(|term| !terms.contains(term)).collect();
            terms.extend(fresh);
        }
        Ok(terms)
    }
}

/// The last word on the intercept, if there is any.
fn intercept(items: &[Item]) -> Option<bool> {
    items.iter().rev().find_map(|item| match item {
        Item::Intercept(is_present) => Some(*is_present),
        Item::Group(inner) => intercept(inner),
        Item::Removed(inner) => {
            intercept(std::slice::from_ref(inner)).map(|is_present| !is_present)
        }
        Item::Term(_) | Item::Dot => None,
    })
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        Self::parse(text)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.text.trim())
    }
}
