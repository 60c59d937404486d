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

impl StatedPrior {
    pub(crate) const FLAT: Self = Self { kind: PriorKind::Flat, coefficients: Vec::new() };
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
    /// None for a flat one. `names` are those of the coefficients and of any cut points.
    pub(crate) fn choose(
        choice: PriorChoice,
        own: &[CoefficientPrior],
        names: &[String],
        frame: &Frame,
        scale: PriorScale,
    ) -> Result<(Option<Self>, StatedPrior), Error> {
        let unit_row = |row: usize| (0..names.len()).map(move |column| f64::from(row == column));
        let mut prior = match choice {
            PriorChoice::Flat => return Ok((None, StatedPrior::FLAT)),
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
        let prior = Self { combinations: centring.combinations, means, sds };
        match frame.categories().len() {
            0 => prior,
            categories => prior.with_cut_points(categories - 1),
        }
    }

    /// Each takes the law of minus the intercept, and they follow the other coefficients.
    fn with_cut_points(self, cuts: usize) -> Self {
        let mut rows = self.combinations.chunks(self.sds.len()).map(|row| &row[1..]);
        let (at_means, mut combinations) = (rows.next().unwrap_or_default(), Vec::new());
        rows.for_each(|row| combinations.extend(row.iter().copied().chain(vec![0.0; cuts])));
        for cut in 0..cuts {
            combinations.extend(
                at_means.iter().map(|it| -it).chain((0..cuts).map(|other| f64::from(other == cut))),
            );
        }
        Self {
            combinations,
            means: [&self.means[1..], &vec![0.0 - self.means[0]; cuts]].concat(),
            sds: [&self.sds[1..], &vec![self.sds[0]; cuts]].concat(),
        }
    }
}

/// Spaces and backticks need not be typed as the output has them.
fn find_coefficient(names: &[String], name: &str) -> Result<usize, Error> {
    let bare = |text: &str| text.replace([' ', '`'], "");
    let exact = names.iter().position(|other| other == name);
    exact.or_else(|| names.iter().position(|other| bare(other) == bare(name))).ok_or_else(|| {
        let hint = match nearest_name(name, names) {
            _ if name == "sigma2" => message!("use ", Setting::VariancePrior),
            _ if name == "dispersion" => message!("use ", Setting::DispersionPrior),
            _ if name.starts_with("sd(") => message!("use ", Setting::GroupSdPrior),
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
