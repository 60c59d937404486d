//! What the default priors are scaled by.

use model_frame::{Frame, GroupTerm, Summary};

use crate::families::{Kernel, ObservationLaw, Support};
use crate::messages::Notes;
use crate::responses::{mean_of, offset_of, offset_range};
use crate::{Error, ErrorKind};

/// In a column's sds.
const FAR_ORIGIN: f64 = 10.0;
/// Farther out, a correlation can be too near −1 or 1 for double precision.
const FARTHEST_ORIGIN: f64 = 2000.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct PriorScale {
    /// Where the linear predictor is expected to lie, and the unit in which it is measured.
    pub(super) centre: f64,
    pub(super) unit: f64,
    /// How far a group effect is expected to move it.
    group_unit: f64,
}

impl PriorScale {
    pub(super) fn new(law: &dyn ObservationLaw, frame: &Frame, has_known_sds: bool) -> Self {
        if let Kernel::Normal(measure) = law.kernel(frame.categories().len()) {
            return Self::of_measurements(frame, measure, has_known_sds);
        }
        let offset = |row: usize| offset_of(frame, row);
        let (centre, follows_response) = match law.support() {
            Support::Counts => (log_rate(frame), true),
            Support::Real | Support::Positive | Support::UnitInterval => {
                (law.link().predictor(frame.response_summary().mean) - mean_of(frame, offset), true)
            }
            Support::Successes | Support::Categories => {
                let trials = |row: usize| {
                    frame.failures().map_or(1.0, |(_, all)| frame.response()[row] + all[row])
                };
                (
                    0.0 - mean_of(frame, |row| trials(row) * offset(row)) / mean_of(frame, trials),
                    false,
                )
            }
        };
        // Without an intercept nothing is centred, and the prior must reach that far instead.
        let unit = if follows_response && !frame.has_intercept() { centre.hypot(1.0) } else { 1.0 };
        Self { centre, unit, group_unit: if frame.column_names().is_empty() { unit } else { 1.0 } }
    }

    /// Without an intercept the response is not centred, so its root mean square takes the place of its sd. Estimates with
    /// known sds may agree by chance, so those sds widen it.
    fn of_measurements(frame: &Frame, measure: fn(f64) -> f64, has_known_sds: bool) -> Self {
        let rest =
            frame.response().iter().enumerate().map(|(row, &y)| measure(y) - offset_of(frame, row));
        let Summary { mean, mut sd, .. } = frame.summary_of(&Vec::from_iter(rest));
        if let Some(precisions) = frame.precisions().filter(|_| has_known_sds) {
            sd = sd.hypot(frame.summary_of(precisions).mean.sqrt().recip());
        }
        let sizes = [if frame.has_intercept() { sd } else { 0.0 }, sd.hypot(mean)];
        let unit = sizes.into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        Self { centre: mean, unit, group_unit: unit }
    }

    /// The sd of the residuals of a normal response, if the terms explain nothing.
    pub(super) fn of_residuals(self, frame: &Frame) -> f64 {
        self.unit * frame.precisions().map_or(1.0, |all| frame.summary_of(all).mean.sqrt())
    }

    /// The expected sd of each of a term's columns.
    pub(super) fn group_sds(self, term: &GroupTerm, frame: &Frame) -> Result<Vec<f64>, Error> {
        let width = term.columns.len();
        let summaries = summaries(term, frame);
        if let Some((name, mean)) = far_column(term, &summaries, FARTHEST_ORIGIN) {
            let group = &term.grouping;
            return Err(ErrorKind::Data.because(format!(
    "`{name}` lies over {FARTHEST_ORIGIN} of its sds from 0, so the intercept and the slope of a level of `{group}` cannot be told apart; subtract about {mean} from it"
)));
        }
        let size = |column: usize| match (term.has_intercept, summaries[column]) {
            // The intercept is the effect where all columns are 0, which the slopes move if that is far from the data.
            (true, _) if column == 0 => {
                summaries[1..].iter().fold(1.0, |sum: f64, it| sum.hypot(it.mean / it.sd))
            }
            (true, own) => own.sd.recip(),
            (false, own) => own.sd.hypot(own.mean).recip(),
        };
        Ok((0..width).map(|column| self.group_unit * size(column)).collect())
    }
}

fn summaries(term: &GroupTerm, frame: &Frame) -> Vec<Summary> {
    let width = term.columns.len();
    let values = |column: usize| {
        Vec::from_iter(term.rows.design.iter().skip(column).step_by(width).copied())
    };
    (0..width).map(|column| frame.summary_of(&values(column))).collect()
}

/// A slope beside an intercept whose column lies over so many `sds` from 0, with a round number near its mean.
fn far_column<'a>(term: &'a GroupTerm, summaries: &[Summary], sds: f64) -> Option<(&'a str, f64)> {
    let mut slopes = term.columns.iter().zip(summaries).skip(1).filter(|_| term.has_intercept);
    let (name, Summary { mean, sd, .. }) = slopes.find(|(_, it)| it.mean.abs() > sds * it.sd)?;
    let per_unit = 10_f64.powf((-sd.log10()).ceil().clamp(0.0, 15.0));
    Some((name, (mean * per_unit).round() / per_unit))
}

/// Independent priors on the sds at a far origin say that the slopes hardly vary.
pub(crate) fn check_far_slopes(frame: &Frame, notes: &mut Notes<'_>) {
    for term in frame.group_terms() {
        if let Some((name, mean)) = far_column(term, &summaries(term, frame), FAR_ORIGIN) {
            notes.warn(format!(
                "the intercepts of `{}` are those at `{name}` = 0, far from the data, so the priors pull the slopes' sd towards 0 and the correlation's mcse may be too small; subtract about {mean} from `{name}`",
                term.grouping
            ));
        }
    }
}

/// Of all rows together, so that the exposure's unit does not matter.
fn log_rate(frame: &Frame) -> f64 {
    let [_, top] = offset_range(frame);
    let rows = frame.weights().map_or(frame.lines().len() as f64, |all| all.iter().sum());
    let count =
        Some(frame.response_summary().mean).filter(|&mean| mean > 0.0).unwrap_or(0.5 / rows);
    count.ln() - top - mean_of(frame, |row| (offset_of(frame, row) - top).exp()).ln()
}
