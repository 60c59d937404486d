mod collapsed;
mod controls;
mod diagonalized;
mod gibbs;
mod spline;
mod variance_grid;
mod variance_law;
mod variance_prior;

pub use self::collapsed::CollapsedLinear;
pub use self::gibbs::Linear;
pub use self::variance_prior::VariancePrior;
