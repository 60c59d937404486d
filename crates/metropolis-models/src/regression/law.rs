/// The law of a response, given its linear predictor η. That predictor includes any offset.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Law {
    /// The response counts the successes in its trials, each of which has the log odds η.
    Logistic,
    /// The response counts the successes in its trials, each of which has the probability Φ(η).
    Probit,
    /// The response is a Poisson count with the mean exp(η).
    Poisson,
    /// The response is a count with the mean μ = exp(η) and the variance μ + αμ². The dispersion α is the
    /// last parameter, and has an exponential prior with the mean that is given here.
    NegativeBinomial(f64),
    /// The response is one of this many ordered categories, numbered from 0. It is at most k with the
    /// log odds cutₖ − η.
    ///
    /// The design's first column must be all ones, and the cut points take the place of its coefficient.
    /// So the parameters are the other coefficients and then the cut points. The prior covers both, and
    /// is restricted to cut points that are in order.
    Ordinal(usize),
}
