//! What every sampler is to the estimator.

mod control_variates;
mod coupling_method;
mod forwarding;
mod interface;
mod lanes;
mod normal_approximation;
mod transform;
mod warp;

pub use self::control_variates::ControlVariates;
pub use self::coupling_method::CouplingMethod;
pub(crate) use self::forwarding::forward_sampler;
pub use self::interface::{Chains, Sampler};
pub(crate) use self::interface::{check_length, draws_as_moments};
pub use self::lanes::{LANES, Lanes};
pub use self::normal_approximation::NormalApproximation;
pub use self::transform::Transform;
pub use self::warp::Warp;
