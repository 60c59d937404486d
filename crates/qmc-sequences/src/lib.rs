#![doc = include_str!("../README.md")]

mod discrepancy;
mod error;
mod harase;
pub mod shift;
mod sobol;
mod t_value;
mod tausworthe;

pub use discrepancy::l2_star_discrepancy;
pub use error::Error;
pub use sobol::Sobol;
pub use tausworthe::{Tausworthe, TauswortheValues};
