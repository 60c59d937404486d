//! Checks of the numbers that several families share.

use model_frame::Frame;

use crate::{Error, ErrorKind, Message, Setting};

/// A larger total leaves a log likelihood too few digits.
const LARGEST_TOTAL: f64 = 1e13;
const LARGEST_OFFSET: f64 = 1e6;

/// `advice` is for a number that is not whole.
pub(super) fn check_counts(
    subject: &str,
    values: &[f64],
    frame: &Frame,
    advice: Message,
) -> Result<(), Error> {
    let Some(row) = values.iter().position(|&y| y < 0.0 || y.fract() != 0.0) else { return Ok(()) };
    let (value, line) = (values[row], frame.lines()[row]);
    Err(ErrorKind::Data.because(if value < 0.0 {
        message!("{subject} is {value} on line {line}, but a count cannot be negative; correct that row, or if it stands for a missing value, say so with ", Setting::AlsoMissing)
    } else {
        message!("{subject} is {value} on line {line}, but a count must be a whole number; ", advice)
    }))
}

/// `size` gives the count or the trials of a row.
pub(super) fn check_sizes(frame: &Frame, size: impl Fn(usize) -> f64) -> Result<(), Error> {
    let mut total = 0.0;
    for (row, line) in frame.lines().iter().enumerate() {
        total += weight_of(frame, row).max(1.0) * size(row).max(1.0);
        let offset = offset_of(frame, row);
        if total > LARGEST_TOTAL {
            return Err(ErrorKind::Data.because(format!(
                "by line {line} the counts and weights add up to {total:.1e}, past the limit of 1e13; check them, or fit a linear model to their logarithms or shares"
            )));
        } else if offset.abs() > LARGEST_OFFSET {
            return Err(ErrorKind::Data.because(format!(
                "the offset is {offset} on line {line}, past the limit of ±1e6; it is added to the linear predictor, so write an exposure as offset(log(t))"
            )));
        }
    }
    Ok(())
}

/// The weighted mean over the rows.
pub(crate) fn mean_of(frame: &Frame, term: impl Fn(usize) -> f64) -> f64 {
    frame.summary_of(&Vec::from_iter((0..frame.lines().len()).map(term))).mean
}

/// Each counted by its weight, and rounded for a message.
pub(super) fn rows_where(frame: &Frame, holds: impl Fn(usize) -> bool) -> f64 {
    let weights =
        (0..frame.lines().len()).filter(|&row| holds(row)).map(|row| weight_of(frame, row));
    (1e3 * weights.sum::<f64>()).round() / 1e3 + 0.0
}

fn weight_of(frame: &Frame, row: usize) -> f64 {
    frame.weights().map_or(1.0, |all| all[row])
}

pub(crate) fn offset_of(frame: &Frame, row: usize) -> f64 {
    frame.offsets().map_or(0.0, |all| all[row])
}

/// For a family that takes one number from each row.
pub(super) fn refuse_trials(frame: &Frame) -> Result<(), Error> {
    frame.failures().map_or(Ok(()), |_| {
        Err(ErrorKind::Data.because(message!(
            "cbind() gives successes and failures, which need ",
            Setting::Family.set_to("logistic"),
            " or probit"
        )))
    })
}

/// For a family whose response is numbers.
pub(super) fn refuse_words(frame: &Frame, model: &str) -> Result<(), Error> {
    let Some([first, second]) = frame.response_levels() else { return refuse_trials(frame) };
    let name = frame.response_name();
    Err(ErrorKind::Data.because(message!(
        "the response `{name}` is {first:?} or {second:?}, but {model} needs numbers; use ",
        Setting::Family.set_to("logistic"),
        " or probit"
    )))
}

pub(crate) fn offset_range(frame: &Frame) -> [f64; 2] {
    let offsets = frame.offsets().unwrap_or(&[0.0]);
    [f64::min, f64::max].map(|pick| offsets.iter().copied().fold(offsets[0], pick))
}
