/// The interpreter in whose words options are named.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are names")]
pub enum Language {
    Python,
    R,
}

impl Language {
    /// Its words for false and true.
    pub(crate) fn truths(self) -> [&'static str; 2] {
        match self {
            Self::Python => ["False", "True"],
            Self::R => ["FALSE", "TRUE"],
        }
    }
}
