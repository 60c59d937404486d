use std::fmt;

use super::is_plain_name;

/// Arithmetic on columns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    Column(String),
    Factor(String),
    Call(Function, Box<Expression>),
    Negated(Box<Expression>),
    Parenthesized(Box<Expression>),
    /// Operators of one precedence, applied from the left. Flat, so a long sum is not a deep tree.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    AsIs,
    Log,
    Exp,
    Sqrt,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Function {
    pub(super) const ALL: [Self; 4] = [Self::AsIs, Self::Log, Self::Exp, Self::Sqrt];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::AsIs => "I",
            Self::Log => "log",
            Self::Exp => "exp",
            Self::Sqrt => "sqrt",
        }
    }
}

impl Expression {
    /// The name in a result: a column's own, or the expression as R prints it.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Column(name) => name.clone(),
            _ => self.to_string(),
        }
    }

    pub(crate) fn columns(&self) -> Vec<&str> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Column(name) | Self::Factor(name) => vec![name],
            Self::Call(_, inner) | Self::Negated(inner) | Self::Parenthesized(inner) => {
                inner.columns()
            }
            Self::Chain(first, rest) => first
                .columns()
                .into_iter()
                .chain(rest.iter().flat_map(|(_, operand)| operand.columns()))
                .collect(),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(formatter, "{value}"),
            Self::Column(name) if is_plain_name(name) => write!(formatter, "{name}"),
            Self::Column(name) => write!(formatter, "`{name}`"),
            Self::Factor(name) => write!(formatter, "factor({})", Self::Column(name.clone())),
            Self::Call(function, argument) => write!(formatter, "{}({argument})", function.name()),
            Self::Negated(inner) => write!(formatter, "-{inner}"),
            Self::Parenthesized(inner) => write!(formatter, "({inner})"),
            Self::Chain(first, rest) => {
                write!(formatter, "{first}")?;
                rest.iter().try_for_each(|(operator, operand)| {
                    let symbol = match operator {
                        Operator::Add => " + ",
                        Operator::Subtract => " - ",
                        Operator::Multiply => " * ",
                        Operator::Divide => "/",
                        Operator::Power => "^",
                    };
                    write!(formatter, "{symbol}{operand}")
                })
            }
        }
    }
}
