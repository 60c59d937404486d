/// One kind of move, and how often trial chains accepted it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MoveRate {
    /// Its name, in lower case.
    pub name: &'static str,
    /// The mean probability of acceptance.
    pub acceptance: f64,
}

impl MoveRate {
    /// Of the stream of those trials. The estimator numbers its own from 0.
    pub(crate) const PURPOSE: u32 = u32::from_be_bytes(*b"rate");
}
