//! Parses the arguments of functions.

use super::parser::{BACKTICK_HINT, OFFSET_HINT, Parser, SE_HINT, TRIALS_HINT};
use super::tokens::{Problem, Token};
use super::{BasisKind, Expression, Function};
use crate::factor::truth_of;

const MOST_BASIS_COLUMNS: f64 = 50.0;

impl Parser {
    /// What follows `name(`, which stands at `position`.
    pub(super) fn call(&mut self, name: &str, position: usize) -> Result<Expression, Problem> {
        let name = name.strip_prefix("np.").unwrap_or(name);
        let usage =
            |found: Option<Expression>, usage: &str| found.ok_or((usage.to_owned(), position));
        match name {
            "log" => usage(
                self.enclosed(Self::logarithm)?,
                "the base of log() must be a positive number other than 1, as in log(x, 2)",
            ),
            "factor" | "as.factor" | "C" | "S" | "T" => self.enclosed(|it| it.coded_factor(name)),
            "Q" => usage(
                self.enclosed(|it| Ok(it.eat_text().map(Expression::Column)))?,
                "Q() takes the name of a column in quotes, as in Q('net weight')",
            ),
            "scale" => usage(
                self.enclosed(Self::scaled)?,
                "scale() always centres; write scale(x), or center(x) to keep the unit",
            ),
            "s" | "te" | "t2" | "bs" | "cr" | "cc" | "rcs" | "lo" | "pspline" => usage(
                None,
                &format!(
                    "there is no function {name}(); for a smooth curve, use the natural spline ns(x, df = 4)"
                ),
            ),
            "standardize" => usage(None, "there is no function standardize(); use scale()"),
            "trials" | "p" => usage(None, TRIALS_HINT),
            "offset" => usage(None, OFFSET_HINT),
            "cbind" => usage(None, TRIALS_HINT),
            "se" => usage(None, SE_HINT),
            "relevel" => self.enclosed(Self::releveled),
            "ifelse" => usage(
                self.enclosed(Self::choice)?,
                "ifelse() takes a condition and two values, as in ifelse(x > 0, x, 0)",
            ),
            "poly" => usage(
                self.enclosed(|it| it.basis(BasisKind::Orthogonal))?,
                "poly() takes a variable and a degree from 1 to 50, as in poly(x, 2)",
            ),
            "ns" => usage(
                self.enclosed(|it| it.basis(BasisKind::Spline))?,
                "ns() takes a variable and from 1 to 50 degrees of freedom, as in ns(x, df = 4)",
            ),
            _ => match Function::ALL.into_iter().find(|function| function.name() == name) {
                Some(function) => {
                    Ok(Expression::Call(function, Box::new(self.enclosed(Self::expression)?)))
                }
                None => {
                    let known = Function::ALL.map(Function::name).join(", ");
                    usage(
                        None,
                        &format!(
                            "there is no function {name}(); use {known}, ifelse, poly, ns, factor or relevel, or {BACKTICK_HINT}"
                        ),
                    )
                }
            },
        }
    }

    /// Moves past `name =`, if that comes next.
    pub(super) fn eat_name(&mut self, name: &str) -> bool {
        let is_next = matches!(&self.tokens[self.next..], [(Token::Name(found), _), (Token::Symbol('='), _), ..] if found == name);
        self.next += 2 * usize::from(is_next);
        is_next
    }

    fn logarithm(&mut self) -> Result<Option<Expression>, Problem> {
        let argument = Box::new(self.expression()?);
        if !self.eat(',') {
            return Ok(Some(Expression::Call(Function::Log, argument)));
        }
        let is_named = self.eat_name("base");
        Ok(match self.expression()? {
            Expression::Number(base) if base > 0.0 && base != 1.0 => {
                Some(Expression::Logarithm(argument, base, is_named))
            }
            _ => None,
        })
    }

    fn scaled(&mut self) -> Result<Option<Expression>, Problem> {
        let argument = Box::new(self.expression()?);
        let mut function = Function::Scale;
        while self.eat(',') {
            let is_scale = self.eat_name("scale");
            if !is_scale && !self.eat_name("center") {
                return self
                    .fail("expected `center =` or `scale =`; no other argument is supported");
            }
            match truth_of(&self.expression()?.to_string()) {
                Some(1.0) => {}
                Some(_) if is_scale => function = Function::Center,
                _ => return Ok(None),
            }
        }
        Ok(Some(Expression::Call(function, argument)))
    }

    fn choice(&mut self) -> Result<Option<Expression>, Problem> {
        let mut parts = vec![self.expression()?];
        while self.eat(',') {
            parts.push(self.expression()?);
        }
        Ok(parts.try_into().ok().map(Expression::IfElse))
    }

    fn basis(&mut self, mut kind: BasisKind) -> Result<Option<Expression>, Problem> {
        let (argument, mut size, mut options) = (Box::new(self.expression()?), None, String::new());
        let size_name = if kind == BasisKind::Spline { "df" } else { "degree" };
        while self.eat(',') {
            if kind != BasisKind::Spline && self.eat_name("raw") {
                let value = self.expression()?.to_string();
                kind = match truth_of(&value) {
                    Some(1.0) => BasisKind::Powers,
                    Some(_) => BasisKind::Orthogonal,
                    None => return Ok(None),
                };
                options += &format!(", raw = {value}");
                continue;
            }
            let label =
                if self.eat_name(size_name) { format!("{size_name} = ") } else { String::new() };
            match *self.peek() {
                Token::Number(value) if size.is_none() && value.fract() == 0.0 && (1.0..=MOST_BASIS_COLUMNS).contains(&value) => {
                    (size, self.next) = (Some(value as usize), self.next + 1);
                    options += &format!(", {label}{value}");
                }
                _ => return self.fail(format!("expected the {size_name}, a whole number from 1 to 50; no other argument is supported")),
            }
        }
        Ok(size.map(|size| Expression::Basis { kind, argument, size, options }))
    }
}
