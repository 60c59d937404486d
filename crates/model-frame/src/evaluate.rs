//! Computes a variable's values.

use std::collections::BTreeMap;

use crate::factor::{Factor, find_level};
use crate::formula::{Expression, Function, Operator};
use crate::names::listed;
use crate::selection::{Selection, Variable};
use crate::{FrameError, Summary};

/// The mean and sd of each argument of `scale()`, by its text.
pub(crate) type Scalings = BTreeMap<String, Summary>;

pub(crate) struct Evaluator<'a> {
    pub(crate) selection: &'a Selection<'a>,
    /// Those that are not here yet are taken from the table.
    pub(crate) scalings: &'a mut Scalings,
}

impl Evaluator<'_> {
    /// Numbers or categories, as the cells suggest.
    pub(crate) fn variable(&mut self, expression: &Expression) -> Result<Variable, FrameError> {
        match expression {
            Expression::Column(name) => self.selection.variable(name),
            Expression::Parenthesized(inner) => self.variable(inner),
            Expression::Factor(_) | Expression::Releveled(..) => {
                self.factor(expression).map(Variable::Factor)
            }
            _ => self.numbers(expression).map(Variable::Numbers),
        }
    }

    pub(crate) fn numbers(&mut self, expression: &Expression) -> Result<Vec<f64>, FrameError> {
        if let Expression::Column(name) = expression {
            return self.selection.numbers(name);
        }
        self.selection.finite(&expression.to_string(), self.arithmetic(expression)?)
    }

    fn factor(&self, expression: &Expression) -> Result<Factor, FrameError> {
        let mut factor = self.selection.factor(expression.columns()[0])?;
        if let Expression::Releveled(_, level) = expression {
            factor.set_baseline(find_level(&factor.levels, level).ok_or_else(|| {
                FrameError::UnknownBaseline {
                    term: expression.name(),
                    level: level.clone(),
                    hint: format!("it has {}", listed(&factor.levels)),
                }
            })?);
        }
        Ok(factor)
    }

    fn arithmetic(&mut self, expression: &Expression) -> Result<Vec<f64>, FrameError> {
        let (inner, f): (_, &dyn Fn(f64) -> f64) = match expression {
            Expression::Number(value) => return Ok(vec![*value; self.selection.rows.len()]),
            Expression::Column(_) | Expression::Factor(_) | Expression::Releveled(..) => {
                return match self.variable(expression)? {
                    Variable::Numbers(values) => Ok(values),
                    Variable::Factor(_) => Err(FrameError::TextInArithmetic {
                        column: expression.columns()[0].to_owned(),
                    }),
                };
            }
            Expression::Chain(first, rest) => return self.chain(first, rest),
            Expression::Parenthesized(inner) | Expression::Call(Function::AsIs, inner) => {
                (inner, &|x| x)
            }
            Expression::Negated(inner) => (inner, &|x| -x),
            Expression::Call(Function::Log, inner) => (inner, &f64::ln),
            Expression::Call(Function::Log2, inner) => (inner, &f64::log2),
            Expression::Call(Function::Log10, inner) => (inner, &f64::log10),
            Expression::Call(Function::Log1p, inner) => (inner, &f64::ln_1p),
            Expression::Call(Function::Exp, inner) => (inner, &f64::exp),
            Expression::Call(Function::Sqrt, inner) => (inner, &f64::sqrt),
            Expression::Call(Function::Abs, inner) => (inner, &f64::abs),
            Expression::Call(Function::Scale, inner) => {
                let scaling = self.scaling(inner)?;
                (inner, &move |x| scaling.standardize(x))
            }
        };
        Ok(self.arithmetic(inner)?.into_iter().map(f).collect())
    }

    fn chain(
        &mut self,
        first: &Expression,
        rest: &[(Operator, Expression)],
    ) -> Result<Vec<f64>, FrameError> {
        let mut values = self.arithmetic(first)?;
        for (operator, operand) in rest {
            for (left, right) in values.iter_mut().zip(self.arithmetic(operand)?) {
                *left = match operator {
                    Operator::Add => *left + right,
                    Operator::Subtract => *left - right,
                    Operator::Multiply => *left * right,
                    Operator::Divide => *left / right,
                    Operator::Power => left.powf(right),
                };
            }
        }
        Ok(values)
    }

    /// As in R, it is over every row that has the argument, those dropped for another column too.
    fn scaling(&mut self, argument: &Expression) -> Result<Summary, FrameError> {
        let text = argument.to_string();
        if let Some(&known) = self.scalings.get(&text) {
            return Ok(known);
        }
        let selection = &Selection::complete_in(self.selection.table, argument.columns())?;
        let values = Evaluator { selection, scalings: self.scalings }.arithmetic(argument)?;
        let summary = Summary::of(&selection.finite(&text, values)?);
        if summary.sd == 0.0 {
            return Err(FrameError::ConstantColumn { column: argument.name() });
        }
        self.scalings.insert(text, summary);
        Ok(summary)
    }
}
