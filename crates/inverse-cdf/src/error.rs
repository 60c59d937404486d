/// Why a quantile function could not be set up or applied.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input slice and the output slice differ in length.
    #[error("an input has {input} elements but the output has {output}; give them one length")]
    LengthMismatch {
        /// Length of the input.
        input: usize,
        /// Length of the output.
        output: usize,
    },
    /// A gamma shape is zero, negative, infinite or NaN.
    #[error("the gamma shape is {0}; it must be positive and finite")]
    InvalidShape(f64),
}

pub(crate) fn check_lengths(inputs: &[&[f64]], output: &[f64]) -> Result<(), Error> {
    match inputs.iter().find(|input| input.len() != output.len()) {
        None => Ok(()),
        Some(input) => Err(Error::LengthMismatch { input: input.len(), output: output.len() }),
    }
}
