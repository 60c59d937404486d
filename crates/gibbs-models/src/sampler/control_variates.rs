use crate::{LANES, Lanes};

/// Control variates are estimates, made from one state, that have exactly the right expectation
/// under any posterior. They hardly vary if the posterior is near its
/// [`NormalApproximation`](crate::NormalApproximation).
///
/// They rest on Stein's identity: E[g′ + g·(ln π)′] = 0 for any smooth g (Assaraf and Caffarel,
/// Phys. Rev. Lett. 83, 1999). Each list has one element for each parameter.
///
/// For a parameter with a [`Transform`](crate::Transform), the deviation and the score are those of its
/// working scale. The mean and the square are those of the parameter itself, once it is
/// [standardized](crate::Transform::standardized).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ControlVariates {
    /// These are the standardized parameters x: each parameter less the approximation's mean,
    /// divided by its sd.
    pub deviations: Vec<Lanes>,
    /// These are the approximation's correlations times the gradient of the log posterior with
    /// respect to x. They are close to −x if the approximation is good.
    pub scores: Vec<Lanes>,
    /// These may be any function of the state with the same expectation as x, such as x plus its
    /// score.
    pub means: Vec<Lanes>,
    /// These may be any function of the state with the same expectation as x², such as 1 + x·(x +
    /// score).
    pub squares: Vec<Lanes>,
}

impl ControlVariates {
    /// Makes lists of zeros, for [`Sampler::control_variates`](crate::Sampler::control_variates) to
    /// fill in.
    pub fn new(parameter_count: usize) -> Self {
        let [deviations, scores, means, squares] =
            [(); 4].map(|()| vec![[0.0; LANES]; parameter_count]);
        Self { deviations, scores, means, squares }
    }

    pub(crate) fn lists(&self) -> [&[Lanes]; 4] {
        [&self.deviations, &self.scores, &self.means, &self.squares]
    }
}
