use std::fmt;

/// How the rows of a point set are made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Driver {
    /// Independent uniforms: ordinary Monte Carlo.
    Iid,
    /// The zero row and the whole period of one of Harase's Tausworthe generators, under a digital
    /// shift. The number of points is a power of two from 2⁸ to 2³².
    Harase,
    /// The first Sobol' points in random order, under a random shift (Liao, J. Comput. Graph.
    /// Stat. 7, 1998). Any number of points will do. Past 21,201 columns the coordinates are used
    /// again, in an independent order.
    Liao,
    /// The points of [`Harase`](Self::Harase), from the place in their period at which the scripts of Du and He start them.
    HaraseAsDuHe,
}

impl fmt::Display for Driver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Iid => "iid",
            Self::Harase => "harase",
            Self::Liao => "liao",
            Self::HaraseAsDuHe => "harase-as-du-he",
        })
    }
}
