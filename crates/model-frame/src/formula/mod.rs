mod arithmetic;
mod calls;
mod condition;
mod expression;
mod factors;
mod groups;
mod left_side;
mod node;
mod operator;
mod parser;
mod terms;
mod tokens;

use std::fmt;
use std::str::FromStr;

pub use self::condition::Condition;
pub(crate) use self::expression::{BasisKind, Expression, Function};
use self::left_side::LeftSide;
pub(crate) use self::node::GroupNode;
use self::node::Node;
pub(crate) use self::operator::Operator;
pub(crate) use self::terms::{Term, Terms};
pub(crate) use self::tokens::{is_name_char, is_plain_name};
use crate::FormulaError;

/// A model formula in the notation of R, such as `log(y) ~ . - id + x * soil + I(x^2)`.
///
/// | on the right of `~` | means |
/// |---|---|
/// | `a + b` | both terms |
/// | `- a` | without that term |
/// | `a:b` | their product, for each level of a factor |
/// | `a * b`, `a / b` | `a + b + a:b`, and `a + a:b` |
/// | `(a + b + c)^2` | all terms and their pairs |
/// | `.` | every column but those of the response and of groupings |
/// | `0`, `- 1` | no intercept |
/// | `I(…)` | a computed term; inside any call, `+ - * / ^` are arithmetic |
/// | `log`, `log2`, `log10`, `log1p`, `exp`, `sqrt`, `abs`, `scale` | as in R, with one argument |
/// | `center(x)` | `x` less its mean |
/// | `log(x, 2)`, `ifelse(x > 0, x, 0)`, `as.numeric(a)` | as in R; `as.numeric` counts a date in days |
/// | `I(x > 5 & g == "b")` | a condition, as a factor; `< <= > >= == != & !` and the bar may be used |
/// | `poly(x, 2)`, `ns(x, df = 4)` | orthogonal polynomials, and a natural cubic spline |
/// | `factor(a)`, `as.factor(a)`, `C(a)` | the column's values as categories |
/// | `relevel(a, ref = "b")`, `C(a, Treatment("b"))` | the same with the baseline `b` |
/// | `C(a, Sum)` | the same with effects that add up to 0 |
/// | `offset(log(t))` | a part of the linear predictor that has no coefficient |
/// | `(1 \| g)`, `(x \| g)` | a [group term](crate::GroupTerm): an intercept for each level of `g`, and a slope too |
/// | `(x \|\| g)`, `(0 + x \| g)` | the same without a correlation, and the slope alone |
/// | `(1 \| a:b)`, `(1 \| a/b)` | each combination as a level, and `(1 \| a) + (1 \| a:b)` |
/// | `` `a b` `` | a name with spaces or symbols |
///
/// The left side is arithmetic throughout, or else `cbind(successes, failures)`, `y | trials(n)`, or `y | se(s)` for rows with
/// the known sds `s`. Those, an offset and a group term need
/// [`Frame::with_options`](crate::Frame::with_options).
#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    text: String,
    pub(crate) response: Expression,
    pub(crate) failures: Option<Expression>,
    pub(crate) known_sds: Option<Expression>,
    pub(crate) offsets: Vec<Expression>,
    right: Node,
}

impl Formula {
    /// Parses `text`.
    ///
    /// # Errors
    /// It fails with a [`FormulaError`] that marks the place. Nesting is limited to 64 levels.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        let text = text.replace(['\n', '\r', '\t'], " ");
        match parser::parse(&text) {
            Ok((LeftSide { response, failures, known_sds }, right)) => {
                Ok(Self { text, response, failures, known_sds, offsets: right.offsets(), right })
            }
            Err((problem, position)) => Err(FormulaError { problem, formula: text, position }),
        }
    }

    /// Returns the names of the columns that the formula spells out, as they were typed.
    pub fn column_names(&self) -> Vec<&str> {
        self.left_side().flat_map(Expression::columns).chain(self.right.columns()).collect()
    }

    /// Tells whether it has a group term, such as `(1 | g)`.
    pub fn has_group_terms(&self) -> bool {
        self.groups().next().is_some()
    }

    /// Returns what stands in `se()`, if the left side is like `y | se(s)`.
    pub fn known_sds(&self) -> Option<String> {
        self.known_sds.as_ref().map(Expression::name)
    }

    /// Returns the two columns, as a formula writes them, if the left side is just their sum. Some programs write successes and
    /// failures in that way.
    pub fn summands(&self) -> Option<[String; 2]> {
        let Expression::Chain(first, rest) = &self.response else { return None };
        match (&**first, &rest[..], &self.failures) {
            (Expression::Column(_), [(Operator::Add, second @ Expression::Column(_))], None) => {
                Some([first.to_string(), second.to_string()])
            }
            _ => None,
        }
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &GroupNode> {
        self.right.groups()
    }

    pub(crate) fn left_side(&self) -> impl Iterator<Item = &Expression> {
        [&self.response].into_iter().chain(&self.failures).chain(&self.known_sds)
    }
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
