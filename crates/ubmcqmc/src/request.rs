use std::collections::BTreeMap;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use ubmcqmc_estimator::Tolerance;
use ubmcqmc_fit::Interval;

use crate::arguments::FitArguments;

/// The flags that decide a result, besides those that only shape the data, or that the fit's own record compares. A flag at its default is
/// left out, so that a later release can add flags and still know an earlier job.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Request(BTreeMap<String, String>);

fn name(value: Option<impl ValueEnum>) -> Option<String> {
    Some(value?.to_possible_value()?.get_name().to_owned())
}

fn text(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

impl Request {
    pub fn new(FitArguments { model, plan, output, .. }: &FitArguments) -> Self {
        let priors = model.normal_priors().map(|it| format!("{}={},{}", it.name, it.mean, it.sd));
        let flags = [
            ("--prior-sd", text(model.prior_sd)),
            ("--flat-prior", model.flat_prior.then(String::new)),
            ("--prior", priors.reduce(|all, next| format!("{all} --prior {next}"))),
            (
                "--variance-prior",
                model.variance_prior.map(|(shape, scale)| format!("{shape},{scale}")),
            ),
            ("--group-sd-prior", text(model.group_sd_prior)),
            ("--standardize", model.standardize.then(String::new)),
            (
                "--tolerance",
                text(plan.tolerance.filter(|&it| it != Tolerance::default()).map(Tolerance::value)),
            ),
            ("--points", text(plan.points)),
            ("--replicates", text(plan.replicates)),
            ("--burn-in", text(plan.burn_in)),
            ("--steps", text(plan.steps)),
            ("--lag", text(Some(plan.lag).filter(|&lag| lag != 1))),
            ("--scheme", name(Some(plan.scheme)).filter(|name| name != "ensemble")),
            ("--driver", name(plan.driver)),
            ("--control-variates", name(plan.control_variates)),
            ("--paper-settings", plan.paper_settings.then(String::new)),
            // Only an interval wider than the usual one changes the plan.
            (
                "--interval",
                text(output.interval.filter(|&it| it > Interval::USUAL).map(Interval::probability)),
            ),
        ];
        Self(
            flags.into_iter().filter_map(|(flag, value)| Some((flag.to_owned(), value?))).collect(),
        )
    }

    /// How this request was made, in one respect in which `other` differs.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let flag =
            self.0.keys().chain(other.0.keys()).find(|&it| self.0.get(it) != other.0.get(it))?;
        Some(match self.0.get(flag) {
            Some(value) => format!("with {flag} {value}").trim_end().to_owned(),
            None => format!("without that {flag}"),
        })
    }
}
