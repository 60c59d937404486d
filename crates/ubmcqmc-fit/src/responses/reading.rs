use model_frame::Frame;

use super::categories;
use super::checks::{check_counts, check_sizes, offset_range, refuse_words};
use super::outcomes::{self, Response, two_values};
use crate::families::{Link, Support};
use crate::messages::Notes;
use crate::{Error, ErrorKind, Family, Message, Setting};

/// Exposures that differ by a factor of e to this power were surely meant to be logged.
const WIDEST_OFFSETS: f64 = 40.0;

/// Checks the response, and codes it as the samplers take it.
pub(crate) fn read(
    family: Family,
    frame: &Frame,
    event: Option<&str>,
    notes: &mut Notes<'_>,
) -> Result<Response, Error> {
    let model = &family.with_article();
    match family.law().support() {
        Support::Real => refuse_words(frame, model)?,
        Support::Positive => check_positive(frame, model)?,
        Support::UnitInterval => check_proportions(frame, model)?,
        Support::Counts => check_count_response(frame)?,
        Support::Successes => return outcomes::read(frame, event, notes),
        Support::Categories => categories::check(frame, notes)?,
    }
    let [least, most] = offset_range(frame);
    if family.law().link() == Link::Log && most - least > WIDEST_OFFSETS {
        notes.warn(format!(
            "the offset runs from {least} to {most}, and is added to the logarithm of the mean; for an exposure t, write offset(log(t))"
        ));
    }
    Ok(Response { values: frame.response().to_vec(), ..Response::default() })
}

fn check_count_response(frame: &Frame) -> Result<(), Error> {
    refuse_words(frame, "a model of counts")?;
    let advice = message!(
        "for a rate, give the count as the response and add offset(log(exposure)), or else use ",
        Setting::Family.set_to("linear")
    );
    check_counts(
        &format!("the response `{}`", frame.response_name()),
        frame.response(),
        frame,
        advice,
    )?;
    check_sizes(frame, |row| frame.response()[row])
}

fn check_positive(frame: &Frame, model: &str) -> Result<(), Error> {
    check_range(
        frame,
        model,
        "positive values",
        |y| y > 0.0,
        |y| {
            let subset = keeping(frame, &["> 0"]);
            if y == 0.0 {
                message!(
                    "for counts, use ",
                    Setting::Family.set_to("negative-binomial"),
                    "; or fit the other rows with ",
                    subset,
                    ", and whether a row is 0 in a logistic model"
                )
            } else {
                message!(
                    "if it stands for a missing value, say so with ",
                    Setting::AlsoMissing,
                    "; or leave such rows out with ",
                    subset,
                    ", or use ",
                    Setting::Family.set_to("linear")
                )
            }
        },
    )?;
    check_range(
        frame,
        model,
        "values from 1e-100 to 1e100",
        |y| (1e-100..=1e100).contains(&y),
        |_| message!("correct it, or use other units"),
    )
}

fn check_proportions(frame: &Frame, model: &str) -> Result<(), Error> {
    let name = written_response(frame);
    let are_percentages = frame.response().iter().all(|y| (0.0..=100.0).contains(y))
        && 2 * frame.response().iter().filter(|&&y| y > 1.0).count() > frame.response().len();
    let advice = |y: f64| {
        let subset = keeping(frame, &["> 0", "< 1"]);
        if are_percentages {
            message!("for percentages, write the response as I({name} / 100)")
        } else if y == 0.0 || y == 1.0 {
            let rows = frame.lines().len();
            let fewer = rows - 1;
            message!(
                "for a share of counted trials, give cbind(successes, failures) to ",
                Setting::Family.set_to("logistic"),
                "; or fit the other rows with ",
                subset,
                "; or move all rows inwards with I(({name} * {fewer} + 0.5) / {rows})"
            )
        } else {
            message!("rescale it, or leave such rows out with ", subset)
        }
    };
    check_range(frame, model, "values strictly between 0 and 1", |y| y > 0.0 && y < 1.0, advice)?;
    check_range(frame, model, "values from 1e-100 on", |y| y >= 1e-100, |_| message!("correct it"))
}

/// `advice` gets the first value that does not hold.
fn check_range(
    frame: &Frame,
    model: &str,
    needed: &str,
    holds: impl Fn(f64) -> bool,
    advice: impl Fn(f64) -> Message,
) -> Result<(), Error> {
    refuse_words(frame, model)?;
    let values = frame.response();
    let Some(row) = values.iter().position(|&y| !holds(y)) else {
        return check_sizes(frame, |_| 1.0);
    };
    let others = match values.iter().filter(|&&y| !holds(y)).count() {
        1 => String::new(),
        count => format!(", the first of {count} such rows"),
    };
    let name = frame.response_name();
    let line = frame.lines()[row];
    let value = values[row];
    let shown = if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    };
    Err(ErrorKind::Data.because(message!(
        "the response `{name}` is {shown} on line {line}{others}, but {model} needs {needed}; ",
        advice(value)
    )))
}

/// The option that keeps the rows whose response passes all these comparisons.
fn keeping(frame: &Frame, comparisons: &[&str]) -> Message {
    let name = written_response(frame);
    let parts = Vec::from_iter(comparisons.iter().map(|comparison| format!("{name} {comparison}")));
    Setting::Subset.set_to(parts.join(" & "))
}

/// As a formula would write it.
fn written_response(frame: &Frame) -> String {
    let name = frame.response_name();
    // A response that is computed is named as a formula would write it, but a column is named without its backticks.
    let is_written = model_frame::Condition::parse(name)
        .is_ok_and(|it| it.column_names() == [name] || name.contains('('));
    if is_written { name.to_owned() } else { format!("`{name}`") }
}

/// Says what a level's rows have in common, if a response that is `value` in all of them leaves the level's coefficient no
/// bound. It follows the name of the response.
pub(crate) fn extreme(support: Support, frame: &Frame, value: f64) -> Option<&'static str> {
    let is_open = |top: f64| support.open_ends(value, top).contains(&true);
    match support {
        Support::Real | Support::Positive | Support::UnitInterval => None,
        Support::Counts => is_open(f64::INFINITY).then_some("is always 0"),
        Support::Successes if frame.failures().is_some() => {
            is_open(1.0).then_some("counts none or all of the trials")
        }
        Support::Successes => two_values(frame.response()).map(|_| "takes only one value"),
        Support::Categories => is_open(frame.categories().len() as f64 - 1.0)
            .then_some("takes only its lowest or its highest value"),
    }
}
