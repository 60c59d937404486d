//! Computes a variable's values.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use crate::factor::{Factor, find_level, truth_of};
use crate::formula::{Expression, Function, Operator};
use crate::names::listed;
use crate::selection::{Selection, Variable};
use crate::{FrameError, Summary, dates};

/// The mean and sd of each argument of `scale()` or `center()`, by its text.
pub(crate) type Scalings = BTreeMap<String, Summary>;

pub(crate) struct Evaluator<'a> {
    pub(crate) selection: &'a Selection<'a>,
    /// Those that are not here yet are taken from the table.
    pub(crate) scalings: &'a mut Scalings,
    /// In the rows of a fit, a level that a comparison names must occur. New rows may lack it.
    pub(crate) is_fit: bool,
}

pub(crate) fn invalid(expression: &Expression, problem: impl Into<String>) -> FrameError {
    FrameError::InvalidTerm { term: expression.name(), problem: problem.into() }
}

impl Evaluator<'_> {
    /// Numbers or categories, as the cells suggest. A condition has the levels FALSE and TRUE.
    pub(crate) fn variable(&mut self, expression: &Expression) -> Result<Variable, FrameError> {
        Ok(match expression {
            Expression::Column(name) => self.selection.variable(name)?,
            Expression::Parenthesized(inner) => self.variable(inner)?,
            Expression::Call(Function::AsIs, inner) if inner.gives_categories() => {
                self.variable(inner)?
            }
            _ if expression.is_factor() => Variable::Factor(self.factor(expression)?),
            Expression::Text(text) => Variable::Factor(Factor {
                levels: vec![text.clone()],
                codes: vec![0; self.selection.rows.len()],
            }),
            _ if expression.gives_truth() => {
                Variable::Factor(Factor::of_truths(&self.numbers(expression)?))
            }
            Expression::IfElse(parts) if expression.gives_categories() => {
                let (holds, [yes, no]) =
                    (self.numbers(&parts[0])?, [self.words(&parts[1])?, self.words(&parts[2])?]);
                let chosen = |(row, &holds): (usize, &f64)| {
                    if holds == 0.0 { no.word(row) } else { yes.word(row) }
                };
                Variable::Factor(Factor::of_words(|| holds.iter().enumerate().map(chosen)))
            }
            _ => Variable::Numbers(self.numbers(expression)?),
        })
    }

    pub(crate) fn numbers(&mut self, expression: &Expression) -> Result<Vec<f64>, FrameError> {
        if let Expression::Column(name) = expression
            && let Ok(numbers) = self.selection.numbers(name)
        {
            return Ok(numbers);
        }
        self.selection.finite(&expression.to_string(), self.arithmetic(expression)?)
    }

    /// As in R, what a term learns from its argument comes from every row that has the argument, those
    /// dropped for another column too. Also returns their weights.
    pub(crate) fn in_all_rows(
        &mut self,
        argument: &Expression,
    ) -> Result<(Vec<f64>, Option<Vec<f64>>), FrameError> {
        let selection = &self.selection.others(argument.columns())?;
        let values = Evaluator { selection, scalings: self.scalings, is_fit: self.is_fit }
            .numbers(argument)?;
        Ok((values, selection.weights()))
    }

    /// New rows take the fit's order of levels, so they need not have the one that a formula singles out.
    fn factor(&self, expression: &Expression) -> Result<Factor, FrameError> {
        let mut factor = self.selection.factor(expression.columns()[0])?;
        let (Expression::Releveled(_, level) | Expression::Summed(_, Some(level))) = expression
        else {
            return Ok(factor);
        };
        match find_level(&factor.levels, level) {
            Some(index) if expression.is_summed() => {
                factor.move_level(index, factor.levels.len() - 1)
            }
            Some(index) => factor.move_level(index, 0),
            None if self.is_fit => {
                return Err(FrameError::UnknownBaseline {
                    term: expression.name(),
                    level: level.clone(),
                    hint: format!("it has {}", listed(&factor.levels)),
                });
            }
            None => {}
        }
        Ok(factor)
    }

    /// What stands beside text, as categories.
    pub(crate) fn words(&mut self, expression: &Expression) -> Result<Factor, FrameError> {
        if let Expression::Column(name) = expression {
            return self.selection.factor(name);
        }
        match self.variable(expression)? {
            Variable::Factor(factor) => Ok(factor),
            Variable::Numbers(_) => Err(invalid(
                expression,
                "it is a number beside text; make both numbers, or quote both",
            )),
        }
    }

    fn arithmetic(&mut self, expression: &Expression) -> Result<Vec<f64>, FrameError> {
        let rows = self.selection.rows.len();
        let (inner, f): (_, &dyn Fn(f64) -> f64) = match expression {
            Expression::Number(value) => return Ok(vec![*value; rows]),
            Expression::Truth(truth) => return Ok(vec![f64::from(*truth); rows]),
            Expression::Text(_) => {
                return Err(invalid(
                    expression,
                    "text can only be compared, or be a result of ifelse()",
                ));
            }
            Expression::Basis { .. } => {
                return Err(invalid(
                    expression,
                    "it makes several columns; use it as a term of its own",
                ));
            }
            Expression::Column(_)
            | Expression::Factor(_)
            | Expression::Releveled(..)
            | Expression::Summed(..) => {
                return self.cells(expression, truth_of);
            }
            Expression::Call(Function::AsNumeric, inner)
                if matches!(**inner, Expression::Column(_)) =>
            {
                return self.cells(inner, |level| {
                    truth_of(level).or_else(|| dates::days(level)).or_else(|| level.parse().ok())
                });
            }
            Expression::Chain(first, rest) => return self.chain(expression, first, rest),
            Expression::IfElse(parts) => {
                let [holds, yes, no] = [
                    self.arithmetic(&parts[0])?,
                    self.arithmetic(&parts[1])?,
                    self.arithmetic(&parts[2])?,
                ];
                let chosen = |row: usize| {
                    if holds[row].is_nan() {
                        f64::NAN
                    } else if holds[row] == 0.0 {
                        no[row]
                    } else {
                        yes[row]
                    }
                };
                return Ok((0..rows).map(chosen).collect());
            }
            Expression::Parenthesized(inner)
            | Expression::Call(Function::AsIs | Function::AsNumeric, inner) => (inner, &|x| x),
            Expression::Negated(inner) => (inner, &|x| -x),
            Expression::Not(inner) => (inner, &|x| Operator::Equal.apply(x, 0.0)),
            Expression::Call(Function::Log, inner) => (inner, &f64::ln),
            Expression::Call(Function::Log2, inner) | Expression::Logarithm(inner, 2.0, _) => {
                (inner, &f64::log2)
            }
            Expression::Call(Function::Log10, inner) | Expression::Logarithm(inner, 10.0, _) => {
                (inner, &f64::log10)
            }
            Expression::Logarithm(inner, base, _) => (inner, &move |x| x.log(*base)),
            Expression::Call(Function::Log1p, inner) => (inner, &f64::ln_1p),
            Expression::Call(Function::Exp, inner) => (inner, &f64::exp),
            Expression::Call(Function::Sqrt, inner) => (inner, &f64::sqrt),
            Expression::Call(Function::Abs, inner) => (inner, &f64::abs),
            Expression::Call(Function::Center, inner) => {
                let mean = self.scaling(inner)?.mean;
                (inner, &move |x| x - mean)
            }
            Expression::Call(Function::Scale, inner) => {
                let scaling = self.scaling(inner)?;
                (inner, &move |x| scaling.standardize(x))
            }
        };
        Ok(self.arithmetic(inner)?.into_iter().map(f).collect())
    }

    /// A column's numbers, or else what `of_level` makes of its text.
    fn cells(
        &mut self,
        column: &Expression,
        of_level: fn(&str) -> Option<f64>,
    ) -> Result<Vec<f64>, FrameError> {
        match self.variable(column)? {
            Variable::Numbers(values) => Ok(values),
            Variable::Factor(factor) => factor.values(of_level).ok_or_else(|| {
                FrameError::TextInArithmetic { column: column.columns()[0].to_owned() }
            }),
        }
    }

    fn chain(
        &mut self,
        whole: &Expression,
        first: &Expression,
        rest: &[(Operator, Expression)],
    ) -> Result<Vec<f64>, FrameError> {
        if let [(operator, second)] = rest
            && operator.compares()
        {
            let is_text = |side: &Expression| side.gives_categories() && !side.gives_truth();
            let mut holds_text = |side: &Expression| {
                matches!(side, Expression::Column(_))
                    && matches!(self.variable(side), Ok(Variable::Factor(_)))
            };
            if is_text(first) || is_text(second) || (holds_text(first) && holds_text(second)) {
                return self.compare_words(whole, *operator, [first, second]);
            }
        }
        let mut values = self.arithmetic(first)?;
        for (operator, operand) in rest {
            for (left, right) in values.iter_mut().zip(self.arithmetic(operand)?) {
                *left = operator.apply(*left, right);
            }
        }
        Ok(values)
    }

    fn compare_words(
        &mut self,
        whole: &Expression,
        operator: Operator,
        sides: [&Expression; 2],
    ) -> Result<Vec<f64>, FrameError> {
        let [left, right] = [self.words(sides[0])?, self.words(sides[1])?];
        if !matches!(operator, Operator::Equal | Operator::Unequal) {
            let days = left.values(dates::days).zip(right.values(dates::days));
            let (left, right) = days.ok_or_else(|| {
                invalid(
                    whole,
                    "text has no order unless it is a date like 2024-03-09; use == or !=",
                )
            })?;
            return Ok(left.into_iter().zip(right).map(|(a, b)| operator.apply(a, b)).collect());
        }
        let (known, sought) =
            if matches!(sides[0], Expression::Text(_)) { (right, left) } else { (left, right) };
        let is_spelt =
            whole.columns().into_iter().any(|name| self.selection.has_codes(name) == Ok(false));
        let found = |level: &String| {
            find_level(&known.levels, level)
                .filter(|&at| !is_spelt || known.levels[at].nfc().eq(level.nfc()))
        };
        let matches = Vec::from_iter(sought.levels.iter().map(found));
        if self.is_fit
            && matches == [None]
            && sides.iter().any(|side| matches!(side, Expression::Text(_)))
        {
            return Err(invalid(
                whole,
                format!("no row used has that value; choose among {}", listed(&known.levels)),
            ));
        }
        let truth = |(&a, &b): (&usize, &usize)| {
            f64::from((Some(a) == matches[b]) == (operator == Operator::Equal))
        };
        Ok(known.codes.iter().zip(&sought.codes).map(truth).collect())
    }

    fn scaling(&mut self, argument: &Expression) -> Result<Summary, FrameError> {
        let text = argument.to_string();
        if let Some(&known) = self.scalings.get(&text) {
            return Ok(known);
        }
        let (values, weights) = self.in_all_rows(argument)?;
        let summary = Summary::of(&values, weights.as_deref());
        if summary.sd == 0.0 {
            return Err(FrameError::ConstantColumn { column: argument.name() });
        }
        self.scalings.insert(text, summary);
        Ok(summary)
    }
}
