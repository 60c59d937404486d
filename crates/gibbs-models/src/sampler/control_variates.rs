use crate::{LANES, Lanes};

/// Estimates from one state that hardly vary if the posterior is near its
/// [`NormalApproximation`](crate::NormalApproximation), and are right on average if it is not.
///
/// They rest on Stein's identity: E[g′ + g·(ln π)′] = 0 for any smooth g (Assaraf and Caffarel,
/// Phys. Rev. Lett. 83, 1999). Each list has one element for each parameter.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ControlVariates {
    /// x: the parameters less the approximation's means, over its sds.
    pub deviations: Vec<Lanes>,
    /// The approximation's correlations times the gradient of the log posterior in x: close to −x.
    pub scores: Vec<Lanes>,
    /// Any function of the state with the same expectation as x, such as x plus its score.
    pub means: Vec<Lanes>,
    /// The same for x², such as 1 + x·(x + score).
    pub squares: Vec<Lanes>,
}

impl ControlVariates {
    /// Zeros, for [`Sampler::control_variates`](crate::Sampler::control_variates) to fill in.
    pub fn new(parameter_count: usize) -> Self {
        let [deviations, scores, means, squares] =
            [(); 4].map(|()| vec![[0.0; LANES]; parameter_count]);
        Self { deviations, scores, means, squares }
    }

    pub(crate) fn lists(&self) -> [&[Lanes]; 4] {
        [&self.deviations, &self.scores, &self.means, &self.squares]
    }
}
