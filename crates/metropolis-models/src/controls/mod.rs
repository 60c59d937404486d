//! Control variates: terms with the mean 0 that cancel most of a state's noise.
//!
//! By Stein's identity, div V + V·∇ln π has the mean 0 for any smooth field V. A constant field cancels
//! all that is linear in the gradient. Fields that depend on the position take on its curved part.

mod curved;
mod fields;
mod terms;

pub(crate) use self::fields::{Fields, MEAN_TERMS, TERMS, Weights};
pub(crate) use self::terms::{Controls, ControlsWork, Observed};
