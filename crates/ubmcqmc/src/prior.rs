//! The prior on the coefficients.

use gibbs_models::{ModelError, Prior};
use model_frame::{Frame, nearest_name};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::response::Family;

/// The default prior's sd for the effect of one sd of a predictor, in sds of the response.
const DEFAULT_SCALE: f64 = 2.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PriorChoice {
    Flat,
    Normal { sd: f64 },
    Scaled,
}

/// A normal prior on one coefficient.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct OwnPrior {
    pub name: String,
    pub mean: f64,
    pub sd: f64,
}

/// The prior as it is reported.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PriorReport {
    #[serde(flatten)]
    pub kind: PriorKind,
    /// Those that have a prior of their own.
    pub coefficients: Vec<OwnPrior>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum PriorKind {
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
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct NormalPrior {
    combinations: Vec<f64>,
    means: Vec<f64>,
    sds: Vec<f64>,
}

impl NormalPrior {
    /// None for a flat one.
    pub fn choose(
        choice: PriorChoice,
        own: &[OwnPrior],
        frame: &Frame,
        family: Family,
    ) -> Result<(Option<Self>, PriorReport), Failure> {
        let names = frame.column_names();
        let unit_row = |row: usize| (0..names.len()).map(move |column| f64::from(row == column));
        let mut prior = match choice {
            PriorChoice::Flat => {
                return Ok((None, PriorReport { kind: PriorKind::Flat, coefficients: Vec::new() }));
            }
            PriorChoice::Normal { sd } => Self {
                combinations: (0..names.len()).flat_map(unit_row).collect(),
                means: vec![0.0; names.len()],
                sds: vec![sd; names.len()],
            },
            PriorChoice::Scaled => Self::scaled(frame, family),
        };
        let mut coefficients: Vec<OwnPrior> = Vec::new();
        for given in own {
            let index = find_coefficient(names, &given.name)?;
            if coefficients.iter().any(|earlier| earlier.name == names[index]) {
                return Err(Failure::usage(format!(
                    "--prior is given twice for `{}`; keep one",
                    names[index]
                )));
            }
            prior
                .combinations
                .splice(index * names.len()..(index + 1) * names.len(), unit_row(index));
            (prior.means[index], prior.sds[index]) = (given.mean, given.sd);
            coefficients.push(OwnPrior { name: names[index].clone(), ..*given });
        }
        let kind = match choice {
            PriorChoice::Normal { sd } => PriorKind::Normal { sd },
            _ => PriorKind::Scaled { means: prior.means.clone(), sds: prior.sds.clone() },
        };
        Ok((Some(prior), PriorReport { kind, coefficients }))
    }

    /// In the manner of rstanarm. Without an intercept the response is not centred, so its root
    /// mean square takes the place of its sd.
    fn scaled(frame: &Frame, family: Family) -> Self {
        let (response, centring) = (frame.response_summary(), frame.centring());
        let (mut means, mut unit) = (vec![0.0; centring.sizes.len()], 1.0);
        if family == Family::Linear {
            let sizes = [
                if frame.has_intercept() { response.sd } else { 0.0 },
                response.sd.hypot(response.mean),
            ];
            unit = sizes.into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
            means[0] = if frame.has_intercept() { response.mean } else { 0.0 };
        }
        let sds = centring.sizes.iter().map(|size| DEFAULT_SCALE * unit / size).collect();
        Self { combinations: centring.combinations, means, sds }
    }

    pub fn build(prior: Option<&Self>) -> Result<Prior, ModelError> {
        prior.map_or(Ok(Prior::flat()), |it| {
            Prior::on_combinations(&it.combinations, &it.means, &it.sds)
        })
    }
}

/// Spaces and backticks need not be typed as the output has them.
fn find_coefficient(names: &[String], name: &str) -> Result<usize, Failure> {
    let bare = |text: &str| text.replace([' ', '`'], "");
    let exact = names.iter().position(|other| other == name);
    exact.or_else(|| names.iter().position(|other| bare(other) == bare(name))).ok_or_else(|| {
        let hint = match nearest_name(name, names) {
            _ if name == "sigma2" => "use --variance-prior".to_owned(),
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("name it as the output does, like `{}`", names[names.len() - 1]),
        };
        Failure::refusal(format!("in --prior: the model has no coefficient `{name}`; {hint}"))
    })
}
