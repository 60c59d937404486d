//! What was fitted and how, in words.

use std::fmt;

use super::cells::law;
use super::priors;
use crate::digits::brief;
use crate::printable;
use crate::sampling::ChainKind;
use crate::{PlanSummary, Report};

/// Each label's text, in phrases between which a line may break.
pub fn heading(report: &Report) -> impl Iterator<Item = (&'static str, Vec<String>)> {
    let Report { model, plan, diagnostics, .. } = report;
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
        ("Model", statement(report)),
        ("Groups", groups(report)),
        ("Baseline", baselines(report)),
        ("Prior", priors::phrases(&report.table)),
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
                "at most {} {} sds in a mean{tolerance}",
                brief(diagnostics.relative_error, 2),
                law(report)
            )],
        ),
        (
            "Draws",
            Vec::from_iter(report.draws.as_ref().map(|it| {
                format!(
                    "{} at step {}, not exact: within {} of the {} in total variation",
                    it.count,
                    it.step,
                    it.distance_bound(),
                    law(report)
                )
            })),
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
        let sampler = match self.kind {
            ChainKind::Gibbs => "Gibbs sampler",
            ChainKind::Prior => "independent draws from the prior alone",
            ChainKind::Scan => "Gibbs scan over the group terms",
            ChainKind::Metropolis | ChainKind::Grouped => "Metropolis sampler",
            ChainKind::Quadrature => "Metropolis sampler with quadrature",
        };
        let controls = if self.control_variates { ", control variates" } else { "" };
        format!(
            "{sampler}, {} scheme ({bias}), {} driver{controls}, seed {}",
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

fn statement(Report { rows, dropped_rows, total_weight, model, .. }: &Report) -> Vec<String> {
    let subject = match (&model.event, &model.failures, &model.levels) {
        (Some(event), ..) => format!(" for P({} = {event})", model.response),
        (_, Some(failures), _) => format!(" for {} against {failures}", model.response),
        (.., Some(levels)) => format!(" for {}", levels.join(" < ")),
        _ => String::new(),
    };
    let dropped =
        if *dropped_rows > 0 { format!(" ({dropped_rows} dropped)") } else { String::new() };
    let weights = model.weights.as_ref().zip(*total_weight);
    let weights = weights.map_or(String::new(), |(column, total)| {
        format!(" that {column} weights to {}", brief(total, 7))
    });
    let scale = if model.standardized { ", standardized predictors" } else { "" };
    let subset = model.subset.as_ref().map_or(String::new(), |it| format!(" where {it}"));
    let precision = model
        .precision_weights
        .as_ref()
        .map_or(String::new(), |it| format!(", variances sigma2 / {it}"));
    vec![
        format!("{} regression{subject},", model.family),
        format!("{rows} rows{subset}{dropped}{weights}{precision}{scale}"),
    ]
}

fn groups(report: &Report) -> Vec<String> {
    let mut phrases = Vec::new();
    for phrase in
        report.model.groups.iter().map(|it| format!("{} levels of {};", it.level_count, it.group))
    {
        phrases.extend((!phrases.contains(&phrase)).then_some(phrase));
    }
    phrases.last_mut().and_then(String::pop);
    phrases
}

fn baselines(report: &Report) -> Vec<String> {
    let mut phrases = Vec::from_iter(
        report.model.baselines.iter().map(|it| format!("{}[{}];", it.factor, it.level)),
    );
    phrases.last_mut().and_then(String::pop);
    phrases
}
