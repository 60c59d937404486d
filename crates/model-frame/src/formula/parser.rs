//! Recursive descent. Operators are arithmetic on the left of `~` and inside a call; elsewhere
//! they add and remove terms.

use super::tokens::{Problem, Token, tokenize};
use super::{Expression, Function, Item, Operator};

const MAX_DEPTH: usize = 64;
const BACKTICK_HINT: &str = "put a name with spaces or symbols in `backticks`";

pub(super) fn parse(text: &str) -> Result<(Expression, Vec<Item>), Problem> {
    let mut parser = Parser { tokens: tokenize(text)?, next: 0, depth: 0 };
    if parser.peek() == &Token::Symbol('~') {
        return parser.fail("the response is missing; write it before `~`, as in y ~ x");
    }
    let response = parser.sum()?;
    if response.columns().is_empty() {
        return Err(("the response must use a column".to_owned(), 0));
    }
    if !parser.eat('~') {
        return parser
            .fail(format!("expected `~` after the response, as in y ~ x; {BACKTICK_HINT}"));
    }
    let items = parser.items()?;
    if parser.peek() != &Token::End {
        return parser.fail(format!("expected `+` or `-` between terms; {BACKTICK_HINT}"));
    }
    Ok((response, items))
}

struct Parser {
    tokens: Vec<(Token, usize)>,
    next: usize,
    depth: usize,
}

impl Parser {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn eat(&mut self, symbol: char) -> bool {
        let is_next = self.peek() == &Token::Symbol(symbol);
        self.next += usize::from(is_next);
        is_next
    }

    fn fail<T>(&self, problem: impl Into<String>) -> Result<T, Problem> {
        Err((problem.into(), self.tokens[self.next].1))
    }

    fn nested<T>(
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
    fn enclosed<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let inner = self.nested(parse)?;
        if self.eat(')') {
            Ok(inner)
        } else {
            self.fail("expected `)`; functions take one argument")
        }
    }

    fn items(&mut self) -> Result<Vec<Item>, Problem> {
        let mut items = Vec::new();
        loop {
            let has_plus = self.eat('+');
            let has_minus = self.eat('-');
            if !(items.is_empty() || has_plus || has_minus) {
                return Ok(items);
            }
            let item = self.item()?;
            items.push(if has_minus { Item::Removed(Box::new(item)) } else { item });
            if matches!(self.peek(), Token::Symbol('*' | ':' | '^' | '/' | '|' | '%')) {
                return self.fail("interactions and nesting are not supported; for arithmetic write I(a * b) or I(a^2)");
            }
        }
    }

    fn item(&mut self) -> Result<Item, Problem> {
        if self.eat('(') {
            return self.enclosed(Self::items).map(Item::Group);
        }
        if self.eat('.') {
            return Ok(Item::Dot);
        }
        match *self.peek() {
            Token::Number(value) if value == 0.0 || value == 1.0 => {
                self.next += 1;
                Ok(Item::Intercept(value == 1.0))
            }
            Token::Name(_) => self.atom().map(Item::Term),
            _ => self.fail("expected a term: a column, a function of columns, `.`, 0 or 1"),
        }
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

    fn atom(&mut self) -> Result<Expression, Problem> {
        if self.eat('(') {
            return Ok(Expression::Parenthesized(Box::new(self.enclosed(Self::sum)?)));
        }
        let (token, position) = self.tokens[self.next].clone();
        let expression = match token {
            Token::Number(value) => Expression::Number(value),
            Token::Name(name) => Expression::Column(name),
            _ => return self.fail("expected a column, a number or a function"),
        };
        self.next += 1;
        match expression {
            Expression::Column(name) if self.eat('(') => self.call(&name, position),
            _ => Ok(expression),
        }
    }

    fn call(&mut self, name: &str, position: usize) -> Result<Expression, Problem> {
        if name == "factor" {
            return match self.enclosed(Self::sum)? {
                Expression::Column(column) => Ok(Expression::Factor(column)),
                _ => Err(("factor() takes the name of a column".to_owned(), position)),
            };
        }
        match Function::ALL.into_iter().find(|function| function.name() == name) {
            Some(function) => Ok(Expression::Call(function, Box::new(self.enclosed(Self::sum)?))),
            None => Err((
                format!(
                    "there is no function {name}(); use I, log, exp, sqrt or factor, or {BACKTICK_HINT}"
                ),
                position,
            )),
        }
    }
}
