#![doc = include_str!("../README.md")]

mod centring;
mod column;
mod doubts;
mod error;
mod evaluate;
mod factor;
mod formula;
mod frame;
mod lookup;
mod names;
mod new_rows;
mod number;
mod read;
mod recipe;
mod selection;
mod store;
mod summary;
mod table;

pub use centring::Centring;
pub use column::Column;
pub use error::{FormulaError, FrameError, ReadError};
pub use formula::Formula;
pub use frame::Frame;
pub use lookup::LayoutDoubt;
pub use names::nearest_name;
pub use new_rows::NewRows;
pub use read::{DecimalMark, Notice, ReadOptions, Separator};
pub use summary::Summary;
pub use table::Table;
