/// An option that a message advises its reader to change.
///
/// Each front end has its own name for an option, such as a flag or a keyword, so messages leave
/// the name open until a [`Spelling`] fills it in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field that `name` gives")]
pub enum Setting {
    Formula,
    Family,
    Event,
    PriorSd,
    FlatPrior,
    Prior,
    VariancePrior,
    Tolerance,
    Sampler,
    Points,
    Replicates,
    BurnIn,
    Steps,
    Scheme,
    Driver,
    ControlVariates,
    PaperSettings,
    Seed,
    Predict,
    Missing,
    Sheet,
    PredictSheet,
    Separator,
    DecimalMark,
    Encoding,
    HeaderLine,
    AlsoMissing,
    Text,
    SkipComments,
    Weights,
    Levels,
    DispersionPrior,
    Contrasts,
    Ratios,
    Draws,
    GroupSdPrior,
    Priors,
    PrecisionWeights,
    Subset,
    Loo,
    LooRefits,
    PriorOnly,
    Marginal,
}

/// A function that writes an option as the user would type it. It also gets the values that the
/// message suggests for the option, of which there may be none.
pub type Spelling = fn(Setting, &[String]) -> String;

impl Setting {
    /// Returns the name of its field in a [`Specification`](crate::Specification) or in
    /// [`ReadOptions`](crate::ReadOptions). `predict` stands for the rows to predict, and
    /// `predict_sheet` for their sheet.
    pub fn name(self) -> &'static str {
        match self {
            Self::Formula => "formula",
            Self::Family => "family",
            Self::Event => "event",
            Self::PriorSd => "prior_sd",
            Self::FlatPrior => "flat_prior",
            Self::Prior => "prior",
            Self::VariancePrior => "variance_prior",
            Self::Tolerance => "tolerance",
            Self::Sampler => "sampler",
            Self::Points => "points",
            Self::Replicates => "replicates",
            Self::BurnIn => "burn_in",
            Self::Steps => "steps",
            Self::Scheme => "scheme",
            Self::Driver => "driver",
            Self::ControlVariates => "control_variates",
            Self::PaperSettings => "paper_settings",
            Self::Seed => "seed",
            Self::Predict => "predict",
            Self::Missing => "missing",
            Self::Sheet => "sheet",
            Self::PredictSheet => "predict_sheet",
            Self::Separator => "separator",
            Self::DecimalMark => "decimal_mark",
            Self::Encoding => "encoding",
            Self::HeaderLine => "header_line",
            Self::AlsoMissing => "also_missing",
            Self::Text => "text",
            Self::SkipComments => "skip_comments",
            Self::Weights => "weights",
            Self::Levels => "levels",
            Self::DispersionPrior => "dispersion_prior",
            Self::Contrasts => "contrasts",
            Self::Ratios => "ratios",
            Self::Draws => "draws",
            Self::GroupSdPrior => "group_sd_prior",
            Self::Priors => "priors",
            Self::PrecisionWeights => "precision_weights",
            Self::Subset => "subset",
            Self::Loo => "loo",
            Self::LooRefits => "loo_refits",
            Self::PriorOnly => "prior_only",
            Self::Marginal => "marginal",
        }
    }

    /// Whether the values that a message suggests for it are text with spaces and symbols, which the spelling must quote.
    fn takes_text(self) -> bool {
        matches!(self, Self::Priors | Self::Subset)
    }
}

pub(super) fn as_field(setting: Setting, values: &[String]) -> String {
    let name = setting.name();
    match values {
        [] => format!("`{name}`"),
        [value] if setting.takes_text() => format!("`{name} = {value:?}`"),
        [value] => format!("`{name} = {value}`"),
        _ => format!("`{name} = [{}]`", values.join(", ")),
    }
}

/// The [`Spelling`] of the command. Another front end needs it only to give the same JSON.
pub fn as_flag(setting: Setting, values: &[String]) -> String {
    let flag = match setting {
        Setting::Missing => "--na".to_owned(),
        Setting::AlsoMissing => "--also-na".to_owned(),
        Setting::DecimalMark => "--decimal".to_owned(),
        Setting::Contrasts => "--contrast".to_owned(),
        Setting::Priors => "--prior".to_owned(),
        other => format!("--{}", other.name().replace('_', "-")),
    };
    let uses = values.iter().map(|value| match setting.takes_text() {
        true => format!("{flag} '{}'", value.replace('\'', r"'\''")),
        false => format!("{flag} {value}"),
    });
    uses.reduce(|all, next| format!("{all} {next}")).unwrap_or(flag)
}
