//! Recursive descent over a formula, and over its right side, where operators combine terms.

use super::Expression;
use super::left_side::LeftSide;
use super::node::{Crossing, Node};
use super::tokens::{Problem, Token, compares, tokenize};

const MAX_DEPTH: usize = 64;
const ARITHMETIC_HINT: &str = "a number is no term; for arithmetic write I(2 * x) or I(x / 10)";
pub(super) const BACKTICK_HINT: &str = "put a name with spaces or symbols in `backticks`";

pub(super) const OFFSET_HINT: &str =
    "an offset is added as a term of its own, as in y ~ x + offset(log(t))";
pub(super) const GROUP_HINT: &str = "a group term is added on its own and in parentheses, as in y ~ x + (1 | g); for a logical or, write I(a | b)";
pub(super) const TRIALS_HINT: &str = "cbind() is the whole left side, and takes two counts, as in cbind(successes, failures) ~ x; y | trials(n) ~ x works too";

pub(super) const SE_HINT: &str =
    "se() follows the response and a bar, and takes the known sds alone, as in y | se(s) ~ x";

pub(super) fn parse(text: &str) -> Result<(LeftSide, Node), Problem> {
    let mut parser = Parser { tokens: tokenize(text)?, next: 0, depth: 0 };
    if parser.peek() == &Token::Symbol('~') {
        return parser.fail("the response is missing; write it before `~`, as in y ~ x");
    }
    let left = parser.left_side()?;
    if left.response.columns().is_empty() {
        return Err(("the response must use a column".to_owned(), 0));
    }
    if !parser.eat('~') {
        return parser
            .fail(format!("expected `~` after the response, as in y ~ x; {BACKTICK_HINT}"));
    }
    let right = parser.terms()?;
    if is_logical(parser.peek()) {
        return parser.fail("put a condition in I(), as in I(age > 65)");
    } else if parser.peek() == &Token::Symbol('|') {
        return parser.fail(GROUP_HINT);
    } else if parser.peek() != &Token::End {
        return parser
            .fail(format!("expected an operator such as `+` between terms; {BACKTICK_HINT}"));
    }
    Ok((left, right))
}

pub(super) fn parse_condition(text: &str) -> Result<Expression, Problem> {
    let mut parser = Parser { tokens: tokenize(text)?, next: 0, depth: 0 };
    let condition = parser.expression()?;
    match parser.peek() {
        Token::End if condition.columns().is_empty() => {
            Err(("the condition must use a column, as in dose > 0".to_owned(), 0))
        }
        Token::End => Ok(condition),
        Token::Symbol('=') => parser.fail("to compare, write `==`"),
        _ => parser.fail(format!(
            "expected an operator; join conditions with `&` or `|`, and {BACKTICK_HINT}"
        )),
    }
}

/// The bar is left out, since among terms it marks a group term.
pub(super) fn is_logical(token: &Token) -> bool {
    compares(token) || matches!(token, Token::Symbol('&' | '!'))
}

pub(super) struct Parser {
    pub(super) tokens: Vec<(Token, usize)>,
    pub(super) next: usize,
    depth: usize,
}

impl Parser {
    pub(super) fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    pub(super) fn eat(&mut self, symbol: char) -> bool {
        let is_next = self.peek() == &Token::Symbol(symbol);
        self.next += usize::from(is_next);
        is_next
    }

    /// Moves past text in quotes, if that comes next.
    pub(super) fn eat_text(&mut self) -> Option<String> {
        let Token::Text(text) = self.peek().clone() else { return None };
        self.next += 1;
        Some(text)
    }

    pub(super) fn fail<T>(&self, problem: impl Into<String>) -> Result<T, Problem> {
        Err((problem.into(), self.position()))
    }

    fn position(&self) -> usize {
        self.tokens[self.next].1
    }

    pub(super) fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        if self.depth == MAX_DEPTH {
            return self
                .fail(format!("the formula is nested more than {MAX_DEPTH} deep; simplify it"));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// What follows an opening parenthesis, up to and with the closing one.
    pub(super) fn enclosed<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let inner = self.nested(parse)?;
        match self.peek().clone() {
            Token::Symbol('=') => self.fail("expected `)`; to compare, write `==`"),
            Token::Symbol(',') => {
                self.fail("expected `)`; this function takes no further argument")
            }
            Token::Symbol('|') => self.fail(GROUP_HINT),
            _ if self.eat(')') => Ok(inner),
            _ => self.fail("expected an operator or `)`"),
        }
    }

    /// The tokens from here to the closing parenthesis, outside any further ones.
    pub(super) fn outermost(&self) -> impl Iterator<Item = &Token> {
        let depths = self.tokens[self.next..].iter().scan(0, |depth, (token, _)| {
            *depth +=
                i32::from(token == &Token::Symbol('(')) - i32::from(token == &Token::Symbol(')'));
            (*depth >= 0).then_some((*depth, token))
        });
        depths.filter_map(|(depth, token)| (depth == 0).then_some(token))
    }

    /// Moves past `name(`, if that comes next.
    pub(super) fn eat_call(&mut self, name: &str) -> bool {
        let is_next = matches!(&self.tokens[self.next..], [(Token::Name(found), _), (Token::Symbol('('), _), ..] if found == name);
        self.next += 2 * usize::from(is_next);
        is_next
    }

    fn offset(&mut self) -> Result<Node, Problem> {
        let offset = self.enclosed(Self::expression)?;
        if matches!(self.peek(), Token::Symbol(':' | '*' | '/' | '^')) {
            return self.fail(OFFSET_HINT);
        }
        Ok(Node::Offset(offset))
    }

    pub(super) fn terms(&mut self) -> Result<Node, Problem> {
        let mut parts = Vec::new();
        loop {
            let (has_plus, has_minus) = (self.eat('+'), self.eat('-'));
            if !(parts.is_empty() || has_plus || has_minus) {
                return Ok(Node::Sum(parts));
            } else if self.depth == 0 && !has_minus && self.eat_call("offset") {
                parts.push((self.offset()?, false));
                continue;
            } else if self.depth == 0 && !has_minus && self.eat_group_opening() {
                parts.push((self.group_term()?, false));
                continue;
            }
            parts.push((
                self.crossed(&[('*', Crossing::Cross), ('/', Crossing::Nest)], Self::interaction)?,
                has_minus,
            ));
        }
    }

    fn interaction(&mut self) -> Result<Node, Problem> {
        self.crossed(&[(':', Crossing::Interact)], Self::power)
    }

    fn crossed(
        &mut self,
        operators: &[(char, Crossing)],
        operand: fn(&mut Self) -> Result<Node, Problem>,
    ) -> Result<Node, Problem> {
        let (mut start, first, mut rest) = (self.position(), operand(self)?, Vec::new());
        let mut has_number = matches!(first, Node::Intercept(_));
        while let Some(&(_, crossing)) = operators.iter().find(|(symbol, _)| self.eat(*symbol)) {
            start = if has_number { start } else { self.position() };
            let node = operand(self)?;
            has_number |= matches!(node, Node::Intercept(_));
            if has_number {
                return Err((ARITHMETIC_HINT.to_owned(), start));
            }
            rest.push((crossing, node));
        }
        Ok(if rest.is_empty() { first } else { Node::Chain(Box::new(first), rest) })
    }

    fn power(&mut self) -> Result<Node, Problem> {
        let (base, position) = (self.single()?, self.position());
        if !self.eat('^') {
            return Ok(base);
        }
        // R takes x^2 as x without a word, which is never what was meant.
        if !matches!(base, Node::Sum(_) | Node::Dot) {
            return Err((
                "here `^` crosses the terms of a sum, as in (a + b)^2; for a square write I(x^2)"
                    .to_owned(),
                position,
            ));
        }
        match *self.peek() {
            Token::Number(exponent) if exponent >= 1.0 && exponent.fract() == 0.0 => {
                self.next += 1;
                Ok(Node::Power(Box::new(base), exponent as u32))
            }
            _ => {
                self.fail("expected a whole number from 1 up; for arithmetic write I((a + b)^0.5)")
            }
        }
    }

    fn single(&mut self) -> Result<Node, Problem> {
        if self.eat('(') {
            // A bar here is a misplaced group term, so the condition stops short of it.
            return if self.outermost().any(is_logical) {
                self.enclosed(Self::conjunction).map(Node::Variable)
            } else {
                self.enclosed(Self::terms)
            };
        }
        if self.eat('.') {
            return Ok(Node::Dot);
        }
        match *self.peek() {
            Token::Number(value) if value == 0.0 || value == 1.0 => {
                self.next += 1;
                Ok(Node::Intercept(value == 1.0))
            }
            Token::Number(_) => self.fail(ARITHMETIC_HINT),
            Token::Name(_) | Token::Text(_) => self.atom().map(Node::Variable),
            _ => self.fail("expected a term: a column, a function of columns, `.`, 0 or 1"),
        }
    }
}
