//! A table file and an R-style formula in, a response and a design matrix out.
//!
//! ```
//! use model_frame::{Formula, Frame, ReadOptions, Table};
//!
//! let csv = "yield,soil,rain\n3.1,clay,10\n2.2,sand,20\n4.4,clay,\n2.5,sand,40\n";
//! let table = Table::from_reader(csv.as_bytes(), &ReadOptions::default())?;
//! let frame = Frame::new(&table, &Formula::parse("log(yield) ~ soil + I(rain / 10)")?)?;
//!
//! assert_eq!(frame.column_names(), ["(Intercept)", "soil[sand]", "I(rain/10)"]);
//! assert_eq!(frame.design(), [1., 0., 1., 1., 1., 2., 1., 1., 4.]);
//! assert_eq!(frame.dropped_rows(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What could be misread is refused: a column of numbers with a typo does not become a factor,
//! and no value of a frame is NaN or infinite.

mod centring;
mod column;
mod doubts;
mod error;
mod evaluate;
mod factor;
mod formula;
mod frame;
mod hint;
mod new_rows;
mod number;
mod read;
mod recipe;
mod summary;
mod table;

pub use centring::Centring;
pub use error::{FormulaError, FrameError, ReadError};
pub use formula::Formula;
pub use frame::Frame;
pub use hint::nearest_name;
pub use new_rows::NewRows;
pub use read::{DecimalMark, Notice, ReadOptions, Separator};
pub use summary::Summary;
pub use table::Table;
