//! The native part of the R package. Only `bindings` knows of R.
#![cfg_attr(
    not(feature = "bindings"),
    allow(dead_code, reason = "only the bindings call the rest")
)]

#[cfg(feature = "bindings")]
mod bindings;
mod table;
