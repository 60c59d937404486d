//! A response of two values, or of successes and failures.

use model_frame::{Formula, Frame};

use super::checks::{check_counts, check_sizes, rows_where};
use crate::families::Support;
use crate::messages::Notes;
use crate::{Error, ErrorKind, Family, Setting};

/// Words that mean the event whatever their case, and so wherever they sort.
const AFFIRMATIVES: [[&str; 2]; 4] = [["yes", "no"], ["y", "n"], ["true", "false"], ["t", "f"]];

#[derive(Default)]
pub(crate) struct Response {
    pub(crate) values: Vec<f64>,
    /// Empty unless the response is a `cbind()`.
    pub(crate) trials: Vec<f64>,
    /// The value that is coded as 1, if the response is an outcome of two.
    pub(crate) event: Option<String>,
}

pub(super) fn read(
    frame: &Frame,
    event: Option<&str>,
    notes: &Notes<'_>,
) -> Result<Response, Error> {
    if let Some(failures) = frame.failures() {
        return with_trials(frame, failures, event);
    }
    check_sizes(frame, |_| 1.0)?;
    let (name, values) = (frame.response_name(), frame.response());
    let outcomes = two_values(values).unwrap_or([0.0, 1.0]);
    if let Some(row) = values.iter().position(|y| !outcomes.contains(y)) {
        let (value, line) = (values[row], frame.lines()[row]);
        let advice = if !values.iter().all(|y| (0.0..=1.0).contains(y)) {
            message!(
                "recode it, write counts out of trials as cbind(successes, failures), or use ",
                Setting::Family.set_to("linear")
            )
        } else if frame.weights().is_some() {
            message!(
                "as a share of trials, each value times its weight must be whole, so write cbind(successes, failures) without ",
                Setting::Weights
            )
        } else {
            message!(
                "for shares of trials, name the column of trials in ",
                Setting::Weights,
                ", or write cbind(successes, failures)"
            )
        };
        return Err(ErrorKind::Data.because(message!(
            "the response `{name}` is {value} on line {line}, but a binary model needs 0 and 1, or any other two values; ",
            advice
        )));
    }
    let labels =
        frame.response_levels().cloned().unwrap_or(outcomes.map(|y| (y + 0.0).to_string()));
    let index = match event {
        Some(event) => find_event(&labels, event).ok_or_else(|| {
            let [first, second] = labels.each_ref().map(|label| format!("{label:?}"));
            let advice = message!(Setting::Event.set_to(first), " or {second}");
            ErrorKind::Data.because(message!("`{name}` is never {event:?}; give ", advice))
        })?,
        None => {
            let words = labels.each_ref().map(|label| label.to_lowercase());
            usize::from(!AFFIRMATIVES.iter().any(|pair| words == *pair))
        }
    };
    let values: Vec<f64> = values.iter().map(|&y| f64::from(y == outcomes[index])).collect();
    let (event, count) = (&labels[index], rows_where(frame, |row| values[row] == 1.0));
    notes.note(format!(
        "the event is `{name}` = {event:?}, in {count} of {} rows",
        rows_where(frame, |_| true)
    ));
    Ok(Response { values, event: Some(event.clone()), ..Response::default() })
}

fn with_trials(
    frame: &Frame,
    (name, failures): (&str, &[f64]),
    event: Option<&str>,
) -> Result<Response, Error> {
    if event.is_some() {
        return Err(ErrorKind::Data.because(message!(
            "the first part of cbind() counts the events; remove ",
            Setting::Event
        )));
    }
    let (successes, advice) = (frame.response(), || {
        message!("give cbind() the numbers of successes and of failures, and not shares")
    });
    check_counts(
        &format!("the number of successes `{}`", frame.response_name()),
        successes,
        frame,
        advice(),
    )?;
    if let Some(row) = failures.iter().position(|&count| count < 0.0) {
        let (value, line) = (failures[row], frame.lines()[row]);
        return Err(ErrorKind::Data.because(format!(
            "the number of failures `{name}` is {value} on line {line}, so that row has more successes than trials; correct it"
        )));
    }
    check_counts(&format!("the number of failures `{name}`"), failures, frame, advice())?;
    let trials = Vec::from_iter(successes.iter().zip(failures).map(|(a, b)| a + b));
    check_sizes(frame, |row| trials[row])?;
    if trials.iter().all(|&count| count == 0.0) {
        return Err(ErrorKind::Data.because(
            "no row used has a success or a failure; check the columns in cbind()".to_owned(),
        ));
    }
    Ok(Response { values: successes.to_vec(), trials, event: None })
}

/// In statsmodels, `a + b ~ x` gives successes and failures, and here it is a sum. `family` is the one that was named.
pub(crate) fn check_sum(
    formula: &Formula,
    family: Option<Family>,
    frame: &Frame,
    notes: &Notes<'_>,
) -> Result<(), Error> {
    let Some([first, second]) = formula.summands() else { return Ok(()) };
    let values = frame.response();
    let is_binary = family.map_or_else(
        || two_values(values).is_some() || values.iter().all(|&y| y == values[0]),
        |family| family.law().support() == Support::Successes,
    );
    let choice = format!(
        "the response {first} + {second} is a sum; for successes and failures write cbind({first}, {second}), and for the sum itself, I({first} + {second})"
    );
    if is_binary {
        return Err(ErrorKind::Data.because(choice));
    } else if family.is_none() && values.iter().all(|&y| y >= 0.0 && y.fract() == 0.0) {
        notes.note(choice);
    }
    Ok(())
}

/// The lower and the higher, if there are exactly two.
pub(crate) fn two_values(values: &[f64]) -> Option<[f64; 2]> {
    let ends = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
    (ends[0] < ends[1] && values.iter().all(|y| ends.contains(y))).then_some(ends)
}

fn find_event(labels: &[String; 2], event: &str) -> Option<usize> {
    let number = event.parse::<f64>().ok().map(|number| number.to_string());
    let exact = labels.iter().position(|label| label == event);
    exact.or_else(|| {
        labels
            .iter()
            .position(|label| label.eq_ignore_ascii_case(event) || Some(label) == number.as_ref())
    })
}
