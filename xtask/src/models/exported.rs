//! Models whose data are not bundled. R writes each to `target` when it is needed.

use std::process::Command;

use anyhow::{Context, Result, bail};
use ubmcqmc_fit::Family;

use super::Model;
use crate::commands::succeed;
use crate::files::in_workspace;
use crate::terminal::note;

#[derive(Clone, Copy)]
pub(crate) struct Exported {
    package: &'static str,
    table: &'static str,
    /// R code that follows the loading of the table, or makes it if there is no package.
    preparation: &'static str,
    family: Family,
    formula: &'static str,
    flags: &'static [&'static str],
}

impl Exported {
    pub(crate) const FERTILITY: Self = Self {
        package: "AER",
        table: "Fertility",
        preparation: "",
        family: Family::Logistic,
        formula: "morekids ~ .",
        flags: &["--prior-sd", "10"],
    };
    pub(crate) const VERBAGG: Self = Self {
        package: "lme4",
        table: "VerbAgg",
        preparation: "",
        family: Family::Logistic,
        formula: "r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item)",
        flags: &["--prior-sd", "5", "--group-sd-prior", "1"],
    };
    pub(crate) const ORTHODONT: Self = Self {
        package: "nlme",
        table: "Orthodont",
        preparation: "",
        family: Family::Linear,
        formula: "distance ~ age + (age | Subject)",
        flags: &[],
    };
    pub(crate) const BACTERIA: Self = Self {
        package: "MASS",
        table: "bacteria",
        preparation: "",
        family: Family::Logistic,
        formula: "y ~ trt + I(week > 2) + (1 | ID)",
        flags: &[],
    };

    pub(crate) const TOENAIL: Self = Self {
        package: "HSAUR3",
        table: "toenail",
        preparation: "",
        family: Family::Logistic,
        formula: "outcome ~ time * treatment + (1 | patientID)",
        flags: &["--prior-sd", "5", "--group-sd-prior", "1"],
    };
    pub(crate) const GUIMMUN: Self = Self {
        package: "mlmRev",
        table: "guImmun",
        preparation: "",
        family: Family::Logistic,
        formula: "immun ~ kid2p + mom25p + factor(ord) + ethn + momEd + husEd + momWork + rural + pcInd81 + (1 | mom) + (1 | comm)",
        flags: &["--prior-sd", "5", "--group-sd-prior", "1"],
    };
    /// Its correct responses, with each factor coded as −1 and 1.
    pub(crate) const FHCH2010: Self = Self {
        package: "afex",
        table: "fhch2010",
        preparation: "fhch2010 <- fhch2010[fhch2010$correct, ]
            for (it in c('task', 'stimulus', 'density', 'frequency')) fhch2010[[it]] <- 3 - 2 * as.integer(fhch2010[[it]])",
        family: Family::Linear,
        formula: "log_rt ~ task * stimulus * density * frequency + (stimulus * density * frequency | id) + (task | item)",
        flags: &["--prior-sd", "5", "--group-sd-prior", "0.5", "--variance-prior", "2,0.1"],
    };
    /// A simulated experiment with three binary factors, whose seven effects all vary over 56 subjects and over 32 items.
    pub(crate) const MAXIMAL: Self = Self {
        package: "",
        table: "maximal",
        preparation: "set.seed(1); maximal <- expand.grid(subject = 1:56, item = 1:32)
            cell <- (maximal$subject + maximal$item) %% 8
            for (it in 1:3) maximal[[letters[it]]] <- 2 * (cell %/% 2^(it - 1) %% 2) - 1
            columns <- model.matrix(~ a * b * c, maximal)
            part <- function(level) rowSums(columns * (matrix(rnorm(8 * 56), 56) %*% diag(0.5 / 1:8))[level, ])
            maximal$y <- drop(columns %*% (1 / 1:8)) + part(maximal$subject) + part(maximal$item) + rnorm(nrow(maximal))",
        family: Family::Linear,
        formula: "y ~ a * b * c + (a * b * c | subject) + (a * b * c | item)",
        flags: &["--prior-sd", "5", "--group-sd-prior", "1", "--variance-prior", "2,1"],
    };
    /// The mixed models that take other packages longest.
    pub(crate) const HARD: [Self; 4] =
        [Self::TOENAIL, Self::GUIMMUN, Self::FHCH2010, Self::MAXIMAL];

    pub(crate) fn slug(&self) -> String {
        self.table.to_lowercase()
    }

    pub(crate) fn model(&self) -> Result<Model> {
        let Self { package, table, preparation, .. } = self;
        let path = in_workspace(&format!("target/{}.csv", self.slug()));
        let loading = if package.is_empty() {
            String::new()
        } else {
            format!("data({table}, package = '{package}')")
        };
        let code = format!(
            "{loading}\n{preparation}\nwrite.csv({table}, commandArgs(TRUE), row.names = FALSE)"
        );
        succeed(
            Command::new("Rscript")
                .args(
                    code.lines()
                        .map(str::trim)
                        .filter(|it| !it.is_empty())
                        .flat_map(|it| ["-e", it]),
                )
                .arg(&path),
        )
        .with_context(|| {
            format!(
                "R cannot write {table}; install it with: apt install r-cran-{}",
                package.to_lowercase()
            )
        })?;
        Ok(Model::new(&self.slug(), &path, self.family, self.formula, self.flags))
    }
}

/// Those of the `bundled` and `exported` models that are named in `only`, or all if none is. One that R lacks is skipped.
pub(crate) fn choose(
    bundled: Vec<Model>,
    exported: &[Exported],
    only: &[String],
) -> Result<Vec<Model>> {
    let names =
        Vec::from_iter(bundled.iter().map(Model::slug).chain(exported.iter().map(Exported::slug)));
    if let Some(unknown) = only.iter().find(|name| !names.contains(name)) {
        bail!("there is no data set {unknown:?}; choose among {}", names.join(", "));
    }
    let is_chosen = |slug: String| only.is_empty() || only.contains(&slug);
    let exported = exported
        .iter()
        .filter(|it| is_chosen(it.slug()))
        .filter_map(|it| it.model().inspect_err(|error| note(&error.to_string())).ok());
    Ok(bundled.into_iter().filter(|it| is_chosen(it.slug())).chain(exported).collect())
}
