//! Gives one predictor other values, for its marginal effects.

use model_frame::{Frame, FrameError, Table, Varied};

use crate::problem::{Change, NewNumbers, Places, Variation};
use crate::{Error, ErrorKind, Setting};

/// Half of the step over which a slope is taken, in sds of the column.
const STEP: f64 = 1e-5;
/// A column of the design jumps if it moves by this share of its range over such a step.
const JUMP: f64 = 0.01;
const MOST_LEVELS: usize = 50;
/// In the designs of all levels.
const MOST_VALUES: usize = 1 << 27;
const CURVE_PLACES: u32 = 25;
const CURVE_ROWS: usize = 400;

pub(super) fn vary(frame: &Frame, table: &Table, name: &str) -> Result<Variation, Error> {
    let refusal = |cause: String| {
        ErrorKind::Data.because(message!(
            "in ",
            Setting::Marginal.set_to(format!("{name:?}")),
            ": {cause}"
        ))
    };
    let mut varied = frame.vary(table, name).map_err(|error| match error {
        FrameError::UnknownColumn { hint, .. } => {
            refusal(format!("name the column of a predictor; {hint}"))
        }
        other => refusal(other.to_string()),
    })?;
    let stride = frame.lines().len().div_ceil(CURVE_ROWS);
    match varied.levels().len() {
        0 => of_numbers(frame, &mut varied, stride),
        count if count > MOST_LEVELS || count * frame.design().len() > MOST_VALUES => Err(format!(
            "the model takes it as categories, and {count} are too many to compare in all rows; predict rows of your own at the values that matter"
        )),
        _ => of_levels(&mut varied, stride).map_err(|error| error.to_string()),
    }
    .map_err(refusal)
}

fn of_levels(varied: &mut Varied<'_>, stride: usize) -> Result<Variation, FrameError> {
    let (column, levels) = (varied.name().to_owned(), varied.levels().to_vec());
    let mut at_all = |stride| {
        (0..levels.len())
            .map(|level| varied.at_level(stride, level).map(numbers))
            .collect::<Result<_, _>>()
    };
    let change = |level: &String| Change { name: format!("{column}[{level}]"), steps: Vec::new() };
    Ok(Variation {
        cases: at_all(1)?,
        curve: at_all(stride)?,
        changes: levels[1..].iter().map(change).collect(),
        places: Places::Levels(levels),
        column,
        stride,
    })
}

fn of_numbers(frame: &Frame, varied: &mut Varied<'_>, stride: usize) -> Result<Variation, String> {
    let (column, values) = (varied.name().to_owned(), varied.numbers().to_vec());
    let [least, most] =
        [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or_default());
    let sd = Some(frame.summary_of(&values).sd).filter(|&it| it > 0.0).unwrap_or(1.0);
    // A logarithm needs a step that is small beside the value too.
    let step =
        |value: f64| (STEP * if least > 0.0 { sd.min(value) } else { sd }).max(1e-12 * value.abs());
    let moved = |row: usize, sign: f64| values[row] + sign * step(values[row]);
    let mut cases = Vec::new();
    for sign in [-1.0, 1.0] {
        let rows = varied.at_numbers(1, |row| moved(row, sign));
        cases.push(numbers(rows.map_err(|error| {
            format!("the model has no slope at the edge of its range: {error}")
        })?));
    }
    if has_jump(&cases[0].design, &cases[1].design, frame.column_names().len()) {
        return Err("the model jumps at some of its values, so it has no slope there; predict rows of your own on both sides".to_owned());
    }
    let steps = (0..values.len()).map(|row| moved(row, 1.0) - moved(row, -1.0)).collect();
    let places = (0..CURVE_PLACES)
        .map(|place| least + (most - least) * f64::from(place) / f64::from(CURVE_PLACES - 1));
    // A term such as log(x - z) may not exist at every place.
    let (places, curve) = places
        .filter_map(|place| Some((place, numbers(varied.at_numbers(stride, |_| place).ok()?))))
        .unzip();
    Ok(Variation {
        changes: vec![Change { name: column.clone(), steps }],
        column,
        cases,
        places: Places::Numbers(places),
        curve,
        stride,
    })
}

fn has_jump(below: &[f64], above: &[f64], width: usize) -> bool {
    (0..width).any(|column| {
        let pairs = || below.iter().zip(above).skip(column).step_by(width);
        let [least, most] = [f64::min, f64::max]
            .map(|pick| pairs().flat_map(|(a, b)| [*a, *b]).reduce(pick).unwrap_or_default());
        pairs().any(|(a, b)| (a - b).abs() > JUMP * (most - least))
    })
}

fn numbers(rows: model_frame::NewRows) -> NewNumbers {
    NewNumbers {
        design: rows.design,
        offsets: rows.offsets.unwrap_or_default(),
        sizes: Vec::new(),
        groups: rows.groups.into_iter().map(Into::into).collect(),
    }
}
