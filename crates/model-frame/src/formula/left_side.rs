//! Parses what stands before the `~`, as R, brms and bambi write it.

use super::parser::{Parser, SE_HINT, TRIALS_HINT};
use super::tokens::{Problem, Token};
use super::{Expression, Operator};

pub(super) struct LeftSide {
    pub(super) response: Expression,
    pub(super) failures: Option<Expression>,
    pub(super) known_sds: Option<Expression>,
}

impl LeftSide {
    fn plain(response: Expression) -> Self {
        Self { response, failures: None, known_sds: None }
    }

    fn out_of(successes: Expression, trials: Expression) -> Self {
        Self { failures: Some(trials.less(successes.clone())), ..Self::plain(successes) }
    }
}

impl Parser {
    pub(super) fn left_side(&mut self) -> Result<LeftSide, Problem> {
        if self.eat_call("cbind") {
            let (successes, failures) = self.two_counts()?;
            return Ok(LeftSide { failures: Some(failures), ..LeftSide::plain(successes) });
        } else if ["p", "prop", "proportion"].iter().any(|name| self.eat_call(name)) {
            let (successes, trials) = self.two_counts()?;
            return Ok(LeftSide::out_of(successes, trials));
        }
        let response = self.conjunction()?;
        if self.eat('[') {
            return self.event(response).map(LeftSide::plain);
        }
        let has_bar = self.eat('|');
        if has_bar && self.eat_call("se") {
            let known_sds = Some(self.last_argument(SE_HINT)?);
            Ok(LeftSide { known_sds, ..LeftSide::plain(response) })
        } else if has_bar && self.eat_call("trials") {
            Ok(LeftSide::out_of(response, self.last_argument(TRIALS_HINT)?))
        } else if has_bar && self.eat_call("weights") {
            self.fail(
                "weights are no part of the formula; name their column in the option for weights",
            )
        } else {
            // Any other bar on the left is a logical or.
            self.next = 0;
            self.expression().map(LeftSide::plain)
        }
    }

    fn two_counts(&mut self) -> Result<(Expression, Expression), Problem> {
        let first = self.expression()?;
        if !self.eat(',') {
            return self.fail(TRIALS_HINT);
        }
        Ok((first, self.last_argument(TRIALS_HINT)?))
    }

    fn last_argument(&mut self, hint: &str) -> Result<Expression, Problem> {
        let argument = self.expression()?;
        if self.eat(')') { Ok(argument) } else { self.fail(hint) }
    }

    /// `y['yes']` stands for `y == 'yes'`.
    fn event(&mut self, response: Expression) -> Result<Expression, Problem> {
        const HINT: &str = "brackets follow a column and hold the event, as in ok['pass'] ~ x";
        let event = match (self.peek(), &response) {
            (Token::Text(text) | Token::Name(text), Expression::Column(_)) => text.clone(),
            (Token::Number(value), Expression::Column(_)) => value.to_string(),
            _ => return self.fail(HINT),
        };
        self.next += 1;
        if !self.eat(']') {
            return self.fail(HINT);
        }
        Ok(Expression::Chain(Box::new(response), vec![(Operator::Equal, Expression::Text(event))]))
    }
}
