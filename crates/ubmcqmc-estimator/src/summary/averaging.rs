/// Whether a summary comes from control variates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Averaging {
    Plain,
    Controlled,
}
