use crate::FrameError;
use crate::evaluate::{Evaluator, Scalings};
use crate::formula::Expression;
use crate::selection::Selection;

/// The parts of a linear predictor that have no coefficient.
#[derive(Debug, Clone)]
pub(crate) struct Offsets {
    pub(crate) terms: Vec<Expression>,
    scalings: Scalings,
}

impl Offsets {
    /// Also returns their sum in each selected row, if there are any.
    pub(crate) fn learn(
        terms: &[Expression],
        selection: &Selection<'_>,
    ) -> Result<(Self, Option<Vec<f64>>), FrameError> {
        let mut scalings = Scalings::new();
        let sums = sums(terms, Evaluator { selection, scalings: &mut scalings, is_fit: true })?;
        Ok((Self { terms: terms.to_vec(), scalings }, sums))
    }

    pub(crate) fn in_new_rows(
        &self,
        selection: &Selection<'_>,
    ) -> Result<Option<Vec<f64>>, FrameError> {
        sums(
            &self.terms,
            Evaluator { selection, scalings: &mut self.scalings.clone(), is_fit: false },
        )
    }
}

fn sums(
    terms: &[Expression],
    mut evaluator: Evaluator<'_>,
) -> Result<Option<Vec<f64>>, FrameError> {
    let mut sums = None;
    for term in terms {
        let values = evaluator.numbers(term).map_err(|error| match error {
            FrameError::NotFinite { term, line, value } => {
                FrameError::InvalidOffset { term, line, value }
            }
            other => other,
        })?;
        let sums = sums.get_or_insert_with(|| vec![0.0; values.len()]);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    Ok(sums)
}
