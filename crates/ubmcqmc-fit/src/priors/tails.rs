//! Refuses a posterior whose moments do not exist.
//!
//! Where the likelihood levels off or falls only as a power, a heavy-tailed prior shows through. The posterior then has a
//! *tail index*, below which its moments are finite. It is proper above 0. An sd needs 2, and the error of that sd needs 4.

use gibbs_models::ModelError;
use model_frame::Frame;

use super::defaults::data_sds;
use super::free_directions::PriorDesign;
use crate::digits::brief;
use crate::families::Support;
use crate::messages::Notes;
use crate::parameters::{Distribution, Entry, ParameterTable, Source, Subject};
use crate::problem::{Description, Numbers, Statement, list};
use crate::{Block, Error, ErrorKind, Message, Setting};

const LIGHT_ENOUGH: f64 = 4.0;
/// Up to this index, a Metropolis chain sees so little of the tail that its sd comes out several errors too low.
const OUT_OF_REACH: f64 = 3.0;
/// So many sets of coefficients are tried. Any larger set is then taken to be free.
const MOST_SETS: usize = 2000;
/// With a smaller shape, much of a gamma or LKJ prior lies nearer to a bound than double precision can follow.
const LEAST_SHAPE: f64 = 0.5;

/// A prior that is this many times narrower than the likelihood keeps its own tail as far out as any run looks.
const FAR_NARROWER: f64 = 8.0;

/// The heaviest tail of some parameters.
struct Tail {
    index: f64,
    /// An index up to this is refused, although the moments may exist.
    least_index: f64,
    names: String,
    /// A clause that opens the sentence.
    cause: String,
    cure: Message,
}

/// `is_identified` tells whether the data alone determine the coefficients.
pub(crate) fn check_tails(
    description: &Description,
    numbers: &Numbers,
    is_identified: bool,
    notes: &mut Notes<'_>,
) -> Result<(), Error> {
    description.parameters.iter().try_for_each(|entry| check_bounds(entry, description, notes))?;
    let is_heavy = |it: &Entry| it.prior.law.tail_index().is_finite();
    let has_loose_coefficients =
        !is_identified && description.parameters.linear().iter().any(is_heavy);
    let has_loose_sds = description.parameters.of_block(Block::GroupSd).any(is_heavy);
    let mut tails = Vec::new();
    if let Some(design) = (has_loose_coefficients || has_loose_sds)
        .then(|| PriorDesign::new(description, numbers))
        .flatten()
    {
        tails.extend(
            has_loose_coefficients.then(|| of_coefficients(description, &design)).flatten(),
        );
        tails.extend(of_group_sds(description, &design));
    }
    tails.extend(of_spread(description, numbers));

    for Tail { index, least_index, names, cause, cure } in
        tails.into_iter().filter(|it| it.index <= LIGHT_ENOUGH)
    {
        let finding = match index {
            ..=0.0 => "the posterior is improper".to_owned(),
            ..=1.0 => format!("{names} has no finite posterior mean"),
            ..=2.0 => format!("{names} has no finite posterior sd"),
            _ if index <= least_index => {
                format!("{names} has so heavy a tail that no error bar would hold")
            }
            _ => {
                notes.warn(message!(
                    "{cause}, {names} has too heavy a tail for the mcse of its sd to be reliable; ",
                    cure
                ));
                continue;
            }
        };
        return Err(ErrorKind::Model.because(message!("{cause}, {finding}; ", cure)));
    }
    Ok(())
}

/// The moments then exist, but they rest on states that a run seldom sees.
pub(crate) fn check_narrow_priors(
    parameters: &ParameterTable,
    model: &Statement,
    frame: &Frame,
    notes: &mut Notes<'_>,
) {
    let heavy_scale = |entry: &Entry| {
        let [degrees, _, scale] = entry.prior.law.as_student_t()?;
        (degrees <= LIGHT_ENOUGH).then_some(scale)
    };
    if parameters.linear().iter().all(|it| heavy_scale(it).is_none()) {
        return;
    }
    let is_narrow = |(entry, of_data): &(&Entry, f64)| {
        heavy_scale(entry).is_some_and(|scale| FAR_NARROWER * scale < *of_data)
    };
    if let Some((entry, _)) = parameters.iter().zip(data_sds(model, frame)).find(is_narrow) {
        notes.warn(format!(
            "the prior {} is far narrower than what the data say of `{}`, and a run seldom sees its tail. The mean and sd may be off by more than their mcse; rely on the quantiles, or give it 7 degrees of freedom",
            entry.prior.law, entry.name
        ));
    }
}

fn stating(left: &str, law: Distribution) -> Message {
    Setting::Priors.set_to(format!("{left} ~ {}", law.written(|it| brief(it, 3))))
}

/// The lightest set of coefficients that can grow together has the sum of their priors' indices. Under separation each flat
/// one can grow beside them, which may cost 1.
fn of_coefficients(description: &Description, design: &PriorDesign<'_>) -> Option<Tail> {
    let flat = design.flat_columns();
    let index_of = |column: usize| design.laws[column].tail_index();
    let heavy = Vec::from_iter(
        (0..design.laws.len()).filter(|&it| index_of(it) > 0.0 && index_of(it).is_finite()),
    );
    let least_index =
        |set: &[usize]| set.iter().map(|&it| index_of(it)).sum::<f64>() - flat.len() as f64;
    let check = |set: &[usize]| design.check_identified(&[&flat, set].concat());
    check(&heavy).err()?;

    let mut sets = vec![Vec::new()];
    let mut worst: Option<(f64, Vec<usize>, &str)> = None;
    let mut next = 0;
    while let Some(set) = sets.get(next).cloned() {
        next += 1;
        let found = match if next > MOST_SETS { Err(ModelError::Overflow) } else { check(&set) } {
            Ok(()) => {
                let later = heavy.iter().filter(|&it| set.last().is_none_or(|last| it > last));
                let larger = later.map(|&it| [&set[..], &[it]].concat());
                sets.extend(
                    larger
                        .filter(|it| least_index(it) <= LIGHT_ENOUGH)
                        .take((2 * MOST_SETS).saturating_sub(sets.len())),
                );
                continue;
            }
            Err(ModelError::SingularDesign { .. }) => (
                least_index(&set) + (flat.len() + set.len()) as f64 - 1.0,
                "with a singular design",
            ),
            Err(_) => (least_index(&set), "under separation"),
        };
        if worst.as_ref().is_none_or(|it| found.0 < it.0) {
            worst = Some((found.0, set, found.1));
        }
    }
    let (index, set, condition) = worst?;
    let shown = if set.is_empty() { &flat } else { &set };
    // Cut points share the first column, and follow the coefficients.
    let entry = |column: &usize| {
        let place = column.checked_sub(description.model.first_column());
        &description.parameters[place.unwrap_or(description.parameters.own().start)]
    };
    let example = entry(shown.last()?);
    let [_, location, scale] = example.prior.law.as_student_t().unwrap_or([0.0, 0.0, 2.5]);
    let lighter = Distribution::StudentT {
        degrees: 7.0 + (flat.len() - usize::from(set.is_empty())) as f64,
        location,
        scale,
    };
    let names = list(shown.iter().map(|it| &entry(it).name), 4);
    Some(Tail {
        index,
        least_index: OUT_OF_REACH,
        cause: format!("{condition}, and the prior {} on {names}", example.prior.law),
        names: if shown.len() == 1 { "it" } else { "each" }.to_owned(),
        cure: message!(
            "give a normal prior or a t prior with more degrees of freedom, such as ",
            stating(&example.left_side(), lighter)
        ),
    })
}

/// The likelihood falls as the sd to the power of the levels that bound their effects, less the flat coefficients that those
/// effects can mimic. The effects of another flat sd count as such coefficients.
fn of_group_sds(description: &Description, design: &PriorDesign<'_>) -> Vec<Tail> {
    let groups = &description.model.groups;
    let places = groups
        .iter()
        .enumerate()
        .flat_map(|(term, it)| (0..it.terms.len()).map(move |column| (term, column)));
    let sds = Vec::from_iter(places.zip(description.parameters.of_block(Block::GroupSd)));
    let tail = |&((term, column), entry): &((usize, usize), &Entry)| {
        let bounded = design.bounded_levels(term, column);
        let levels = bounded.iter().filter(|&&it| it).count();
        let rivals = sds.iter().filter(|(other, it)| {
            *other != (term, column)
                && groups[other.0].group == groups[term].group
                && it.prior.law == Distribution::Flat
        });
        let mut index = entry.prior.law.tail_index() + levels as f64;
        if index - (design.flat_columns().len() + rivals.clone().count()) as f64 <= LIGHT_ENOUGH {
            let others = rivals.map(|&((term, column), _)| design.group_column(term, column));
            index -= design.absorbed_count(term, column, &bounded, others.collect()) as f64;
        }
        let group = &groups[term].group;
        let telling = if levels < bounded.len() { " whose rows bound their effect" } else { "" };
        let cure = match entry.prior.law.as_student_t() {
            Some([_, mean, sd]) => message!(
                "give it a lighter tail, as in ",
                stating(&entry.name, Distribution::Normal { mean, sd })
            ),
            None => message!("give it a normal or an exponential prior, or leave it its default"),
        };
        Tail {
            index,
            least_index: OUT_OF_REACH,
            names: format!("`{}`", entry.name),
            cause: format!(
                "with {levels} levels of `{group}`{telling}, and the prior {}",
                entry.prior.law
            ),
            cure,
        }
    };
    sds.iter().filter(|(_, entry)| entry.prior.law.tail_index().is_finite()).map(tail).collect()
}

/// Each row that bounds its predictor makes the likelihood fall by one power of a dispersion or of an sd.
fn of_spread(description: &Description, numbers: &Numbers) -> Option<Tail> {
    let parameters = &description.parameters;
    let Entry { name, block, prior } = &parameters[parameters.spread()?];
    let support = description.model.family.law().support();
    let telling = (0..description.rows)
        .filter(|&row| support.open_ends(numbers.response[row], f64::INFINITY) == [false; 2]);
    let flat_sds =
        parameters.of_block(Block::GroupSd).filter(|it| it.prior.law == Distribution::Flat).count();
    let spare_rows = telling.map(|row| numbers.weight(row)).sum::<f64>()
        - (parameters.flat_count() + flat_sds) as f64;
    let of_prior = prior.law.tail_index() / if prior.subject == Subject::Root { 2.0 } else { 1.0 };
    let small_total = description.total_weight.filter(|&total| total < description.rows as f64);
    let cause = small_total.map_or("with so few rows".to_owned(), |total| {
        format!("with weights that add up to only {}", brief(total, 3))
    });
    let cure = match prior.source {
        _ if small_total.is_some() && support == Support::Real => {
            message!(
                "if they are the weights of lm and lmer, give them as ",
                Setting::PrecisionWeights
            )
        }
        _ if small_total.is_some() => message!("scale them to add up to the number of rows"),
        Source::Unsettled | Source::Default | Source::Option => {
            message!("use fewer terms, or a shape above 4 in ", Setting::VariancePrior)
        }
        Source::Class | Source::Named(_) => {
            message!("use fewer terms, or give it a normal or an exponential prior")
        }
    };
    Some(Tail {
        index: of_prior + if *block == Block::Dispersion { spare_rows } else { 0.5 * spare_rows },
        least_index: 2.0,
        names: name.clone(),
        cause,
        cure,
    })
}

/// The likelihood does not vanish as an sd nears 0, a count's dispersion does, or a correlation nears ±1.
fn check_bounds(
    Entry { name, block, prior }: &Entry,
    description: &Description,
    notes: &mut Notes<'_>,
) -> Result<(), Error> {
    let may_be_zero = *block == Block::GroupSd
        || (*block == Block::Dispersion && description.model.family.law().support().is_discrete());
    match prior.law {
        Distribution::Gamma { shape, .. } if shape < LEAST_SHAPE && may_be_zero => Err(ErrorKind::Model.because(format!(
            "the prior {} holds `{name}` nearer to 0 than double precision can follow; give it a shape of {LEAST_SHAPE} or more. For a gamma prior on its reciprocal, write inv_gamma",
            prior.law
        ))),
        Distribution::Lkj { shape } if shape < LEAST_SHAPE => {
            let share = brief(1e-10_f64.powf(shape), 1);
            notes.warn(format!(
                "about {share} of the prior {} lies within 1e-10 of ±1, and is left out for `{name}`; a shape of {LEAST_SHAPE} or more avoids that",
                prior.law
            ));
            Ok(())
        }
        _ => Ok(()),
    }
}

/// If the coefficients can reproduce every row, a spread near 0 squeezes them into a funnel that Metropolis moves cannot enter.
pub(crate) fn check_funnel(description: &Description) -> Result<(), Error> {
    let Some(entry) = description.parameters.spread().map(|at| &description.parameters[at]) else {
        return Ok(());
    };
    let shuns_zero = matches!(
        entry.prior.law,
        Distribution::InverseGamma { .. } | Distribution::LogNormal { .. }
    );
    let (rows, count) = (description.rows, description.linear_count());
    if shuns_zero || rows > count || description.model.family.law().support().is_discrete() {
        return Ok(());
    }
    let left = entry.left_side();
    Err(ErrorKind::Model.because(format!(
        "{count} coefficients can reproduce {rows} rows exactly, and the Metropolis sampler cannot follow `{left}` down to 0; use fewer terms, or give it a lognormal or an inv_gamma prior, which keeps it from there"
    )))
}
