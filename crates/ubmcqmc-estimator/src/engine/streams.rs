//! The purposes of this crate's random streams.

pub(crate) const SPARE: u32 = 0;
pub(crate) const PILOT_SEED: u32 = 1;
pub(crate) const CENTRING: u32 = 2;
pub(crate) const PROBE_SEED: u32 = 3;
