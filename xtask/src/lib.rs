//! The paper's models and experiments, written on the other crates' public interfaces alone.

#![allow(clippy::missing_errors_doc, clippy::missing_panics_doc, reason = "it is not published")]

mod commands;
pub mod coverage;
mod figure;
mod files;
pub mod jobs;
mod markdown_table;
mod measured;
pub mod models;
pub mod packages;
pub mod peers;
pub mod reproduce;
pub mod staging;
mod terminal;

pub use terminal::fail;

#[cfg(doctest)]
#[doc = include_str!("../../docs/own-sampler.md")]
struct Guide;
