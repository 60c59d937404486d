//! The native part of the Python package. Only `bindings` knows of Python.
#![cfg_attr(
    not(feature = "bindings"),
    allow(dead_code, reason = "only the bindings call the rest")
)]

#[cfg(feature = "bindings")]
mod bindings;
mod options;
mod table;
