/// A probability law on vectors of real numbers.
pub trait Law {
    /// Returns the length of a value.
    fn dimension(&self) -> usize;

    /// Returns the number of uniforms that one draw takes.
    fn uniform_count(&self) -> usize {
        self.dimension()
    }

    /// Turns `uniforms` into a draw. It must depend on nothing else that is random.
    fn draw(&self, uniforms: &[f64], value: &mut [f64]);

    /// Returns the log density at `value`. A term may be left out only if both coupled laws share
    /// it.
    fn log_density(&self, value: &[f64]) -> f64;
}

/// A multivariate normal law.
pub trait NormalLaw: Law {
    /// Writes the mean.
    fn mean(&self, out: &mut [f64]);

    /// Multiplies a deviation from the mean by a square root of the precision matrix.
    fn whiten(&self, deviation: &mut [f64]);
}

/// Laws that can say how far apart they are.
pub trait Distance {
    /// Returns the gap to `other` in standard deviations, such as the Mahalanobis distance of the
    /// means. It is 0 for equal laws. A rough value can slow the meeting, but changes no marginal
    /// law.
    fn distance(&self, other: &Self) -> f64;
}

/// Laws on the real line with one parameter, for long vectors of independent coordinates.
pub trait Family {
    /// Writes one draw for each parameter and uniform. The three slices have one length.
    fn draw(&self, parameters: &[f64], uniforms: &[f64], values: &mut [f64]);

    /// Returns the log density at `value`, less any term that does not involve `parameter`.
    fn log_density(&self, parameter: f64, value: f64) -> f64;
}
