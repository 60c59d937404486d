//! Parses the calls that make a column a factor and choose its coding, as R, patsy and bambi write them.

use super::Expression;
use super::parser::Parser;
use super::tokens::{Problem, Token, truth_named};

const CODING_HINT: &str = "expected a coding, as in C(soil, Sum) or C(soil, Treatment(\"sand\"))";

impl Parser {
    /// The arguments of `function`, which is `factor` or one of its kin.
    pub(super) fn coded_factor(&mut self, function: &str) -> Result<Expression, Problem> {
        let start = self.next;
        let (Expression::Column(column) | Expression::Factor(column)) = self.expression()? else {
            self.next = start;
            return self.fail("factor() takes the name of a column");
        };
        let (is_summed, level) = match function {
            "C" if self.eat(',') => self.coding()?,
            "S" | "T" => (function == "S", self.eat(',').then(|| self.level()).transpose()?),
            _ => (false, None),
        };
        Ok(match level {
            _ if is_summed => Expression::Summed(column, level),
            Some(level) => Expression::Releveled(Box::new(Expression::Factor(column)), level),
            None => Expression::Factor(column),
        })
    }

    /// Whether the effects add up to 0, and any level that is to have no coefficient.
    fn coding(&mut self) -> Result<(bool, Option<String>), Problem> {
        let is_summed = match self.peek() {
            Token::Name(name) | Token::Text(name) => match name.as_str() {
                "Sum" | "sum" | "contr.sum" => true,
                "Treatment" | "treatment" | "contr.treatment" => false,
                _ => return self.fail(CODING_HINT),
            },
            _ => return self.fail(CODING_HINT),
        };
        self.next += 1;
        let has_level = self.eat('(') && !self.eat(')');
        Ok((is_summed, has_level.then(|| self.enclosed(Self::level)).transpose()?))
    }

    /// As in patsy, a bare number is a level.
    fn level(&mut self) -> Result<String, Problem> {
        let _ = self.eat_name("reference") || self.eat_name("ref") || self.eat_name("omit");
        let sign = if self.eat('-') { "-" } else { "" };
        let level = match self.peek() {
            Token::Text(text) => text.clone(),
            Token::Number(value) => format!("{sign}{value}"),
            Token::Name(name) if truth_named(name).is_some() => name.clone(),
            _ => return self.fail("expected a level in quotes"),
        };
        self.next += 1;
        Ok(level)
    }

    pub(super) fn releveled(&mut self) -> Result<Expression, Problem> {
        const USAGE: &str =
            "relevel() takes a column and its baseline, as in relevel(soil, ref = \"sand\")";
        let factor = self.atom()?;
        if !(matches!(factor, Expression::Column(_) | Expression::Factor(_)) && self.eat(',')) {
            return self.fail(USAGE);
        }
        self.eat_name("ref");
        // A bare number is refused: R takes it as a place among the levels, and users as a level.
        match self.eat_text() {
            Some(level) => Ok(Expression::Releveled(Box::new(factor), level)),
            None => self.fail(USAGE),
        }
    }
}
