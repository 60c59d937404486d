//! A response of ordered categories.

use model_frame::Frame;

use super::checks::{check_sizes, refuse_trials, rows_where};
use crate::messages::Notes;
use crate::{Error, ErrorKind, Setting};

/// A response with more is a measurement, and most of its cut points would rest on a row or two.
const MOST_CATEGORIES: usize = 60;

pub(super) fn check(frame: &Frame, notes: &Notes<'_>) -> Result<(), Error> {
    refuse_trials(frame)?;
    let (name, categories, values) = (frame.response_name(), frame.categories(), frame.response());
    match categories {
        [only] => {
            return Err(ErrorKind::Data.because(format!(
                "the response `{name}` is {only:?} in every row used; check the column"
            )));
        }
        _ if categories.len() > MOST_CATEGORIES => {
            let count = categories.len();
            return Err(ErrorKind::Data.because(message!(
                    "the response `{name}` has {count} different values, past the limit of {MOST_CATEGORIES} categories; merge neighbouring ones, or use ",
                    Setting::Family.set_to("linear")
                )));
        }
        _ => check_sizes(frame, |_| 1.0)?,
    }
    let size = |category: usize| rows_where(frame, |row| values[row] == category as f64);
    let listed =
        categories.iter().enumerate().map(|(at, level)| format!("{level:?} ({})", size(at)));
    notes.note(format!("the categories of `{name}` are {}", Vec::from_iter(listed).join(" < ")));
    Ok(())
}
