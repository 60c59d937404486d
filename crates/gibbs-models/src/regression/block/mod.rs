//! The block of coefficients: its normal law given the other block, its coupling, and its sds.

mod coupler;
mod normal_law;
mod sds;

pub(crate) use self::coupler::{BlockCoupler, BlockPair};
pub(crate) use self::normal_law::{NormalLaws, PrecisionRoot};
pub(crate) use self::sds::CoefficientSds;
