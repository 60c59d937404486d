//! Models whose data are not bundled. R writes each to `target` when it is needed.

use std::process::Command;

use anyhow::{Context, Result, bail};
use ubmcqmc_fit::Family;

use super::Model;
use crate::commands::succeed;
use crate::files::in_workspace;
use crate::terminal::note;

pub(crate) struct Exported {
    package: &'static str,
    table: &'static str,
    family: Family,
    formula: &'static str,
    flags: &'static [&'static str],
}

impl Exported {
    pub(crate) const FERTILITY: Self = Self {
        package: "AER",
        table: "Fertility",
        family: Family::Logistic,
        formula: "morekids ~ .",
        flags: &["--prior-sd", "10"],
    };
    pub(crate) const VERBAGG: Self = Self {
        package: "lme4",
        table: "VerbAgg",
        family: Family::Logistic,
        formula: "r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item)",
        flags: &["--prior-sd", "5", "--group-sd-prior", "1"],
    };
    pub(crate) const ORTHODONT: Self = Self {
        package: "nlme",
        table: "Orthodont",
        family: Family::Linear,
        formula: "distance ~ age + (age | Subject)",
        flags: &[],
    };
    pub(crate) const BACTERIA: Self = Self {
        package: "MASS",
        table: "bacteria",
        family: Family::Logistic,
        formula: "y ~ trt + I(week > 2) + (1 | ID)",
        flags: &[],
    };

    pub(crate) fn slug(&self) -> String {
        self.table.to_lowercase()
    }

    pub(crate) fn model(&self) -> Result<Model> {
        let (Self { package, table, .. }, path) =
            (self, in_workspace(&format!("target/{}.csv", self.slug())));
        let code = format!(
            "data({table}, package = '{package}'); write.csv({table}, commandArgs(TRUE), row.names = FALSE)"
        );
        succeed(Command::new("Rscript").args(["-e", &code]).arg(&path)).with_context(|| {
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
