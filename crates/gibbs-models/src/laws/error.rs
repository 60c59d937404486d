/// Why a law cannot be formed, such as a parameter out of its range.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LawError(Box<str>);

impl LawError {
    /// Makes an error with this message, for a law of your own.
    pub fn new(message: impl ToString) -> Self {
        Self(message.to_string().into())
    }
}

/// `value`, if it `is_valid`.
pub(super) fn require(
    is_valid: bool,
    parameter: &str,
    value: f64,
    expected: &str,
) -> Result<f64, LawError> {
    if is_valid {
        Ok(value)
    } else {
        Err(LawError::new(format!("{parameter} is {value:?}; it must be {expected}")))
    }
}

pub(super) fn finite(parameter: &str, value: f64) -> Result<f64, LawError> {
    require(value.is_finite(), parameter, value, "finite")
}

pub(super) fn positive(parameter: &str, value: f64) -> Result<f64, LawError> {
    require(value > 0.0 && value.is_finite(), parameter, value, "positive and finite")
}

pub(super) fn moderate(parameter: &str, value: f64) -> Result<f64, LawError> {
    require((1e-100..=1e100).contains(&value), parameter, value, "from 1e-100 to 1e100")
}
