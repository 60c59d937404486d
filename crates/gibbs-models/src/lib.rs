//! Gibbs samplers as pure functions of uniforms, on batches of coupled chains.
//!
//! A [`Sampler`] moves [`LANES`] chains at once, one to a vector lane, and with them their coupled
//! followers. It draws by inversion, so that quasi-random uniforms can drive it. [`Linear`],
//! [`Probit`] and [`Logistic`] are Bayesian regressions under a normal or flat [`Prior`].
//!
//! ```
//! use gibbs_models::{Chains, Design, LANES, Prior, Probit, Sampler, Settings};
//!
//! let design = Design::from_rows(2, &[1., -2., 1., -1., 1., 0., 1., 1., 1., 2.])?;
//! let prior = Prior::independent(&[0.0; 2], &[2.5; 2])?;
//! let probit = Probit::new(design, &[0., 1., 0., 1., 1.], &prior, &Settings::default())?;
//!
//! let mut stream = cud_drivers::Stream::new(1, 0, 0, 0);
//! let mut state = vec![[0.0; LANES]; probit.state_len()];
//! let mut row = vec![[0.5; LANES]; probit.row_len()];
//! let mut scratch = probit.scratch();
//! probit.start(&mut state, &row, &mut || stream.uniform(), &mut scratch)?;
//! for _ in 0..100 {
//!     stream.fill(row.as_flattened_mut());
//!     probit.sweep(Chains::single(&mut state), &row, &mut || stream.uniform(), &mut scratch)?;
//! }
//! let mut coefficients = [[0.0; LANES]; 2];
//! probit.parameters(&state, &mut coefficients)?;
//! assert!(coefficients[1].iter().sum::<f64>() > 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod affine_map;
mod binary;
mod block_coupler;
mod boxed;
mod checker;
mod control_variates;
mod design;
mod error;
mod factorization;
mod gibbs;
mod identification;
mod kernels;
pub mod laws;
mod linear;
mod marginals;
mod mean_response;
mod normal_approximation;
mod normal_law;
mod polya_gamma_method;
mod polya_gamma_pieces;
mod prior;
mod sampler;
mod scratch;
mod settings;

pub use binary::{Logistic, Probit};
pub use checker::{Checker, Fault, FaultKind};
pub use control_variates::ControlVariates;
pub use coupling::Spare;
pub use design::Design;
pub use error::{ModelError, SweepError};
pub use gibbs::{Gibbs, GibbsBuilder, GibbsScratch, Scalar, State, Vector};
pub use linear::{Linear, VariancePrior};
pub use mean_response::{Link, MeanResponse};
pub use normal_approximation::NormalApproximation;
pub use polya_gamma_method::PolyaGammaMethod;
pub use prior::Prior;
pub use sampler::{Chains, LANES, Lanes, Sampler};
pub use scratch::RegressionScratch;
pub use settings::{CouplingMethod, Settings, Start};
