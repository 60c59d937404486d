//! Parses the left side of a formula and the inside of a call, where operators are arithmetic.

use super::parser::{BACKTICK_HINT, Parser};
use super::tokens::{Problem, Token};
use super::{Expression, Function, Operator};

impl Parser {
    pub(super) fn sum(&mut self) -> Result<Expression, Problem> {
        self.chain(&[('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Expression, Problem> {
        self.chain(&[('*', Operator::Multiply), ('/', Operator::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        operators: &[(char, Operator)],
        operand: fn(&mut Self) -> Result<Expression, Problem>,
    ) -> Result<Expression, Problem> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(*symbol)) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
    }

    /// As in R, `^` groups from the right and binds tighter than a sign before it.
    fn signed(&mut self) -> Result<Expression, Problem> {
        if self.eat('-') {
            return Ok(Expression::Negated(Box::new(self.nested(Self::signed)?)));
        }
        let base = self.atom()?;
        if self.eat('^') {
            return Ok(Expression::Chain(
                Box::new(base),
                vec![(Operator::Power, self.nested(Self::signed)?)],
            ));
        }
        Ok(base)
    }

    pub(super) fn atom(&mut self) -> Result<Expression, Problem> {
        if self.eat('(') {
            return Ok(Expression::Parenthesized(Box::new(self.enclosed(Self::sum)?)));
        }
        let (token, position) = self.tokens[self.next].clone();
        let expression = match token {
            Token::Number(value) => Expression::Number(value),
            Token::Name(name) => Expression::Column(name),
            Token::Text(_) => {
                return self.fail(format!("quotes do not name a column; {BACKTICK_HINT}"));
            }
            _ => return self.fail("expected a column, a number or a function"),
        };
        self.next += 1;
        match expression {
            Expression::Column(name) if self.eat('(') => self.call(&name, position),
            _ => Ok(expression),
        }
    }

    fn call(&mut self, name: &str, position: usize) -> Result<Expression, Problem> {
        if let Some(function) = Function::ALL.into_iter().find(|function| function.name() == name) {
            return Ok(Expression::Call(function, Box::new(self.enclosed(Self::sum)?)));
        }
        let problem = match name {
            "factor" | "as.factor" => match self.enclosed(Self::sum)? {
                Expression::Column(column) => return Ok(Expression::Factor(column)),
                _ => "factor() takes the name of a column".to_owned(),
            },
            "relevel" => return self.enclosed(Self::releveled),
            "poly" => {
                "there is no function poly(); write out the powers, as in x + I(x^2)".to_owned()
            }
            _ => format!(
                "there is no function {name}(); use {}, factor or relevel, or {BACKTICK_HINT}",
                Function::ALL.map(Function::name).join(", ")
            ),
        };
        Err((problem, position))
    }

    fn releveled(&mut self) -> Result<Expression, Problem> {
        const USAGE: &str =
            "relevel() takes a column and its baseline, as in relevel(soil, ref = \"sand\")";
        let factor = self.atom()?;
        if !(matches!(factor, Expression::Column(_) | Expression::Factor(_)) && self.eat(',')) {
            return self.fail(USAGE);
        }
        if matches!(self.peek(), Token::Name(name) if name == "ref") {
            self.next += 1;
            self.eat('=');
        }
        // A bare number is refused: R takes it as a place among the levels, and users as a level.
        let Token::Text(level) = self.peek().clone() else { return self.fail(USAGE) };
        self.next += 1;
        Ok(Expression::Releveled(Box::new(factor), level))
    }
}
