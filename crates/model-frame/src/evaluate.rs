//! Computes a term's values.

use crate::FrameError;
use crate::column::{Selection, Variable};
use crate::formula::{Expression, Function, Operator};

pub(crate) fn evaluate(
    term: &Expression,
    selection: Selection<'_>,
) -> Result<Variable, FrameError> {
    match term {
        Expression::Column(name) => selection.variable(name),
        Expression::Factor(name) => selection.factor(name),
        Expression::Parenthesized(inner) => evaluate(inner, selection),
        _ => selection.finite(&term.to_string(), numbers(term, selection)?).map(Variable::Numbers),
    }
}

fn numbers(expression: &Expression, selection: Selection<'_>) -> Result<Vec<f64>, FrameError> {
    let mapped =
        |inner, f: fn(f64) -> f64| Ok(numbers(inner, selection)?.into_iter().map(f).collect());
    match expression {
        Expression::Number(value) => Ok(vec![*value; selection.rows.len()]),
        Expression::Column(name) | Expression::Factor(name) => {
            match evaluate(expression, selection)? {
                Variable::Numbers(values) => Ok(values),
                Variable::Factor { .. } => {
                    Err(FrameError::TextInArithmetic { column: name.clone() })
                }
            }
        }
        Expression::Parenthesized(inner) | Expression::Call(Function::AsIs, inner) => {
            numbers(inner, selection)
        }
        Expression::Negated(inner) => mapped(inner, |x| -x),
        Expression::Call(Function::Log, inner) => mapped(inner, f64::ln),
        Expression::Call(Function::Exp, inner) => mapped(inner, f64::exp),
        Expression::Call(Function::Sqrt, inner) => mapped(inner, f64::sqrt),
        Expression::Chain(first, rest) => {
            let mut values = numbers(first, selection)?;
            for (operator, operand) in rest {
                for (left, right) in values.iter_mut().zip(numbers(operand, selection)?) {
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
    }
}
