//! Turns terms into the columns of a design matrix.

use crate::FrameError;
use crate::column::{Selection, Variable, similar_levels};
use crate::evaluate::evaluate;
use crate::formula::Expression;

const MAX_COLUMNS: usize = 1000;
const MAX_VALUES: usize = 1 << 28;

#[derive(Default)]
pub(crate) struct DesignColumns {
    pub(crate) names: Vec<String>,
    pub(crate) similar_levels: Vec<[String; 2]>,
    columns: Vec<Vec<f64>>,
    rows: usize,
    /// Once an intercept or a factor is in, each further factor leaves out its baseline.
    spans_constant: bool,
}

impl DesignColumns {
    pub(crate) fn new(
        terms: &[Expression],
        has_intercept: bool,
        selection: Selection<'_>,
    ) -> Result<Self, FrameError> {
        let mut design =
            Self { rows: selection.rows.len(), spans_constant: has_intercept, ..Self::default() };
        if has_intercept {
            design.push("(Intercept)".to_owned(), vec![1.0; design.rows]);
        }
        for expression in terms {
            design.add(expression, evaluate(expression, selection)?)?;
        }
        if design.names.is_empty() { Err(FrameError::NoColumns) } else { Ok(design) }
    }

    pub(crate) fn by_rows(&self) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.rows * self.columns.len());
        for row in 0..self.rows {
            values.extend(self.columns.iter().map(|column| column[row]));
        }
        values
    }

    fn add(&mut self, expression: &Expression, variable: Variable) -> Result<(), FrameError> {
        let term = expression.name();
        match variable {
            Variable::Numbers(values) => {
                self.check_room(&term, 1)?;
                self.push(term, values);
            }
            Variable::Factor { mut levels, .. } if levels.len() == 1 => {
                return Err(FrameError::SingleLevel { term, level: levels.remove(0) });
            }
            Variable::Factor { levels, .. }
                if levels.len() == self.rows && matches!(expression, Expression::Column(_)) =>
            {
                return Err(FrameError::Identifier { term });
            }
            Variable::Factor { levels, codes } => {
                let baselines = usize::from(std::mem::replace(&mut self.spans_constant, true));
                self.check_room(&term, levels.len() - baselines)?;
                let name = |level: &str| format!("{term}[{level}]");
                self.similar_levels
                    .extend(similar_levels(&levels).into_iter().map(|pair| pair.map(name)));
                for (index, level) in levels.iter().enumerate().skip(baselines) {
                    self.push(
                        name(level),
                        codes.iter().map(|&code| f64::from(code == index)).collect(),
                    );
                }
            }
        }
        Ok(())
    }

    fn check_room(&self, term: &str, added: usize) -> Result<(), FrameError> {
        let (rows, columns) = (self.rows, self.columns.len() + added);
        if columns > MAX_COLUMNS || columns * rows > MAX_VALUES {
            return Err(FrameError::TooLarge { term: term.to_owned(), rows, columns });
        }
        Ok(())
    }

    fn push(&mut self, name: String, values: Vec<f64>) {
        self.names.push(name);
        self.columns.push(values);
    }
}
