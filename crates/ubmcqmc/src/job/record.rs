//! `job.json`. Every later release must read what this one writes, so no type that the command
//! works with is stored here.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use ubmcqmc_fit::{Interval, job};

use crate::arguments::Format;
use crate::output::{DrawsOptions, OutputOptions};
use crate::request::Request;

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    format_version: u64,
    /// Of the command that planned it.
    pub release: String,
    pub request: Request,
    output: StoredOutput,
    #[serde(flatten)]
    pub fit: job::Record,
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredOutput {
    format: StoredFormat,
    interval: f64,
    page: Option<PathBuf>,
    /// Their number and their file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    draws: Option<(u64, PathBuf)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    lists_group_effects: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_loo: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    loo_refits: Option<u64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_checks: bool,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredFormat {
    Table,
    Json,
    Csv,
}

impl Record {
    pub fn new(request: Request, output: OutputOptions, fit: job::Record) -> Self {
        let format = match output.format {
            Format::Table => StoredFormat::Table,
            Format::Json => StoredFormat::Json,
            Format::Csv => StoredFormat::Csv,
        };
        Self {
            format_version: fit.format_version(),
            release: env!("CARGO_PKG_VERSION").to_owned(),
            request,
            output: StoredOutput {
                format,
                interval: output.interval.probability(),
                page: output.page,
                lists_group_effects: output.lists_group_effects,
                has_loo: output.has_loo,
                loo_refits: output.loo_refits,
                has_checks: output.has_checks,
                draws: output.draws.map(|it| (it.count, it.path)),
            },
            fit,
        }
    }

    pub fn output(&self) -> OutputOptions {
        OutputOptions {
            format: match self.output.format {
                StoredFormat::Table => Format::Table,
                StoredFormat::Json => Format::Json,
                StoredFormat::Csv => Format::Csv,
            },
            interval: Interval::new(self.output.interval).unwrap_or(Interval::USUAL),
            page: self.output.page.clone(),
            // The fit's own record says whether they were planned.
            has_ratios: false,
            lists_group_effects: self.output.lists_group_effects,
            has_loo: self.output.has_loo,
            loo_refits: self.output.loo_refits,
            has_checks: self.output.has_checks,
            draws: self.output.draws.clone().map(|(count, path)| DrawsOptions { count, path }),
        }
    }
}
