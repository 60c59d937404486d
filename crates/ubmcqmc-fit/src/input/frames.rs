use gibbs_models::{Design, ModelError};
use model_frame::{Condition, Frame, FrameOptions, Notice, Remark, Table};

use super::Data;
use super::explain::{self, Role};
use super::variations::vary;
use crate::families::Support;
use crate::messages::Notes;
use crate::problem::{GroupRows, NewNumbers, NewRows, Variation, too_large};
use crate::responses::two_values;
use crate::specification::Checked;
use crate::{Error, ErrorKind, Setting};

/// Also returns what each of the marginal effects needs, since the table is not kept.
pub(crate) fn read_frame(
    data: Data<'_>,
    checked: &Checked,
    notes: &mut Notes<'_>,
) -> Result<(Frame, Vec<Variation>), Error> {
    let Checked { given, formula, subset, .. } = checked;
    let options = &frame_options(checked);
    let role = &Role::Data(formula);
    let mut wanted = formula.column_names();
    wanted.extend(given.weights.iter().chain(&given.precision_weights).map(String::as_str));
    wanted.extend(subset.iter().flat_map(Condition::column_names));
    let mut table = read_table(data.wanting(wanted), role, notes)?;
    subset.as_ref().map_or(Ok(()), |condition| keep_rows(&mut table, condition, role, notes))?;
    let frame = Frame::with_options(&table, formula, options);
    let frame = if given.standardize { frame.and_then(Frame::standardized) } else { frame };
    let frame = frame.map_err(|error| explain::frame_error(&error, &table, role))?;
    check_size(frame.column_names(), frame.design(), |row| frame.lines()[row])
        .map_err(|message| ErrorKind::Data.because(message))?;
    for term in frame.group_terms() {
        check_size(&term.columns, &term.rows.design, |row| frame.lines()[row])
            .map_err(|message| ErrorKind::Data.because(message))?;
    }
    pass_on(frame.remarks(), role, notes);
    for [first, second] in frame.similar_levels() {
        notes.warn(format!("`{first}` and `{second}` look alike but count as two levels; if they are one, spell them the same"));
    }
    if frame.dropped_rows() > 0 {
        let (dropped, total) = (
            frame.dropped_rows(),
            if subset.is_some() {
                frame.dropped_rows() + frame.lines().len()
            } else {
                table.row_count()
            },
        );
        let columns = count_list(frame.missing(), frame.remarks());
        notes.warn(format!("dropped {dropped} of {total} rows for missing values in {columns}"));
    }
    if let Some(column) = &options.weights {
        remark_on_weights(column, &frame, checked, notes);
    }
    let variations =
        given.marginal.iter().map(|name| vary(&frame, &table, name)).collect::<Result<_, _>>()?;
    Ok((frame, variations))
}

fn remark_on_weights(column: &str, frame: &Frame, checked: &Checked, notes: &Notes<'_>) {
    let name = frame.response_name();
    let Some(weights) = frame.weights() else {
        return notes
            .note(format!("`{name}` is read as the share of successes among `{column}` trials"));
    };
    let is_linear = checked.family.map_or_else(
        || frame.failures().is_none() && two_values(frame.response()).is_none(),
        |family| family.law().support() == Support::Real,
    );
    let is_share = |(y, weight): (&f64, &f64)| {
        (0.0..=1.0).contains(y)
            && (y * weight - (y * weight).round()).abs() < 1e-3 * weight.min(50.0)
    };
    if weights.iter().any(|weight| weight.fract() != 0.0) {
        let total = weights.iter().sum::<f64>() as f32;
        let rows = weights.len();
        let advice = is_linear.then(|| {
            message!("; for the weights of lm and lmer, give ", Setting::PrecisionWeights)
        });
        notes.note(message!(
            "the weights `{column}` are not all whole; each row counts that many times, so the posterior is as narrow as from their total of {total}, and not from {rows} rows",
            advice.unwrap_or_default()
        ));
    } else if is_linear
        && checked.family.is_none()
        && frame.response().iter().zip(weights).all(is_share)
    {
        notes.note(message!(
            "`{name}` looks like a share of `{column}` trials, but gets a linear model in which each row counts `{column}` times; for trials, give ",
            Setting::Family.set_to("logistic")
        ));
    }
}

fn frame_options(Checked { given, family, .. }: &Checked) -> FrameOptions {
    let support = family.map(|it| it.law().support());
    let mut options = FrameOptions::default();
    options.weights.clone_from(&given.weights);
    options.precision_weights.clone_from(&given.precision_weights);
    options.reads_known_sds = true;
    options.reads_shares = support == Some(Support::Successes) && given.event.is_none();
    options.has_counts = support == Some(Support::Counts);
    options.categories = (support == Some(Support::Categories)).then(|| given.levels.clone());
    options
}

fn keep_rows(
    table: &mut Table,
    condition: &Condition,
    role: &Role<'_>,
    notes: &mut Notes<'_>,
) -> Result<(), Error> {
    let undecided = table.keep_rows(condition).map_err(|error| {
        let explained = explain::frame_error(&error, table, role);
        explained.kind().because(message!(
            "in ",
            Setting::Subset,
            ": ",
            explained.message().clone()
        ))
    })?;
    if undecided > 0 {
        let total = table.row_count();
        notes.warn(message!(
            "dropped {undecided} of {total} rows for missing values in the columns of ",
            Setting::Subset
        ));
    }
    Ok(())
}

/// Also returns the numbers of the rows that are complete.
pub(crate) fn read_new_rows(
    data: Data<'_>,
    frame: &Frame,
    notes: &mut Notes<'_>,
) -> Result<(NewRows, NewNumbers), Error> {
    let role = &Role::NewRows(data.name.clone());
    let table = read_table(data.following(frame), role, notes)?;
    let rows =
        frame.new_rows(&table).map_err(|error| explain::frame_error(&error, &table, role))?;
    pass_on(&rows.remarks, role, notes);
    let line = |row: usize| table.lines()[rows.rows[row]];
    check_size(frame.column_names(), &rows.design, line)
        .map_err(|message| ErrorKind::Data.because(role.placed(message)))?;
    if !rows.missing.is_empty() {
        let (lost, total) = (table.row_count() - rows.rows.len(), table.row_count());
        let columns = count_list(&rows.missing, &rows.remarks);
        notes.warn(role.placed(format!(
            "{lost} of {total} rows get no prediction, for missing values in {columns}"
        )));
    }
    let (offsets, trials) = (rows.offsets.unwrap_or_default(), rows.trials.unwrap_or_default());
    if let Some(row) = offsets.iter().position(|offset| offset.abs() > 1e100) {
        return Err(ErrorKind::Data.because(role.placed(too_large(
            "offset()",
            offsets[row],
            line(row),
        ))));
    } else if let Some(row) =
        trials.iter().position(|it| !(0.0..=1e13).contains(it) || it.fract() != 0.0)
    {
        let message = format!(
            "line {} has {} trials; give a whole number from 0 to 1e13",
            line(row),
            trials[row]
        );
        return Err(ErrorKind::Data.because(role.placed(message)));
    } else if frame.failures().is_some() && trials.is_empty() {
        notes.note(role.placed(
            "no columns give the trials, so a new count of successes gets no interval".to_owned(),
        ));
    } else if frame.precisions().is_some() && rows.precisions.is_none() {
        notes.note(role.placed("no column gives each row's sd or precision weight, so a new observation gets no interval".to_owned()));
    }
    let sizes = rows.precisions.unwrap_or(trials);
    let groups = Vec::from_iter(rows.groups.into_iter().map(GroupRows::from));
    let unseen = unseen_levels(frame, &groups, &rows.rows, &table, role, notes)?;
    let new_rows = NewRows {
        unseen,
        lines: table.lines().to_vec(),
        complete: rows.rows,
        has_sizes: !sizes.is_empty(),
    };
    Ok((new_rows, NewNumbers { design: rows.design, offsets, sizes, groups }))
}

/// Each of the `complete` rows that has a level which the fit has not seen, with the group term. It says what they get.
fn unseen_levels(
    frame: &Frame,
    groups: &[GroupRows],
    complete: &[usize],
    table: &Table,
    role: &Role<'_>,
    notes: &Notes<'_>,
) -> Result<Vec<[usize; 2]>, Error> {
    let (mut unseen, terms) = (Vec::new(), frame.group_terms());
    for (index, (term, rows)) in terms.iter().zip(groups).enumerate() {
        check_size(&term.columns, &rows.design, |row| table.lines()[complete[row]])
            .map_err(|message| ErrorKind::Data.because(role.placed(message)))?;
        let found = Vec::from_iter(
            complete
                .iter()
                .zip(&rows.levels)
                .filter(|it| *it.1 as usize == term.levels.len())
                .map(|(&row, _)| [row, index]),
        );
        if let Some(&[first, _]) =
            found.first().filter(|_| terms[..index].iter().all(|it| it.grouping != term.grouping))
        {
            let (count, total, line) = (found.len(), table.row_count(), table.lines()[first]);
            notes.note(role.placed(format!(
            "in {count} of {total} rows, from line {line}, `{}` has a level that the fit has not seen; their predictions average over the law of the group effects", term.grouping
        )));
        }
        unseen.extend(found);
    }
    Ok(unseen)
}

/// Of a design with these column `names`.
fn check_size(names: &[String], design: &[f64], line: impl Fn(usize) -> u64) -> Result<(), String> {
    match Design::from_rows(names.len(), design) {
        Err(ModelError::InvalidDesignValue { row, column, value }) => {
            Err(too_large(&names[column], value, line(row)))
        }
        _ => Ok(()),
    }
}

fn read_table(data: Data<'_>, role: &Role<'_>, notes: &mut Notes<'_>) -> Result<Table, Error> {
    let name = data.name.clone();
    let table = data.read().map_err(|error| explain::read_error(&error, &name))?;
    for notice in table.notices() {
        let message = explain::notice(notice, role);
        match notice {
            // Rows to predict need not have every column.
            Notice::NoTextColumn { .. } if matches!(role, Role::NewRows(_)) => {}
            Notice::SummaryRow { .. } | Notice::CommentedRows { .. } => notes.warn(message),
            _ => notes.note(message),
        }
    }
    Ok(table)
}

fn pass_on(remarks: &[Remark], role: &Role<'_>, notes: &mut Notes<'_>) {
    for remark in remarks {
        match remark {
            // The warning about missing values counts these.
            Remark::MissingMarks { .. } => {}
            Remark::OtherName { .. } | Remark::Unit { .. } | Remark::ZeroWeights { .. } => {
                notes.note(explain::remark(remark, role))
            }
            _ => notes.warn(explain::remark(remark, role)),
        }
    }
}

/// Columns with their numbers of missing values, and the marks among those that nobody asked for.
fn count_list(missing: &[(String, usize)], remarks: &[Remark]) -> String {
    let marks_of = |name: &String| {
        let found = remarks.iter().find_map(|remark| match remark {
            Remark::MissingMarks { column, marks } if column == name => Some(marks),
            _ => None,
        });
        found
            .into_iter()
            .flatten()
            .map(|(mark, count)| format!(", {count} written {mark:?}"))
            .collect::<String>()
    };
    let counts =
        missing.iter().map(|(name, count)| format!("`{name}` ({count}{})", marks_of(name)));
    counts.collect::<Vec<_>>().join(", ")
}
