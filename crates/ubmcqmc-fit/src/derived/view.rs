use gibbs_models::{ControlVariates, LANES, Lanes, NormalApproximation, Sampler, SweepError};
use ubmcqmc_estimator::Draws;

pub(crate) const ZERO: Lanes = [0.0; LANES];

/// The parameters of one batch of chains.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) parameters: &'a [Lanes],
    /// These have the same expectations, and less noise.
    pub(crate) means: &'a [Lanes],
    /// None without control variates, or if those are marginal.
    pub(crate) scores: Option<&'a [Lanes]>,
}

impl<'a> From<&Draws<'a>> for View<'a> {
    fn from(draws: &Draws<'a>) -> Self {
        let scores = draws.control_variates().map(|controls| &controls.scores[..]);
        Self { parameters: draws.parameters(), means: draws.means(), scores }
    }
}

/// Holds the view of the state that it last looked at.
#[derive(Clone)]
pub(crate) struct Viewer {
    pub(crate) parameters: Vec<Lanes>,
    pub(crate) means: Vec<Lanes>,
    /// Given the rest of the state. Only a plain look fills them in.
    pub(crate) sds: Vec<Lanes>,
    /// Only a controlled look fills them in.
    pub(crate) controls: ControlVariates,
    has_scores: bool,
}

impl Viewer {
    pub(crate) fn new(size: usize) -> Self {
        let [parameters, means, sds] = [(); 3].map(|()| vec![ZERO; size]);
        Self { parameters, means, sds, controls: ControlVariates::new(size), has_scores: false }
    }

    /// The look is controlled if it is given the sampler's `approximation`.
    pub(crate) fn look<S: Sampler>(
        &mut self,
        sampler: &S,
        approximation: Option<&NormalApproximation>,
        state: &[Lanes],
        scratch: &mut S::Scratch,
    ) -> Result<(), SweepError> {
        self.has_scores = approximation.is_some_and(|it| it.marginal_scores().is_none());
        sampler.parameters(state, &mut self.parameters)?;
        let Some(normal) = approximation else {
            return sampler.conditional_moments(state, &mut self.means, &mut self.sds, scratch);
        };
        sampler.control_variates(state, &mut self.controls, scratch)?;
        for (j, (mean, standardized)) in self.means.iter_mut().zip(&self.controls.means).enumerate()
        {
            let [centre, slope] = sampler.transform(j).at(normal.means()[j]);
            *mean = standardized.map(|x| centre + slope * normal.sds()[j] * x);
        }
        Ok(())
    }

    pub(crate) fn view(&self) -> View<'_> {
        let scores = self.has_scores.then_some(&self.controls.scores[..]);
        View { parameters: &self.parameters, means: &self.means, scores }
    }
}
