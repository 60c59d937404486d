//! Low-discrepancy points in base 2, their randomizations, and measures of their uniformity.
//!
//! Coordinates are `u32` binary fractions: the value `v` stands for v / 2³². A [`shift`] turns
//! one into a uniform `f64` strictly inside (0, 1).
//!
//! ```
//! use qmc_sequences::{Sobol, shift};
//!
//! // The integral of xy over the unit square, from 1,024 digitally shifted points.
//! let sobol = Sobol::new(2)?;
//! let shifts = [0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344];
//! let (mut point, mut sum) = ([0; 2], 0.0);
//! for index in 0..1024 {
//!     sobol.point(index, &mut point)?;
//!     sum += shift::digital(point[0], shifts[0]) * shift::digital(point[1], shifts[1]);
//! }
//! assert!((sum / 1024.0 - 0.25).abs() < 1e-3);
//! # Ok::<(), qmc_sequences::Error>(())
//! ```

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
