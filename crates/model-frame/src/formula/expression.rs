use std::fmt;

use super::is_plain_name;
use super::operator::Operator;

/// Arithmetic on columns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expression {
    Number(f64),
    Text(String),
    Truth(bool),
    Column(String),
    Factor(String),
    /// A column or a factor, with its baseline.
    Releveled(Box<Expression>, String),
    /// A column as a factor whose effects add up to 0, with any level that is to have no coefficient in place of the last.
    Summed(String, Option<String>),
    Call(Function, Box<Expression>),
    /// A logarithm, with its base and whether that argument was named.
    Logarithm(Box<Expression>, f64, bool),
    /// The condition, and the values if it holds and if not.
    IfElse(Box<[Expression; 3]>),
    /// Several columns from one argument.
    Basis {
        kind: BasisKind,
        argument: Box<Expression>,
        size: usize,
        options: String,
    },
    Negated(Box<Expression>),
    Not(Box<Expression>),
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
    Center,
    AsNumeric,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BasisKind {
    Powers,
    Orthogonal,
    Spline,
}

impl Function {
    pub(super) const ALL: [Self; 11] = [
        Self::AsIs,
        Self::Log,
        Self::Log2,
        Self::Log10,
        Self::Log1p,
        Self::Exp,
        Self::Sqrt,
        Self::Abs,
        Self::Scale,
        Self::Center,
        Self::AsNumeric,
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
            Self::Center => "center",
            Self::AsNumeric => "as.numeric",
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

    /// Whether it makes one column's values categories.
    pub(crate) fn is_factor(&self) -> bool {
        matches!(self, Self::Factor(_) | Self::Releveled(..) | Self::Summed(..))
    }

    pub(crate) fn is_summed(&self) -> bool {
        matches!(self, Self::Summed(..))
    }

    /// Whether it adds or subtracts outside any parentheses.
    pub(super) fn has_bare_sum(&self) -> bool {
        match self {
            Self::Chain(first, rest) => {
                let adds = |(operator, operand): &(Operator, Self)| {
                    matches!(operator, Operator::Add | Operator::Subtract) || operand.has_bare_sum()
                };
                first.has_bare_sum() || rest.iter().any(adds)
            }
            Self::Not(inner) => inner.has_bare_sum(),
            _ => false,
        }
    }

    pub(crate) fn gives_truth(&self) -> bool {
        match self {
            Self::Truth(_) | Self::Not(_) => true,
            Self::Chain(_, rest) => rest.iter().all(|(operator, _)| operator.gives_truth()),
            Self::Parenthesized(inner) | Self::Call(Function::AsIs, inner) => inner.gives_truth(),
            Self::IfElse(parts) => parts[1..].iter().all(Self::gives_truth),
            _ => false,
        }
    }

    /// Whether it gives truths or text, whatever its columns hold.
    pub(crate) fn gives_categories(&self) -> bool {
        match self {
            Self::Text(_) | Self::Factor(_) | Self::Releveled(..) | Self::Summed(..) => true,
            Self::Parenthesized(inner) | Self::Call(Function::AsIs, inner) => {
                inner.gives_categories()
            }
            Self::IfElse(parts) if !self.gives_truth() => {
                parts[1..].iter().any(|part| part.gives_categories() && !part.gives_truth())
            }
            _ => self.gives_truth(),
        }
    }

    /// Without the parentheses around it.
    pub(crate) fn unenclosed(&self) -> &Self {
        if let Self::Parenthesized(inner) = self { inner.unenclosed() } else { self }
    }

    /// `self` less `other`.
    pub(crate) fn less(self, other: Self) -> Self {
        let operand = |it: Self| match it {
            Self::Chain(..) | Self::Not(_) => Self::Parenthesized(Box::new(it)),
            _ => it,
        };
        Self::Chain(Box::new(operand(self)), vec![(Operator::Subtract, operand(other))])
    }

    /// The base and exponent of a power with a positive whole exponent.
    pub(crate) fn as_whole_power(&self) -> Option<(&Self, f64)> {
        let Self::Chain(base, rest) = self else { return None };
        let [(Operator::Power, Self::Number(exponent))] = rest[..] else { return None };
        (exponent >= 1.0 && exponent.fract() == 0.0).then_some((base, exponent))
    }

    pub(crate) fn columns(&self) -> Vec<&str> {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Truth(_) => Vec::new(),
            Self::IfElse(parts) => parts.iter().flat_map(Self::columns).collect(),
            Self::Column(name) | Self::Factor(name) | Self::Summed(name, _) => vec![name],
            Self::Call(_, inner)
            | Self::Releveled(inner, _)
            | Self::Logarithm(inner, ..)
            | Self::Basis { argument: inner, .. }
            | Self::Not(inner)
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
            Self::Summed(name, omitted) => {
                let omitted = omitted.as_ref().map(|level| format!("({level:?})"));
                write!(
                    formatter,
                    "C({}, Sum{})",
                    Self::Column(name.clone()),
                    omitted.unwrap_or_default()
                )
            }
            Self::Text(text) => write!(formatter, "{text:?}"),
            Self::Truth(truth) => formatter.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Logarithm(argument, base, is_named) => write!(
                formatter,
                "log({argument}, {}{base})",
                if *is_named { "base = " } else { "" }
            ),
            Self::IfElse(parts) => {
                write!(formatter, "ifelse({}, {}, {})", parts[0], parts[1], parts[2])
            }
            Self::Basis { kind, argument, options, .. } => {
                write!(
                    formatter,
                    "{}({argument}{options})",
                    if *kind == BasisKind::Spline { "ns" } else { "poly" }
                )
            }
            Self::Not(inner) => write!(formatter, "!{inner}"),
            Self::Negated(inner) => write!(formatter, "-{inner}"),
            Self::Parenthesized(inner) => write!(formatter, "({inner})"),
            Self::Chain(first, rest) => {
                write!(formatter, "{first}")?;
                rest.iter().try_for_each(|(operator, operand)| {
                    write!(formatter, "{}{operand}", operator.symbol())
                })
            }
        }
    }
}
