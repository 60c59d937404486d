//! Expands the right side of a formula into terms, in R's order.

use std::collections::{HashMap, HashSet};

use super::node::{Crossing, GroupNode, Node};
use super::{Expression, Formula};
use crate::{FrameError, Table};

/// Far above what a design may hold, since terms can be removed again.
const MAX_TERMS: usize = 100_000;
/// The most variables that an expansion may handle in all, which keeps it under a second.
const MAX_WORK: usize = 4_000_000;

/// The variables that are multiplied, in increasing order.
pub(crate) type Term = Vec<usize>;

#[derive(Debug, Clone)]
pub(crate) struct Terms {
    /// In the order of their first appearance. Some may be in no term.
    pub(crate) variables: Vec<Expression>,
    /// Main effects first, then pairs, and so on.
    pub(crate) terms: Vec<Term>,
    pub(crate) has_intercept: bool,
}

impl Terms {
    /// `.` leaves out the columns of `weights`, and those of groupings.
    pub(crate) fn new(
        formula: &Formula,
        table: &Table,
        weights: &[&str],
    ) -> Result<Self, FrameError> {
        Self::of(&formula.right, formula, table, weights)
    }

    /// What stands before the bar of a group term.
    pub(crate) fn of_group(
        group: &GroupNode,
        formula: &Formula,
        table: &Table,
    ) -> Result<Self, FrameError> {
        Self::of(&group.columns, formula, table, &[])
    }

    fn of(
        node: &Node,
        formula: &Formula,
        table: &Table,
        weights: &[&str],
    ) -> Result<Self, FrameError> {
        let mut expansion = Expansion {
            formula,
            table,
            weights,
            variables: Vec::new(),
            places: HashMap::new(),
            work: 0,
        };
        let (node, names_intercept) = without_named_intercept(node, table);
        let has_intercept = names_intercept || node.intercept().unwrap_or(true);
        let mut terms = expansion.expand(&node)?;
        terms.sort_by_key(Vec::len);
        let variables = expansion.variables;
        let response = spelt_as_in(table, &formula.response)?;
        if terms.iter().flatten().any(|&variable| variables[variable] == response) {
            return Err(FrameError::ResponseAsTerm { term: formula.response.name() });
        }
        Ok(Self { variables, terms, has_intercept })
    }

    /// The variables that some term has, in order.
    pub(crate) fn used(&self) -> impl Iterator<Item = (usize, &Expression)> {
        let used: HashSet<usize> = self.terms.iter().flatten().copied().collect();
        self.variables.iter().enumerate().filter(move |(index, _)| used.contains(index))
    }

    pub(crate) fn name(&self, term: &Term) -> String {
        term.iter().map(|&variable| self.variables[variable].name()).collect::<Vec<_>>().join(":")
    }
}

struct Expansion<'a> {
    formula: &'a Formula,
    table: &'a Table,
    weights: &'a [&'a str],
    variables: Vec<Expression>,
    /// By their text.
    places: HashMap<String, usize>,
    work: usize,
}

impl Expansion<'_> {
    fn expand(&mut self, node: &Node) -> Result<Vec<Term>, FrameError> {
        match node {
            Node::Intercept(_) | Node::Offset(_) | Node::Group(_) => Ok(Vec::new()),
            Node::Variable(variable) => Ok(vec![self.main_effect(variable)?]),
            Node::Dot => {
                let taken = self
                    .formula
                    .left_side()
                    .flat_map(Expression::columns)
                    .chain(self.weights.iter().copied())
                    .chain(self.formula.groups().flat_map(GroupNode::grouping_columns))
                    .map(|name| self.table.find(name));
                let taken: Vec<&str> = taken
                    .map(|place| Ok(self.table.names[place?].as_str()))
                    .collect::<Result<_, _>>()?;
                let names = self.table.named_columns()?.filter(|name| !taken.contains(name));
                names.map(|name| self.main_effect(&Expression::Column(name.to_owned()))).collect()
            }
            Node::Sum(parts) => {
                let mut terms = Vec::new();
                for (part, is_removed) in parts {
                    let part = self.expand(part)?;
                    self.spend(part.len() + if *is_removed { terms.len() } else { 0 })?;
                    if *is_removed {
                        let removed: HashSet<Term> = part.into_iter().collect();
                        terms.retain(|term| !removed.contains(term));
                    } else {
                        terms.extend(part);
                    }
                }
                distinct(terms)
            }
            Node::Chain(first, rest) => {
                let mut left = self.expand(first)?;
                for (crossing, right) in rest {
                    let right = self.expand(right)?;
                    left = distinct(match crossing {
                        Crossing::Interact => self.products(&left, &right)?,
                        Crossing::Cross => [self.products(&left, &right)?, right, left]
                            .into_iter()
                            .rev()
                            .flatten()
                            .collect(),
                        Crossing::Nest => {
                            [&left[..], &self.products(&[left.concat()], &right)?].concat()
                        }
                    })?;
                }
                Ok(left)
            }
            Node::Power(base, exponent) => {
                let base = self.expand(base)?;
                let mut terms = base.clone();
                // Higher powers add nothing.
                for _ in 1..base.len().min(*exponent as usize) {
                    terms = distinct(self.products(&base, &terms)?)?;
                }
                Ok(terms)
            }
        }
    }

    /// Its columns are looked up here, so that a misspelt `- term` is not ignored.
    fn main_effect(&mut self, variable: &Expression) -> Result<Term, FrameError> {
        let variable = spelt_as_in(self.table, variable)?;
        let place = *self.places.entry(variable.to_string()).or_insert(self.variables.len());
        self.variables.extend((place == self.variables.len()).then_some(variable));
        Ok(vec![place])
    }

    fn products(&mut self, left: &[Term], right: &[Term]) -> Result<Vec<Term>, FrameError> {
        let size = |terms: &[Term]| terms.iter().map(Vec::len).sum::<usize>();
        self.spend(
            size(left)
                .saturating_mul(right.len())
                .saturating_add(size(right).saturating_mul(left.len())),
        )?;
        let product = |a: &Term, b: &Term| {
            let mut term = [&a[..], b].concat();
            term.sort_unstable();
            term.dedup();
            term
        };
        Ok(left.iter().flat_map(|a| right.iter().map(move |b| product(a, b))).collect())
    }

    fn spend(&mut self, work: usize) -> Result<(), FrameError> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(FrameError::TooManyTerms) } else { Ok(()) }
    }
}

/// In brms, `0 + Intercept` brings the intercept back, unless a column has that name. Also tells whether `node` did that.
fn without_named_intercept(node: &Node, table: &Table) -> (Node, bool) {
    let Node::Sum(parts) = node else { return (node.clone(), false) };
    let is_intercept = |(part, is_removed): &(Node, bool)| {
        let Node::Variable(Expression::Column(name)) = part else { return false };
        !is_removed
            && name.eq_ignore_ascii_case("Intercept")
            && matches!(table.find(name), Err(FrameError::UnknownColumn { .. }))
    };
    let others = Vec::from_iter(parts.iter().filter(|part| !is_intercept(part)).cloned());
    let was_named = others.len() < parts.len();
    (Node::Sum(others), was_named)
}

/// A bare column takes the table's spelling, so that two spellings are one variable.
fn spelt_as_in(table: &Table, variable: &Expression) -> Result<Expression, FrameError> {
    let places = variable
        .columns()
        .into_iter()
        .map(|name| table.find(name))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(match variable {
        Expression::Column(_) => Expression::Column(table.names[places[0]].clone()),
        other => other.clone(),
    })
}

/// Keeps the first of each.
fn distinct(mut terms: Vec<Term>) -> Result<Vec<Term>, FrameError> {
    let mut seen = HashSet::new();
    terms.retain(|term| seen.insert(term.clone()));
    if terms.len() > MAX_TERMS { Err(FrameError::TooManyTerms) } else { Ok(terms) }
}
