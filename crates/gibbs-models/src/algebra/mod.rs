//! Linear algebra: what is done once for a model, and what is done in every sweep.

pub(crate) mod affine_map;
pub(crate) mod factorization;
pub(crate) mod kernels;
