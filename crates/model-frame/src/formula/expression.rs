use std::fmt;

use super::is_plain_name;

/// Arithmetic on columns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    Column(String),
    Factor(String),
    /// A column or a factor, with its baseline.
    Releveled(Box<Expression>, String),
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
    Log2,
    Log10,
    Log1p,
    Exp,
    Sqrt,
    Abs,
    Scale,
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
    pub(super) const ALL: [Self; 9] = [
        Self::AsIs,
        Self::Log,
        Self::Log2,
        Self::Log10,
        Self::Log1p,
        Self::Exp,
        Self::Sqrt,
        Self::Abs,
        Self::Scale,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::AsIs => "I",
            Self::Log => "log",
            Self::Exp => "exp",
            Self::Sqrt => "sqrt",
            Self::Log2 => "log2",
            Self::Log10 => "log10",
            Self::Log1p => "log1p",
            Self::Abs => "abs",
            Self::Scale => "scale",
        }
    }
}

impl Expression {
    /// The name in a result: a column's own, or the expression as R prints it.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Column(name) => name.clone(),
            Self::Releveled(factor, _) => factor.name(),
            _ => self.to_string(),
        }
    }

    /// The base and exponent of a power with a positive whole exponent.
    pub(crate) fn as_whole_power(&self) -> Option<(&Self, f64)> {
        let Self::Chain(base, rest) = self else { return None };
        let [(Operator::Power, Self::Number(exponent))] = rest[..] else { return None };
        (exponent >= 1.0 && exponent.fract() == 0.0).then_some((base, exponent))
    }

    pub(crate) fn columns(&self) -> Vec<&str> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Column(name) | Self::Factor(name) => vec![name],
            Self::Call(_, inner)
            | Self::Releveled(inner, _)
            | Self::Negated(inner)
            | Self::Parenthesized(inner) => inner.columns(),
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
            Self::Releveled(factor, level) => {
                write!(formatter, "relevel({factor}, ref = {level:?})")
            }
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
