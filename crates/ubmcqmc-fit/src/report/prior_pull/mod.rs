//! Whether a prior, and not the data, has decided a result.
//!
//! A prior that the user chose is meant to pull. So it is named only if it also conflicts with the data, or is so narrow that
//! the data cannot move it.

mod scores;
mod shifts;

use std::collections::BTreeSet;

use ubmcqmc_estimator::Posterior;

use self::scores::Scores;
use self::shifts::Linear;
use crate::digits::brief;
use crate::messages::Notes;
use crate::parameters::{CENTRED_INTERCEPT, Distribution, Entry, INTERCEPT, Source, Subject};
use crate::problem::{Description, list};
use crate::{Block, Message, Setting};

const LISTED: usize = 4;
/// A prior is in conflict with data that lie this many sds from what it expects.
const CONFLICT: f64 = 2.0;
/// A prior holds a parameter still if the posterior keeps this share of its variance, and the default is so many times wider.
const KEPT_VARIANCE: f64 = 0.8;
const FAR_WIDER: f64 = 8.0;

/// What one parameter's prior has done.
struct Finding {
    place: usize,
    /// Whether the data disagree with it.
    is_in_conflict: bool,
    holds_still: bool,
    /// Whether it has moved a parameter that is no coefficient. Those move together.
    has_moved: bool,
}

pub(super) fn check(description: &Description, posterior: &Posterior, notes: &mut Notes<'_>) {
    let linear = Linear::new(&description.parameters, posterior);
    // Separation has its own warning.
    let first = if description.is_separated { linear.len() } else { description.idle_count() };
    let places = first..description.parameters.len();
    let findings = places.filter_map(|place| Finding::new(place, description, posterior, &linear));
    let (chosen, defaults): (Vec<_>, Vec<_>) =
        findings.partition(|it| description.parameters[it.place].prior.source >= Source::Option);

    let coefficients = defaults.iter().map(|it| it.place).filter(|&it| it < linear.len());
    let moved = linear.moved_by(&Vec::from_iter(coefficients));
    if !moved.is_empty() {
        let shown = names(&moved, description);
        notes.warn(message!(
            "the default prior holds {shown} over a posterior sd from what the data alone say; compare with ",
            Setting::FlatPrior,
            ", or state your own with ",
            Setting::Prior
        ));
    }
    // A job of an earlier release gives the report that it gave then.
    if description.usual_sds.is_empty() {
        return;
    }
    for Finding { place, .. } in defaults.into_iter().filter(|it| it.has_moved) {
        notes.warn(of_default(
            &description.parameters[place],
            posterior.moments().means()[place].value(),
        ));
    }
    of_chosen(&chosen, description, &linear).into_iter().for_each(|it| notes.warn(it));
}

fn names(places: &[usize], description: &Description) -> String {
    list(places.iter().map(|&it| &description.parameters[it].name), LISTED)
}

/// One warning for all the priors that the user chose.
fn of_chosen(
    findings: &[Finding],
    description: &Description,
    linear: &Linear<'_>,
) -> Option<Message> {
    let is_suspect = |it: &&Finding| {
        it.place < linear.len() && (it.is_in_conflict || may_be_copied(it.place, description))
    };
    let suspects = Vec::from_iter(findings.iter().filter(is_suspect).map(|it| it.place));
    let mut decided = BTreeSet::from_iter(linear.moved_by(&suspects));
    let mut culprits = BTreeSet::from_iter(suspects.into_iter().filter(|_| !decided.is_empty()));
    for finding in findings.iter().filter(|it| it.holds_still || it.has_moved) {
        culprits.insert(finding.place);
        decided.insert(finding.place);
        decided.extend(linear.tied_to(finding.place));
    }
    let first = culprits.pop_first()?;
    let entry = &description.parameters[first];
    let advice = match may_be_copied(first, description) {
        true => message!(
            "it is about the value where all columns are 0, so for a prior from rstanarm or brms, give ",
            Setting::Priors.set_to(format!("{CENTRED_INTERCEPT} ~ {}", entry.prior.law))
        ),
        false => message!("check the location and the units, or widen it"),
    };
    let statement =
        format!("{} ~ {}", entry.left_side(), entry.prior.law.written(|it| brief(it, 7)));
    let others = if culprits.is_empty() { "" } else { ", with others," };
    let shown = names(&Vec::from_iter(decided), description);
    Some(message!("the prior {statement}{others} outweighs the data on {shown}; ", advice))
}

impl Finding {
    /// None for a flat prior.
    fn new(
        place: usize,
        description: &Description,
        posterior: &Posterior,
        linear: &Linear<'_>,
    ) -> Option<Self> {
        let prior = &description.parameters[place].prior;
        (prior.law != Distribution::Flat).then_some(())?;
        let points = if place < linear.len() {
            let [mean, sd] = linear.mean_and_sd(place);
            [mean - sd, mean, mean + sd]
        } else {
            let quantile =
                |probability| Some(posterior.marginals()[place].quantile(probability)?.value());
            let points = [quantile(0.1587)?, quantile(0.5)?, quantile(0.8413)?];
            if prior.subject == Subject::Root { points.map(f64::sqrt) } else { points }
        };
        let scores = Scores::new(points, place, description);
        let usual_sd = description.usual_sds.get(place).copied().unwrap_or_default();
        let is_narrow =
            prior.source >= Source::Option && FAR_WIDER * 0.5 * (points[2] - points[0]) < usual_sd;
        let is_in_conflict = scores.conflict() > CONFLICT;
        // The default of a variance comes from the data, and has had its own warning if those were few.
        let is_own = prior.source == Source::Default
            && description.parameters[place].block == Block::ResidualVariance;
        Some(Self {
            place,
            is_in_conflict,
            has_moved: place >= linear.len()
                && is_in_conflict
                && !is_own
                && shifts::is_moved(place, description, posterior),
            holds_still: is_narrow && scores.variance > KEPT_VARIANCE,
        })
    }
}

/// Whether it is a stated prior on an intercept, which rstanarm and brms would put on another value.
fn may_be_copied(place: usize, description: &Description) -> bool {
    let Entry { name, prior, .. } = &description.parameters[place];
    name == INTERCEPT
        && matches!(prior.source, Source::Named(_))
        && prior.subject == Subject::Itself
        && description.linear_count() > 1
        && !description.model.standardized
}

/// For an sd or a dispersion that has this posterior `mean`.
fn of_default(entry: &Entry, mean: f64) -> Message {
    let name = &entry.name;
    let wider = Distribution::Exponential { rate: 0.5 / mean }.written(|it| brief(it, 1));
    message!(
        "the default prior holds `{name}` over a posterior sd from what the data alone say; state a wider one, such as ",
        Setting::Priors.set_to(format!("{name} ~ {wider}"))
    )
}
