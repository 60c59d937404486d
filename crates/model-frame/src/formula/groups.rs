//! Parses a group term, such as `(x | school/class)`.

use super::Expression;
use super::node::{GroupNode, Node};
use super::parser::{GROUP_HINT, Parser, is_logical};
use super::tokens::{Problem, Token};

const GROUPING_HINT: &str = "after the bar comes a column, or a:b, or a/b for nested groups; for crossed ones write (1 | a) + (1 | b), and for a logical or, I(a | b)";

impl Parser {
    /// Moves past the parenthesis that opens a group term, if one comes next.
    pub(super) fn eat_group_opening(&mut self) -> bool {
        if !self.eat('(') {
            return false;
        }
        let is_group = self.outermost().any(|token| token == &Token::Symbol('|'));
        self.next -= usize::from(!is_group);
        is_group
    }

    pub(super) fn group_term(&mut self) -> Result<Node, Problem> {
        let start = self.next;
        let columns = self.nested(Self::group_columns)?;
        if self.tokens[start..self.next].iter().any(|it| it.0 == Token::Symbol('.')) {
            return self
                .fail("`.` cannot stand in a group term; list the columns whose slopes vary");
        } else if !self.eat('|') {
            return self.fail("expected an operator such as `+` between terms, or the bar");
        }
        let (is_correlated, mut groupings, mut variables) =
            (!self.eat('|'), Vec::new(), Vec::new());
        loop {
            variables.push(self.grouping_variable()?);
            if !self.eat(':') {
                groupings.push(variables.clone());
                if !self.eat('/') {
                    break;
                }
            }
        }
        if !self.eat(')') {
            return self.fail(GROUPING_HINT);
        } else if matches!(self.peek(), Token::Symbol(':' | '*' | '/' | '^')) {
            return self.fail(GROUP_HINT);
        }
        Ok(Node::Group(Box::new(GroupNode { columns, groupings, is_correlated })))
    }

    /// Terms, or one condition as in `(x > 0 | g)`.
    fn group_columns(&mut self) -> Result<Node, Problem> {
        if !self.outermost().take_while(|&token| token != &Token::Symbol('|')).any(is_logical) {
            return self.terms();
        }
        let condition = self.conjunction()?;
        // R would compare the whole sum, which is seldom meant.
        if condition.has_bare_sum() {
            return self.fail(
                "in a group term, put a condition beside + or - in I(), as in (0 + I(x > 0) | g)",
            );
        }
        Ok(Node::Variable(condition))
    }

    fn grouping_variable(&mut self) -> Result<Expression, Problem> {
        if matches!(self.peek(), Token::Name(_) | Token::Text(_)) {
            self.nested(Self::atom)
        } else {
            self.fail(GROUPING_HINT)
        }
    }
}
