//! Adds up blocks into replicates. Taking them in their own order is what makes the bits of a result
//! independent of how the work was shared out.

use gibbs_models::Sampler;

use crate::block::BlockResult;
use crate::integrand::Integrand;
use crate::pooling::RunningPool;
use crate::runner::Run;
use crate::sum::Totals;
use crate::{Diagnostics, Error, Estimate, Plan, Replicate};

pub(crate) struct Collector<'a, I> {
    integrand: &'a I,
    plan: &'a Plan,
    replicates: Vec<Replicate>,
    /// Of the replicate in hand.
    totals: Option<Totals>,
    tallied: RunningPool,
    diagnostics: Diagnostics,
    squared_gaps: Vec<Vec<f64>>,
}

impl<'a, I> Collector<'a, I> {
    pub(crate) fn new(integrand: &'a I, plan: &'a Plan) -> Self {
        Self {
            integrand,
            plan,
            replicates: Vec::new(),
            totals: None,
            tallied: RunningPool::default(),
            diagnostics: Diagnostics::new(plan),
            squared_gaps: Vec::new(),
        }
    }

    pub(crate) fn add<S: Sampler>(&mut self, block: BlockResult)
    where
        I: Integrand<S>,
    {
        for (replicate, part) in (block.first_replicate..).zip(block.totals) {
            if replicate > self.replicates.len() as u64 {
                self.close_replicate();
            }
            match &mut self.totals {
                Some(totals) => totals.merge(&part),
                None => self.totals = Some(part),
            }
        }
        self.diagnostics.merge(&block.diagnostics);
        self.squared_gaps.resize(block.squared_gaps.len(), Vec::new());
        for (sums, gaps) in self.squared_gaps.iter_mut().zip(&block.squared_gaps) {
            sums.resize(sums.len().max(gaps.len()), 0.0);
            sums.iter_mut().zip(gaps).for_each(|(sum, gap)| *sum += gap);
        }
    }

    pub(crate) fn finish<S: Sampler>(mut self) -> Result<Run, Error>
    where
        I: Integrand<S>,
    {
        self.close_replicate();
        Ok(Run {
            estimate: Estimate::new(
                self.replicates,
                self.integrand.output_count(),
                self.diagnostics,
            )?,
            tallied: self.tallied.finish().ok_or(Error::NotFinite)?,
            squared_gaps: self.squared_gaps,
        })
    }

    fn close_replicate<S: Sampler>(&mut self)
    where
        I: Integrand<S>,
    {
        let Some(mut totals) = self.totals.take() else { return };
        self.replicates.push(Replicate::new(&totals, self.plan));
        let chains = self.plan.chains_per_replicate() as f64;
        totals.tally.iter_mut().for_each(|sum| *sum /= chains);
        self.tallied.add(&self.integrand.finish_tally(&totals.tally));
    }
}
