#![doc = include_str!("../README.md")]

mod across_ensemble;
mod along_time;
mod driver;
mod error;
mod harase_window;
mod liao;
mod order;
mod point_set;
mod rows;
mod stream;

pub use across_ensemble::AcrossEnsemble;
pub use along_time::AlongTime;
pub use driver::Driver;
pub use error::Error;
pub use point_set::PointSet;
pub use rows::Rows;
pub use stream::Stream;
