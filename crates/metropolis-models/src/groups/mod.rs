//! Regressions with normal effects for the levels of groupings.
//!
//! Given the other parameters, the effects b of a linear model are normal, with a sparse precision A = L·Lᵀ and
//! the mean A⁻¹·r. They are integrated out, in `collapsed`. Under any other law, each row's log likelihood is
//! replaced by a fixed parabola, which gives such an A and r. Those serve only for the change of variables
//! b = L⁻ᵀ·(L⁻¹·r + z), in `latent`, so nothing is approximated. The z are then nearly standard normal, and
//! nearly independent of the other parameters, even where a group's sd is near 0.
//!
//! `quadrature` integrates one term's effects out instead, and `scan` is another sampler for the same posterior. `straightening`
//! changes the other coordinates too, if a term has few levels or a far slope.
//!
//! A density's coordinates are the regression's, then each term's sds and correlations, and then any z.

mod assembly;
mod choice;
mod cholesky;
mod collapsed;
mod conditional;
mod covariance;
mod covariances;
mod density;
mod far_slope;
mod following;
mod funnel;
mod incidence;
mod latent;
mod parabolas;
mod parameters;
mod pattern;
mod quadrature;
mod regression;
mod rungs;
mod sampler;
mod scales;
mod scan;
mod sd_scale;
mod settling;
mod stored;
mod straightening;
mod structure;
mod term;
#[cfg(test)]
mod tests;
mod unfactored;

pub use self::regression::GroupedRegression;
pub use self::sampler::GroupedSampler;
pub use self::scan::{GroupScan, ScanScratch};
pub use self::term::GroupTerm;
