//! What was fitted and how, in words.

use std::fmt;

use super::digits::brief;
use crate::printable;
use crate::problem::PriorKind;
use crate::{PlanSummary, Report, Sampler};

/// Each label's text, in phrases between which a line may break.
pub fn heading(report: &Report) -> impl Iterator<Item = (&'static str, Vec<String>)> {
    let Report { rows, dropped_rows, model, plan, diagnostics, .. } = report;
    let event = model
        .event
        .as_ref()
        .map_or(String::new(), |event| format!(" for P({} = {event})", model.response));
    let dropped =
        if *dropped_rows > 0 { format!(" ({dropped_rows} dropped)") } else { String::new() };
    let scale = if model.standardized { ", standardized predictors" } else { "" };
    let times = &diagnostics.meeting_times;
    let outcome = if diagnostics.tolerance_met == Some(true) { "within" } else { "past" };
    let tolerance = plan
        .tolerance
        .map_or(String::new(), |it| format!(", {outcome} the tolerance of {}", brief(it, 4)));
    let parts = [
        (
            "Formula",
            model.formula.split_inclusive(" + ").map(|part| part.trim().to_owned()).collect(),
        ),
        ("Model", vec![format!("{} regression{event}, {rows} rows{dropped}{scale}", model.family)]),
        ("Baseline", baselines(report)),
        ("Prior", prior(report)),
        ("Method", vec![plan.method()]),
        ("Plan", vec![plan.size()]),
        (
            "Chains",
            vec![format!(
                "met after {:.1} steps on average, 99% by step {}, all by step {}",
                times.mean, times.q99, times.max
            )],
        ),
        (
            "Error",
            vec![format!(
                "at most {} posterior sds in a mean{tolerance}",
                brief(diagnostics.relative_error, 2)
            )],
        ),
    ];
    parts
        .into_iter()
        .filter(|(_, phrases): &(_, Vec<String>)| !phrases.is_empty())
        .map(|(label, phrases)| (label, phrases.iter().map(|phrase| printable(phrase)).collect()))
}

impl fmt::Display for PlanSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Method   {}\nPlan     {}", self.method(), self.size())
    }
}

impl PlanSummary {
    fn method(&self) -> String {
        let bias = match self.unbiased {
            true => "unbiased",
            false if self.partial => "unfinished, so perhaps biased",
            false => "bias of order 1/N",
        };
        let sampler = if self.sampler == Sampler::Gibbs { "Gibbs" } else { "Metropolis" };
        let controls = if self.control_variates { ", control variates" } else { "" };
        format!(
            "{sampler} sampler, {} scheme ({bias}), {} driver{controls}, seed {}",
            self.scheme, self.driver, self.seed
        )
    }

    fn size(&self) -> String {
        let Self { replicates, points, burn_in, steps, .. } = self;
        let lag = if self.lag > 1 { format!(", lag {}", self.lag) } else { String::new() };
        format!(
            "{replicates} replicates of {points} points, burn-in {burn_in}, {steps} steps averaged{lag}"
        )
    }
}

fn baselines(report: &Report) -> Vec<String> {
    let mut phrases = Vec::from_iter(
        report.model.baselines.iter().map(|it| format!("{}[{}];", it.factor, it.level)),
    );
    phrases.last_mut().and_then(String::pop);
    phrases
}

fn prior(Report { model, parameters, .. }: &Report) -> Vec<String> {
    let normal = |name: &str, mean: f64, sd: f64| {
        format!("{name} ~ normal({}, {});", brief(mean, 4), brief(sd, 4))
    };
    let own = model.prior.coefficients.iter().map(|it| normal(&it.name, it.mean, it.sd));
    let mut phrases: Vec<String> = match &model.prior.kind {
        PriorKind::Flat => vec!["flat;".to_owned()],
        PriorKind::Normal { sd } => {
            let rest = if model.prior.coefficients.is_empty() {
                "every coefficient"
            } else {
                "every other coefficient"
            };
            own.chain([normal(rest, 0.0, *sd)]).collect()
        }
        PriorKind::Scaled { means, sds } => {
            let is_scaled =
                |name: &String| model.prior.coefficients.iter().all(|it| &it.name != name);
            let scaled =
                parameters.iter().zip(means.iter().zip(sds)).filter(|(it, _)| is_scaled(&it.name));
            let scaled: Vec<String> =
                scaled.map(|(it, (mean, sd))| normal(&it.name, *mean, *sd)).collect();
            let lead = (!scaled.is_empty())
                .then(|| "scaled to the data, with the predictors centred:".to_owned());
            own.chain(lead).chain(scaled).collect()
        }
    };
    phrases.extend(model.variance_prior.map(|it| {
        format!(
            "sigma2 ~ inverse gamma(shape {}, scale {});",
            brief(it.shape, 4),
            brief(it.scale, 4)
        )
    }));
    phrases.last_mut().and_then(String::pop);
    phrases
}
