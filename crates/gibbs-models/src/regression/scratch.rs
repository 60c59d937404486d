use crate::regression::block::BlockCoupler;
use crate::sampler::check_length;
use crate::{Chains, LANES, Lanes, Sampler, SweepError};

/// The working memory of [`Linear`](crate::Linear), [`Probit`](crate::Probit) or
/// [`Logistic`](crate::Logistic), from [`Sampler::scratch`].
#[derive(Debug, Clone)]
pub struct RegressionScratch {
    pub(crate) coupler: BlockCoupler,
    /// For the leaders and the followers. Each model lays its own out.
    pub(crate) work: [Vec<Lanes>; 2],
    /// Sized by the first call for control variates, which most runs of some models never make.
    pub(crate) control_work: Vec<Lanes>,
    parameter_count: usize,
}

impl RegressionScratch {
    pub(crate) fn new(parameter_count: usize, work_len: usize) -> Self {
        let work = [(); 2].map(|()| vec![[0.0; LANES]; work_len]);
        let coupler = BlockCoupler::new(parameter_count);
        Self { coupler, work, control_work: Vec::new(), parameter_count }
    }

    /// Checks every buffer of a call, so that nothing after it can index out of bounds.
    pub(crate) fn check(
        &self,
        sampler: &impl Sampler,
        work_len: usize,
        chains: &mut Chains<'_>,
        row: &[Lanes],
    ) -> Result<(), SweepError> {
        self.check_fit(sampler, work_len)?;
        chains.check_lengths(sampler, row)
    }

    /// The same for a call that reads a state and writes `outputs` for each parameter.
    pub(crate) fn check_reading(
        &self,
        sampler: &impl Sampler,
        work_len: usize,
        state: &[Lanes],
        outputs: &[&[Lanes]],
    ) -> Result<(), SweepError> {
        self.check_fit(sampler, work_len)?;
        check_length("state", sampler.state_len(), state.len())?;
        outputs.iter().try_for_each(|out| check_length("output", self.parameter_count, out.len()))
    }

    fn check_fit(&self, sampler: &impl Sampler, work_len: usize) -> Result<(), SweepError> {
        check_length("scratch", sampler.parameter_count(), self.parameter_count)?;
        check_length("scratch", work_len, self.work[0].len())
    }
}
