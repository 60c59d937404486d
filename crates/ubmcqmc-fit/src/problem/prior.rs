//! The prior on the coefficients.

use model_frame::{Frame, nearest_name};
use serde::Serialize;

use crate::{CoefficientPrior, Error, ErrorKind, Setting, Specification};

/// The default prior's sd for the effect of one sd of a predictor, in sds of the response.
const DEFAULT_SCALE: f64 = 2.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PriorChoice {
    Flat,
    Normal { sd: f64 },
    Scaled,
}

impl PriorChoice {
    pub(crate) fn of(given: &Specification) -> Self {
        match given.prior_sd {
            Some(sd) => Self::Normal { sd },
            None if given.flat_prior => Self::Flat,
            None => Self::Scaled,
        }
    }
}

/// Where a family expects its linear predictor to lie, and in what unit it is measured.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PriorScale {
    pub(crate) centre: f64,
    pub(crate) unit: f64,
}

/// The prior as it is reported.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct StatedPrior {
    #[serde(flatten)]
    pub(crate) kind: PriorKind,
    /// Those that have a prior of their own.
    pub(crate) coefficients: Vec<CoefficientPrior>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum PriorKind {
    Flat,
    Normal {
        sd: f64,
    },
    /// On the coefficients of the [centred](model_frame::Centring) design.
    Scaled {
        means: Vec<f64>,
        sds: Vec<f64>,
    },
}

/// Independent normal laws on combinations of the coefficients.
#[derive(Debug, Clone)]
pub(crate) struct NormalPrior {
    pub(crate) combinations: Vec<f64>,
    pub(crate) means: Vec<f64>,
    pub(crate) sds: Vec<f64>,
}

impl NormalPrior {
    /// None for a flat one.
    pub(crate) fn choose(
        choice: PriorChoice,
        own: &[CoefficientPrior],
        frame: &Frame,
        scale: PriorScale,
    ) -> Result<(Option<Self>, StatedPrior), Error> {
        let names = frame.column_names();
        let unit_row = |row: usize| (0..names.len()).map(move |column| f64::from(row == column));
        let mut prior = match choice {
            PriorChoice::Flat => {
                return Ok((None, StatedPrior { kind: PriorKind::Flat, coefficients: Vec::new() }));
            }
            PriorChoice::Normal { sd } => Self {
                combinations: (0..names.len()).flat_map(unit_row).collect(),
                means: vec![0.0; names.len()],
                sds: vec![sd; names.len()],
            },
            PriorChoice::Scaled => Self::scaled(frame, scale),
        };
        let mut coefficients: Vec<CoefficientPrior> = Vec::new();
        for given in own {
            let index = find_coefficient(names, &given.name)?;
            if coefficients.iter().any(|earlier| earlier.name == names[index]) {
                let name = &names[index];
                let message = message!(Setting::Prior, " is given twice for `{name}`; keep one");
                return Err(ErrorKind::Specification.because(message));
            }
            prior
                .combinations
                .splice(index * names.len()..(index + 1) * names.len(), unit_row(index));
            (prior.means[index], prior.sds[index]) = (given.mean, given.sd);
            coefficients.push(CoefficientPrior { name: names[index].clone(), ..*given });
        }
        let kind = match choice {
            PriorChoice::Normal { sd } => PriorKind::Normal { sd },
            _ => PriorKind::Scaled { means: prior.means.clone(), sds: prior.sds.clone() },
        };
        Ok((Some(prior), StatedPrior { kind, coefficients }))
    }

    fn scaled(frame: &Frame, scale: PriorScale) -> Self {
        let centring = frame.centring();
        let mut means = vec![0.0; centring.sizes.len()];
        means[0] = if frame.has_intercept() { scale.centre } else { 0.0 };
        let sds = centring.sizes.iter().map(|size| DEFAULT_SCALE * scale.unit / size).collect();
        Self { combinations: centring.combinations, means, sds }
    }
}

/// Spaces and backticks need not be typed as the output has them.
fn find_coefficient(names: &[String], name: &str) -> Result<usize, Error> {
    let bare = |text: &str| text.replace([' ', '`'], "");
    let exact = names.iter().position(|other| other == name);
    exact.or_else(|| names.iter().position(|other| bare(other) == bare(name))).ok_or_else(|| {
        let hint = match nearest_name(name, names) {
            _ if name == "sigma2" => message!("use ", Setting::VariancePrior),
            Some(nearest) => message!("did you mean `{nearest}`?"),
            None => format!("name it as the output does, like `{}`", names[names.len() - 1]).into(),
        };
        ErrorKind::Data.because(message!(
            "in ",
            Setting::Prior,
            ": the model has no coefficient `{name}`; ",
            hint
        ))
    })
}
