//! The parameters of a model, with the priors that they have unless a statement says otherwise.

use model_frame::Frame;

use super::scale::PriorScale;
use crate::parameters::{Distribution, Entry, ParameterTable, Prior, Source, Subject};
use crate::problem::{PriorChoice, Statement};
use crate::{Block, Error, ErrorKind, Specification};

/// The default prior's sd for the effect of one sd of a predictor, in sds of the response.
const DEFAULT_SCALE: f64 = 2.5;

pub(crate) fn default_table(
    model: &Statement,
    frame: &Frame,
    given: &Specification,
) -> Result<ParameterTable, Error> {
    let scale = PriorScale::new(model.family.law(), frame, model.known_sds.is_some());
    let coefficients = frame.column_names()[model.first_column()..]
        .iter()
        .map(|name| (name.clone(), Block::Coefficient));
    let cut = |pair: &[String]| (format!("cut[{}|{}]", pair[0], pair[1]), Block::CutPoint);
    let linear = Vec::from_iter(coefficients.chain(model.categories().windows(2).map(cut)));
    let priors = match model.coefficient_prior {
        PriorChoice::Flat => vec![prior(Distribution::Flat, Source::Option); linear.len()],
        PriorChoice::Normal { sd } => {
            vec![prior(Distribution::Normal { mean: 0.0, sd }, Source::Option); linear.len()]
        }
        PriorChoice::Scaled => scaled(frame, scale),
    };
    let mut entries =
        Vec::from_iter(linear.into_iter().zip(priors).map(|((name, block), prior)| Entry {
            name,
            block,
            prior,
        }));

    for (group, term) in model.groups.iter().zip(frame.group_terms()) {
        for (name, usual) in group.sd_names().zip(scale.group_sds(term, frame)?) {
            entries.push(Entry {
                name,
                block: Block::GroupSd,
                prior: exponential(given.group_sd_prior, usual),
            });
        }
        let uniform = prior(Distribution::Lkj { shape: 1.0 }, Source::Default);
        entries.extend(group.correlation_names().map(|name| Entry {
            name,
            block: Block::GroupCorrelation,
            prior: uniform.clone(),
        }));
    }
    entries.extend(model.spread().map(|block| spread(block, given)));

    for (index, Entry { name, .. }) in entries.iter().enumerate() {
        if entries[..index].iter().any(|earlier| earlier.name == *name) {
            return Err(ErrorKind::Data.because(format!(
                "two parameters would both be named `{name}`; rename the column, or use it in one form only"
            )));
        }
    }
    Ok(ParameterTable(entries))
}

fn prior(law: Distribution, source: Source) -> Prior {
    Prior { law, subject: Subject::Itself, source }
}

fn exponential(given_mean: Option<f64>, usual_mean: f64) -> Prior {
    let rate = given_mean.unwrap_or(usual_mean).recip();
    prior(
        Distribution::Exponential { rate },
        given_mean.map_or(Source::Default, |_| Source::Option),
    )
}

fn spread(block: Block, given: &Specification) -> Entry {
    if block == Block::Dispersion {
        return Entry {
            name: "dispersion".to_owned(),
            block,
            prior: exponential(given.dispersion_prior, 1.0),
        };
    }
    let (shape, scale) = given.variance_prior.unwrap_or((2.0, 1.0));
    let source = given.variance_prior.map_or(Source::Unsettled, |_| Source::Option);
    Entry {
        name: "sigma2".to_owned(),
        block,
        prior: prior(Distribution::InverseGamma { shape, scale }, source),
    }
}

fn scaled(frame: &Frame, scale: PriorScale) -> Vec<Prior> {
    let of_centred = |Centred { subject, size, level }| {
        let law = Distribution::Normal {
            mean: level * scale.centre + 0.0,
            sd: DEFAULT_SCALE * scale.unit / size,
        };
        Prior { law, subject, source: Source::Default }
    };
    centred(frame).into_iter().map(of_centred).collect()
}

/// About the sd that the default prior would give what each prior of the `table` is about. Those that are defaults get 0.
pub(crate) fn usual_sds(table: &ParameterTable, model: &Statement, frame: &Frame) -> Vec<f64> {
    let is_chosen =
        |it: &Entry| it.prior.source >= Source::Option && it.prior.law != Distribution::Flat;
    if !table.iter().any(is_chosen) {
        return vec![0.0; table.len()];
    }
    let scale = PriorScale::new(model.family.law(), frame, model.known_sds.is_some());
    let centred = centred(frame);
    let of_centred = Vec::from_iter(centred.iter().map(|it| DEFAULT_SCALE * scale.unit / it.size));
    let mut of_groups = frame
        .group_terms()
        .iter()
        .flat_map(|term| scale.group_sds(term, frame).unwrap_or_default());
    let usual = |(place, entry): (usize, &Entry)| match (entry.block, &entry.prior.subject) {
        // An uncentred coefficient also takes on what the columns of higher order leave open.
        (Block::Coefficient | Block::CutPoint, Subject::Itself)
            if let Subject::Centred(combination) = &centred[place].subject =>
        {
            combination.iter().zip(&of_centred).fold(0.0, |sum: f64, (a, sd)| sum.hypot(a * sd))
        }
        (Block::Coefficient | Block::CutPoint, _) => of_centred[place],
        (Block::GroupSd, _) => of_groups.next().unwrap_or_default(),
        (Block::GroupCorrelation, _) => 0.5,
        (Block::ResidualVariance, Subject::Root) => scale.of_residuals(frame),
        (Block::ResidualVariance, _) => scale.of_residuals(frame).powi(2),
        (Block::Dispersion | Block::Contrast | Block::MarginalEffect, _) => 1.0,
    };
    table.iter().enumerate().map(usual).collect()
}

/// Roughly how well the data alone determine each coefficient and cut point of the centred design, if no columns are alike.
pub(super) fn data_sds(model: &Statement, frame: &Frame) -> impl Iterator<Item = f64> {
    let scale = PriorScale::new(model.family.law(), frame, model.known_sds.is_some());
    let rows = frame.weights().map_or(frame.lines().len() as f64, |all| all.iter().sum());
    centred(frame).into_iter().map(move |it| scale.unit / (it.size * rows.sqrt()))
}

/// A coefficient or a cut point of the centred design.
pub(super) struct Centred {
    pub(super) subject: Subject,
    /// Of its column.
    size: f64,
    /// It is expected near this multiple of the linear predictor's level.
    level: f64,
}

/// Cut points follow the other coefficients, and each stands for minus the intercept.
pub(super) fn centred(frame: &Frame) -> Vec<Centred> {
    let centring = frame.centring();
    let cuts = frame.categories().len().saturating_sub(1);
    let first = usize::from(cuts > 0);
    let rows = Vec::from_iter(
        centring.combinations.chunks(centring.sizes.len().max(1)).map(|row| &row[first..]),
    );
    let coefficient = |column: usize| Centred {
        subject: Subject::of_combination(
            &[rows[column], &vec![0.0; cuts]].concat(),
            column - first,
        ),
        size: centring.sizes[column],
        level: f64::from(column == 0 && frame.has_intercept()),
    };
    let cut = |cut: usize| {
        let combination =
            rows[0].iter().map(|it| -it).chain((0..cuts).map(|other| f64::from(other == cut)));
        let subject = Subject::of_combination(&Vec::from_iter(combination), rows[0].len() + cut);
        Centred { subject, size: centring.sizes[0], level: -1.0 }
    };
    (first..rows.len()).map(coefficient).chain((0..cuts).map(cut)).collect()
}
