use super::Expression;

/// The right side as written.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Node {
    Variable(Expression),
    /// Only ever a part of the outermost sum.
    Offset(Expression),
    /// The same.
    Group(Box<GroupNode>),
    Dot,
    Intercept(bool),
    /// Each part, and whether it is removed.
    Sum(Vec<(Node, bool)>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Node>, Vec<(Crossing, Node)>),
    Power(Box<Node>, u32),
}

/// Like `(x | a/b)`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct GroupNode {
    pub(super) columns: Node,
    /// Each is a list of variables whose levels are combined, so `a/b` gives a, and then a with b.
    pub(crate) groupings: Vec<Vec<Expression>>,
    /// False after `||`.
    pub(crate) is_correlated: bool,
}

impl GroupNode {
    pub(super) fn grouping_columns(&self) -> impl Iterator<Item = &str> {
        self.groupings.iter().flatten().flat_map(Expression::columns)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Crossing {
    /// `a:b`
    Interact,
    /// `a*b`, which is a + b + a:b.
    Cross,
    /// `a/b`, which is a + a:b.
    Nest,
}

impl Node {
    pub(super) fn columns(&self) -> Vec<&str> {
        match self {
            Self::Variable(expression) | Self::Offset(expression) => expression.columns(),
            Self::Sum(parts) => parts.iter().flat_map(|(part, _)| part.columns()).collect(),
            Self::Chain(first, rest) => first
                .columns()
                .into_iter()
                .chain(rest.iter().flat_map(|(_, part)| part.columns()))
                .collect(),
            Self::Power(base, _) => base.columns(),
            Self::Group(group) => {
                group.columns.columns().into_iter().chain(group.grouping_columns()).collect()
            }
            Self::Dot | Self::Intercept(_) => Vec::new(),
        }
    }

    /// As in R, one that is repeated counts once.
    pub(super) fn offsets(&self) -> Vec<Expression> {
        let (Self::Sum(parts), mut offsets) = (self, Vec::new()) else { return Vec::new() };
        for (part, _) in parts {
            if let Self::Offset(offset) = part
                && !offsets.contains(offset)
            {
                offsets.push(offset.clone());
            }
        }
        offsets
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = &GroupNode> {
        let parts = if let Self::Sum(parts) = self { &parts[..] } else { &[] };
        parts.iter().filter_map(
            |(part, _)| if let Self::Group(group) = part { Some(&**group) } else { None },
        )
    }

    /// The last word on the intercept, if there is any.
    pub(super) fn intercept(&self) -> Option<bool> {
        match self {
            Self::Intercept(is_present) => Some(*is_present),
            Self::Sum(parts) => parts
                .iter()
                .rev()
                .find_map(|(part, is_removed)| Some(part.intercept()? != *is_removed)),
            Self::Chain(first, rest) => {
                rest.iter().rev().find_map(|(_, part)| part.intercept()).or(first.intercept())
            }
            Self::Power(base, _) => base.intercept(),
            Self::Variable(_) | Self::Offset(_) | Self::Group(_) | Self::Dot => None,
        }
    }
}
