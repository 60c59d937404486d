//! Parses the left side of a formula and the inside of a call, where operators are arithmetic.

use super::parser::{BACKTICK_HINT, Parser};
use super::tokens::{COMPARISONS, Problem, Token, compares, truth_named};
use super::{Expression, Operator};

impl Parser {
    /// A whole expression, whose loosest operator is `|`.
    pub(super) fn expression(&mut self) -> Result<Expression, Problem> {
        self.chain(&[('|', Operator::Or)], Self::conjunction)
    }

    pub(super) fn conjunction(&mut self) -> Result<Expression, Problem> {
        self.chain(&[('&', Operator::And)], Self::negation)
    }

    fn negation(&mut self) -> Result<Expression, Problem> {
        if self.eat('!') {
            return Ok(Expression::Not(Box::new(self.nested(Self::negation)?)));
        }
        let left = self.literal_or_sum()?;
        let Some(operator) = self.comparison() else { return Ok(left) };
        let right = self.literal_or_sum()?;
        if self.comparison().is_some() {
            self.next -= 1;
            return self.fail("comparisons cannot be chained; write a < x & x < b");
        }
        Ok(Expression::Chain(Box::new(left), vec![(operator, right)]))
    }

    fn comparison(&mut self) -> Option<Operator> {
        COMPARISONS.iter().find(|(symbol, _)| self.eat(*symbol)).map(|&(_, operator)| operator)
    }

    /// Text and truths have a meaning only beside a comparison, and as the results of `ifelse`.
    fn literal_or_sum(&mut self) -> Result<Expression, Problem> {
        let calls_for_value = |at: usize| self.tokens.get(at).is_some_and(|it| compares(&it.0));
        let before = self.next.wrapping_sub(1);
        let is_allowed = calls_for_value(before)
            || calls_for_value(self.next + 1)
            || matches!(self.tokens.get(before), Some((Token::Symbol(','), _)));
        let literal = match self.peek() {
            Token::Text(text) if is_allowed => Expression::Text(text.clone()),
            Token::Name(name) if is_allowed && let Some(truth) = truth_named(name) => {
                Expression::Truth(truth)
            }
            _ => return self.sum(),
        };
        self.next += 1;
        Ok(literal)
    }

    fn sum(&mut self) -> Result<Expression, Problem> {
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
            return Ok(Expression::Parenthesized(Box::new(self.enclosed(Self::expression)?)));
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
}
