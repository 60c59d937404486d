//! From an earlier format to the present one.

use metropolis_models::Tuning;

use super::formats::{self, Groups, Problem, Term};
use crate::Block;
use crate::job::format::Fit;
use crate::parameters::{Distribution, Entry, ParameterTable, Prior, Source, Subject};
use crate::problem::{
    Description, GroupStatement, NewRows, PriorChoice, Quantity, RowSketch, Sketch, Statement,
};
use crate::sampling::{Chain, ChainKind};

pub(super) fn migrate(old: formats::Fit) -> Result<Fit, String> {
    let parameters = parameters(&old).ok_or("the priors do not match the parameters")?;
    let formats::Fit { problem, additions, groups, .. } = old;
    let Groups { terms, effect_scalings, unseen } = groups;
    let (weights, total_weight) = additions.weights.unzip();
    let group = |it: Term| GroupStatement {
        group: it.grouping,
        terms: it.columns,
        level_count: it.levels.len(),
        levels: it.levels,
    };
    let model = Statement {
        formula: problem.model.formula,
        family: problem.model.family,
        response: problem.model.response,
        event: problem.model.event,
        standardized: problem.model.standardized,
        coefficient_prior: problem.model.prior.choice,
        baselines: problem.model.baselines.into_iter().map(Into::into).collect(),
        failures: additions.failures,
        weights,
        precision_weights: None,
        known_sds: None,
        subset: None,
        has_offset: additions.has_offset,
        levels: additions.levels,
        groups: terms.into_iter().map(group).collect(),
        is_prior_only: false,
    };
    let kind = match old.tuning {
        None => ChainKind::Gibbs,
        Some(_) if model.has_groups() => ChainKind::Grouped,
        Some(_) => ChainKind::Metropolis,
    };
    let tuning = old
        .tuning
        .as_deref()
        .map(Tuning::from_numbers)
        .transpose()
        .map_err(|error| error.to_string())?;
    let has_sizes = additions.new_rows_have_trials;
    Ok(Fit {
        warnings: old.warnings,
        tolerance: old.tolerance,
        is_burn_in_given: old.is_burn_in_given,
        pilot_sweeps: old.pilot_sweeps,
        expected_sweeps: old.expected_sweeps,
        data_checksum: old.data_checksum,
        description: Description {
            model,
            parameters,
            rows: problem.rows,
            dropped_rows: problem.dropped_rows,
            total_weight,
            events: problem.events,
            has_paper_settings: problem.has_paper_settings,
            is_separated: problem.is_separated,
            column_sds: problem.column_sds,
            new_rows: problem.new_rows.map(|it| NewRows {
                lines: it.lines,
                complete: it.complete,
                has_sizes,
                unseen,
            }),
            contrasts: additions.contrasts,
            has_ratios: old.has_ratios,
            sketch: additions.sketch.map(sketch),
            agreement: old.agreement,
            effect_scalings,
            usual_sds: Vec::new(),
            line_stretches: Vec::new(),
        },
        chain: Chain { version: 1, tuning, ..Chain::of_kind(kind) },
    })
}

/// These formats do not say who chose the prior of an sd or a spread, so none is called a default.
fn parameters(old: &formats::Fit) -> Option<ParameterTable> {
    let Problem { model, names, column_sds, .. } = &old.problem;
    let cuts = old.additions.levels.as_ref().map_or(0, |all| all.len().saturating_sub(1));
    let coefficients = column_sds.len().checked_sub(usize::from(cuts > 0))?;
    let mut rows = Vec::new();
    for place in 0..coefficients + cuts {
        let block = if place < coefficients { Block::Coefficient } else { Block::CutPoint };
        rows.push((block, linear_prior(&old.problem, place)?));
    }
    let prior = |law: Distribution, source: Source| Prior { law, subject: Subject::Itself, source };
    let exponential =
        |mean: &f64| prior(Distribution::Exponential { rate: mean.recip() }, Source::Option);
    for Term { columns, sd_prior_means, .. } in &old.groups.terms {
        rows.extend(sd_prior_means.iter().map(|mean| (Block::GroupSd, exponential(mean))));
        let uniform =
            (Block::GroupCorrelation, prior(Distribution::Lkj { shape: 1.0 }, Source::Default));
        rows.extend(vec![uniform; columns.len() * columns.len().saturating_sub(1) / 2]);
    }
    rows.extend(
        old.additions
            .dispersion_prior_mean
            .iter()
            .map(|mean| (Block::Dispersion, exponential(mean))),
    );
    rows.extend(model.variance_prior.iter().map(|it| {
        (
            Block::ResidualVariance,
            prior(Distribution::InverseGamma { shape: it.shape, scale: it.scale }, Source::Option),
        )
    }));
    let entry = |(name, (block, prior)): (&String, _)| Entry { name: name.clone(), block, prior };
    (names.len() == rows.len()).then(|| ParameterTable(names.iter().zip(rows).map(entry).collect()))
}

fn linear_prior(Problem { model, names, prior, .. }: &Problem, place: usize) -> Option<Prior> {
    let Some(normal) = prior else {
        return Some(Prior {
            law: Distribution::Flat,
            subject: Subject::Itself,
            source: Source::Option,
        });
    };
    let rank = model.prior.coefficients.iter().position(|it| Some(&it.name) == names.get(place));
    let of_choice =
        if model.prior.choice == PriorChoice::Scaled { Source::Default } else { Source::Option };
    Some(Prior {
        law: Distribution::Normal { mean: *normal.means.get(place)?, sd: *normal.sds.get(place)? },
        subject: Subject::of_combination(
            normal.combinations.chunks(normal.sds.len()).nth(place)?,
            place,
        ),
        source: rank.map_or(of_choice, Source::Named),
    })
}

fn sketch(
    formats::Sketch { has_intervals, has_observations, spread, rows }: formats::Sketch,
) -> Sketch {
    let quantity = |(centre, scale, weights)| Quantity { centre, scale, weights };
    let row =
        |(predictor, observation, size, quantities): (_, _, _, Vec<formats::Quantity>)| RowSketch {
            predictor,
            observation,
            size,
            quantities: quantities.into_iter().map(quantity).collect(),
        };
    Sketch {
        has_intervals,
        has_observations,
        lacks_moments: false,
        spread,
        rows: rows.into_iter().map(row).collect(),
    }
}
