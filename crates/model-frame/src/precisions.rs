//! How exactly each row's response is measured.

use crate::evaluate::{Evaluator, Scalings, invalid};
use crate::formula::Expression;
use crate::selection::Selection;
use crate::{Formula, FrameError, FrameOptions};

/// What gives the number by which a row's variance is divided.
#[derive(Debug, Clone)]
pub(crate) struct Precisions {
    pub(crate) expression: Expression,
    /// If so, the precision is one over its square.
    is_sd: bool,
}

impl Precisions {
    pub(crate) fn of(
        formula: &Formula,
        options: &FrameOptions,
    ) -> Result<Option<Self>, FrameError> {
        Ok(match (&formula.known_sds, &options.precision_weights) {
            (Some(_), _) if !options.reads_known_sds => {
                return Err(FrameError::Unsupported { part: "se()" });
            }
            (Some(sds), Some(_)) => {
                return Err(invalid(
                    sds,
                    "se() and precision weights both set a row's variance; keep one",
                ));
            }
            (Some(sds), None) => Some(Self { expression: sds.clone(), is_sd: true }),
            (None, column) => {
                column.clone().map(|it| Self { expression: Expression::Column(it), is_sd: false })
            }
        })
    }

    /// In each selected row.
    pub(crate) fn values(
        &self,
        selection: &Selection<'_>,
        is_fit: bool,
    ) -> Result<Vec<f64>, FrameError> {
        let values = Evaluator { selection, scalings: &mut Scalings::new(), is_fit }
            .numbers(&self.expression)?;
        let (kind, exponent) =
            if self.is_sd { ("known sd", 50) } else { ("precision weight", 100) };
        let range = 10_f64.powi(-exponent)..=10_f64.powi(exponent);
        if let Some(at) = values.iter().position(|value| !range.contains(value)) {
            let problem = format!(
                "it is {} on line {}, but a {kind} must be positive, from 1e-{exponent} to 1e{exponent}; correct that row, or leave it out",
                values[at],
                selection.line(at)
            );
            return Err(invalid(&self.expression, problem));
        }
        Ok(if self.is_sd { values.into_iter().map(|sd| sd.powi(-2)).collect() } else { values })
    }
}
