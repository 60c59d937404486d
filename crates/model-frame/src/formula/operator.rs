#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}

impl Operator {
    pub(crate) fn gives_truth(self) -> bool {
        !matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Power)
    }

    pub(crate) fn compares(self) -> bool {
        self.gives_truth() && !matches!(self, Self::And | Self::Or)
    }

    /// A truth is 0 or 1, or NaN if an operand is.
    pub(crate) fn apply(self, left: f64, right: f64) -> f64 {
        let truth =
            |holds: bool| if left.is_nan() || right.is_nan() { f64::NAN } else { f64::from(holds) };
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => left.powf(right),
            Self::Less => truth(left < right),
            Self::AtMost => truth(left <= right),
            Self::Greater => truth(left > right),
            Self::AtLeast => truth(left >= right),
            Self::Equal => truth(left == right),
            Self::Unequal => truth(left != right),
            Self::And if left == 0.0 || right == 0.0 => 0.0,
            Self::And => truth(true),
            Self::Or if left.abs() > 0.0 || right.abs() > 0.0 => 1.0,
            Self::Or => truth(false),
        }
    }

    /// With the spaces that R prints around it.
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Add => " + ",
            Self::Subtract => " - ",
            Self::Multiply => " * ",
            Self::Divide => "/",
            Self::Power => "^",
            Self::Less => " < ",
            Self::AtMost => " <= ",
            Self::Greater => " > ",
            Self::AtLeast => " >= ",
            Self::Equal => " == ",
            Self::Unequal => " != ",
            Self::And => " & ",
            Self::Or => " | ",
        }
    }
}
