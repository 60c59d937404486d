#![doc = include_str!("../README.md")]

mod dense;
mod sparse;
#[cfg(test)]
mod tests;
mod tiles;

pub use dense::Rows;
pub use sparse::SparseColumns;
