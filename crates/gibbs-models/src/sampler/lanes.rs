/// The number of chains in a batch. It is the same on every machine, so that results are too.
pub const LANES: usize = 8;

/// One quantity in each chain of a batch. A state or a row is a slice of these.
pub type Lanes = [f64; LANES];
