//! The paper's models and experiments, written on the other crates' public interfaces alone.

mod figure;
mod files;
mod markdown_table;
mod measured;
pub mod models;
pub mod peers;
pub mod reproduce;
mod terminal;

pub use terminal::fail;
