//! Finds the parameters that each statement is about.

use std::cell::LazyCell;

use model_frame::{Frame, nearest_name};

use super::defaults::centred;
use crate::parameters::{
    CENTRED_INTERCEPT, Class, Distribution, INTERCEPT, ParameterTable, Prior, SIGMA, Source,
    Subject,
};
use crate::problem::Statement;
use crate::specification::{Checked, PriorStatement};
use crate::{Block, Error, ErrorKind, Message, Setting};

/// The parameters that a left side stands for.
struct Target {
    places: Vec<usize>,
    form: Form,
    /// If so, a statement about a single parameter overrides it.
    is_class: bool,
}

#[derive(Clone, Copy)]
enum Form {
    Plain,
    Centred,
    Root,
}

pub(crate) fn apply_statements(
    table: &mut ParameterTable,
    model: &Statement,
    frame: &Frame,
    checked: &Checked,
) -> Result<(), Error> {
    let mut targets = Vec::new();
    for own in &checked.given.prior {
        let place = find_coefficient(table, &own.name)
            .or_else(|_| find_coefficient(table, &frame.respelled(&own.name)))?;
        let target = Target { places: vec![place], form: Form::Plain, is_class: false };
        targets.push((target, Distribution::Normal { mean: own.mean, sd: own.sd }));
    }
    for statement in &checked.priors {
        let target = find_target(table, model, statement).or_else(|cause| {
            let respelled =
                PriorStatement { left: frame.respelled(&statement.left), law: statement.law };
            // Without its backticks, a name could turn into a class.
            if respelled.class().is_some() {
                Err(cause)
            } else {
                find_target(table, model, &respelled)
            }
        });
        let target = target.map_err(|cause| {
            ErrorKind::Data.because(message!("in ", Setting::Priors.set_to(statement), ": ", cause))
        })?;
        targets.push((target, statement.law));
    }
    let centred = LazyCell::new(|| centred(frame));
    for (rank, (Target { places, form, is_class }, law)) in targets.into_iter().enumerate() {
        for place in places {
            let entry = &mut table.0[place];
            let subject = match form {
                Form::Plain => Subject::Itself,
                Form::Centred => centred[place].subject.clone(),
                Form::Root => Subject::Root,
            };
            // The correlations of one term share their prior, so each of them may state it.
            let repeats = entry.block == Block::GroupCorrelation && entry.prior.law == law;
            let source = if is_class { Source::Class } else { Source::Named(rank) };
            match (entry.prior.source, source) {
                (Source::Named(_), Source::Class) => {}
                (Source::Named(_), _) | (Source::Class, Source::Class) if !repeats => {
                    let name = &entry.name;
                    let message =
                        message!(Setting::Prior, " is given twice for `{name}`; keep one");
                    return Err(ErrorKind::Specification.because(message));
                }
                _ => entry.prior = Prior { law, subject, source },
            }
        }
    }
    Ok(())
}

fn find_target(
    table: &ParameterTable,
    model: &Statement,
    statement: &PriorStatement,
) -> Result<Target, Message> {
    if let Some(class) = statement.class() {
        return of_class(table, class);
    }
    let names = table.names();
    let left = statement.left.as_str();
    let inside =
        ["centred(", "centered("].iter().find_map(|it| left.strip_prefix(it)?.strip_suffix(')'));
    let (place, form) = match (find_name(&names, left), inside) {
        (Some(place), _) => (place, Form::Plain),
        (None, Some(name)) => {
            let linear = &names[..table.linear().len()];
            (find_name(linear, name).ok_or_else(|| unknown_name(name, linear))?, Form::Centred)
        }
        (None, None) => return Err(unknown_name(left, &names)),
    };
    statement.check_support(table[place].block)?;
    let mut of_terms = model.groups.iter().map(|it| Vec::from_iter(it.correlation_names()));
    let shared = of_terms.find(|all| all.contains(&names[place])).unwrap_or_default();
    let places =
        (0..names.len()).filter(|&at| at == place || shared.contains(&names[at])).collect();
    Ok(Target { places, form, is_class: false })
}

fn of_class(table: &ParameterTable, class: Class) -> Result<Target, Message> {
    let places = Vec::from_iter((0..table.len()).filter(|&place| class.has(&table[place])));
    let Class { name, members, .. } = class;
    if places.is_empty() {
        let advice = if table.linear().iter().any(|it| it.name == name) {
            format!("for the coefficient of that name, write it in backticks, as `{name}`")
        } else if name == CENTRED_INTERCEPT && table.of_block(Block::CutPoint).next().is_some() {
            "cut points take its place, and `cuts` states their prior".to_owned()
        } else {
            "remove the statement".to_owned()
        };
        return Err(message!("the model has no {members}; {advice}"));
    }
    let form = match name {
        CENTRED_INTERCEPT => Form::Centred,
        SIGMA => Form::Root,
        _ => Form::Plain,
    };
    Ok(Target { places, form, is_class: class.is_plural() })
}

/// Spaces and backticks need not be typed as the output has them.
fn find_name(names: &[String], name: &str) -> Option<usize> {
    let bare = |text: &str| text.replace([' ', '`'], "");
    let exact = names.iter().position(|other| other == name);
    exact.or_else(|| names.iter().position(|other| bare(other) == bare(name)))
}

fn unknown_name(name: &str, names: &[String]) -> Message {
    let classes = Class::ALL.map(|it| it.name.to_owned());
    // These are the words of brms and rstanarm, whose intercept is the centred one.
    let hint = match (name, nearest_name(name, &[names, &classes].concat())) {
        ("Intercept" | "intercept", _) if names[0] == INTERCEPT => {
            format!(
                "write `{CENTRED_INTERCEPT}` for its value at the means of the columns, as in brms and rstanarm, or `{INTERCEPT}` for its value at 0"
            )
        }
        ("b" | "beta", _) => "did you mean `slopes`?".to_owned(),
        (_, Some(nearest)) => format!("did you mean `{nearest}`?"),
        (_, None) => format!(
            "name it as the output does, like `{}`, or by one of {}",
            names[names.len() - 1],
            classes.join(", ")
        ),
    };
    message!("the model has no parameter `{name}`; {hint}")
}

/// For the form that gives a name, a mean and an sd.
fn find_coefficient(table: &ParameterTable, name: &str) -> Result<usize, Error> {
    let names = table.names();
    let linear = &names[..table.linear().len()];
    find_name(linear, name).ok_or_else(|| {
        let hint = match nearest_name(name, linear) {
            _ if Class::named(name).is_some() || find_name(&names, name).is_some() => {
                message!(
                    "state its law, as in ",
                    Setting::Priors.set_to(format!("{name} ~ {}", example(name)))
                )
            }
            Some(nearest) => message!("did you mean `{nearest}`?"),
            None => match linear.last() {
                Some(last) => message!("name it as the output does, like `{last}`"),
                None => message!("it has none at all, so remove this prior"),
            },
        };
        ErrorKind::Data.because(message!(
            "in ",
            Setting::Prior,
            ": the model has no coefficient `{name}`; ",
            hint
        ))
    })
}

fn example(name: &str) -> &'static str {
    if name.starts_with("cor") { "lkj(2)" } else { "normal(0, 1)" }
}
