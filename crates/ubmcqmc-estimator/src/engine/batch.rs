//! One batch of coupled pairs, with F_{k:m} accumulated as they move.

use std::ops::Range;

use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Lanes, Sampler};

use super::integrand::{Integrand, zeros};
use super::totals::ReplicateTotals;
use crate::{Diagnostics, Error, Plan};

/// What the batches of one block take turns to use.
pub(crate) struct Workspace<'a, S: Sampler, I: Integrand<S>> {
    sampler: &'a S,
    pub(crate) integrand: &'a I,
    plan: &'a Plan,
    /// The leaders' row for the next call.
    pub(crate) row: Vec<Lanes>,
    /// The block's sums: one for each lane, or one for them all.
    pub(crate) totals: Vec<ReplicateTotals>,
    /// For the followers' starts and all that the couplings draw.
    spare: Stream,
    scratch: S::Scratch,
    evaluated: I::Work,
    values: [Vec<Lanes>; 2],
}

impl<'a, S: Sampler, I: Integrand<S>> Workspace<'a, S, I> {
    pub(crate) fn new(
        sampler: &'a S,
        integrand: &'a I,
        plan: &'a Plan,
        replicates: usize,
        spare: Stream,
    ) -> Self {
        Self {
            sampler,
            integrand,
            plan,
            row: zeros(sampler.row_len()),
            totals: vec![
                ReplicateTotals::new(integrand.output_count(), integrand.tally_len());
                replicates
            ],
            spare,
            scratch: sampler.scratch(),
            evaluated: integrand.work(sampler),
            values: [(); 2].map(|()| zeros(integrand.output_count())),
        }
    }

    fn start(&mut self) -> Result<Vec<Lanes>, Error> {
        let mut state = zeros(self.sampler.state_len());
        self.sampler.start(
            &mut state,
            &self.row,
            &mut || self.spare.uniform(),
            &mut self.scratch,
        )?;
        Ok(state)
    }

    /// Writes the outputs to `slot`, and adds to the tally.
    fn evaluate(&mut self, state: &[Lanes], slot: usize, weights: &Lanes) -> Result<(), Error> {
        let (evaluated, out) = (&mut self.evaluated, &mut self.values[slot]);
        self.integrand.evaluate(self.sampler, state, &mut self.scratch, evaluated, out)?;
        self.integrand.tally(evaluated, weights, &mut self.totals);
        Ok(())
    }
}

/// After step t, `leader` is Xₜ and `follower` is Y at t − L, or at 0 until then.
pub(crate) struct Batch {
    leader: Vec<Lanes>,
    follower: Vec<Lanes>,
    /// The lanes from here on only pad the batch.
    used_lanes: usize,
    apart: [bool; LANES],
    meeting_times: [u64; LANES],
    window: Vec<Lanes>,
    correction: Vec<Lanes>,
}

impl Batch {
    /// Step 0: the leaders start from the workspace's row, the followers from an IID one.
    pub(crate) fn start<S: Sampler, I: Integrand<S>>(
        work: &mut Workspace<'_, S, I>,
        used_lanes: usize,
    ) -> Result<Self, Error> {
        let leader = work.start()?;
        let is_coupled = work.plan.bias_correction();
        let follower = if is_coupled {
            work.spare.fill(work.row.as_flattened_mut());
            work.start()?
        } else {
            Vec::new()
        };
        let mut batch = Self {
            leader,
            follower,
            used_lanes,
            apart: std::array::from_fn(|lane| is_coupled && lane < used_lanes),
            meeting_times: [0; LANES],
            window: zeros(work.integrand.output_count()),
            correction: zeros(work.integrand.output_count()),
        };
        batch.accumulate(work, 0)?;
        Ok(batch)
    }

    pub(crate) fn is_apart(&self) -> bool {
        self.apart.contains(&true)
    }

    pub(crate) fn used_lanes(&self) -> usize {
        self.used_lanes
    }

    pub(crate) fn advance<S: Sampler, I: Integrand<S>>(
        &mut self,
        work: &mut Workspace<'_, S, I>,
        step: u64,
    ) -> Result<(), Error> {
        // The leaders take the first steps alone, which puts them the lag ahead.
        let lag = work.plan.lag();
        let chains = if self.is_apart() && step > lag {
            Chains::coupled(&mut self.leader, &mut self.follower, self.apart)
        } else {
            Chains::single(&mut self.leader)
        };
        work.sampler.sweep(chains, &work.row, &mut || work.spare.uniform(), &mut work.scratch)?;
        if self.is_apart() && step >= lag {
            self.note_meetings(step)?;
            if self.is_apart() && step - lag + 1 >= work.plan.max_meeting_time() {
                return Err(Error::ChainsDidNotMeet { steps: work.plan.max_meeting_time() });
            }
        }
        self.accumulate(work, step)
    }

    fn note_meetings(&mut self, step: u64) -> Result<(), Error> {
        let (mut differs, mut is_broken) = ([false; LANES], [false; LANES]);
        for (x, y) in self.leader.iter().zip(&self.follower) {
            for lane in 0..LANES {
                differs[lane] |= x[lane] != y[lane];
                is_broken[lane] |= !(x[lane] - y[lane]).is_finite();
            }
        }
        for lane in 0..LANES {
            if self.apart[lane] && is_broken[lane] {
                return Err(Error::NotFinite);
            }
            if self.apart[lane] && !differs[lane] {
                (self.apart[lane], self.meeting_times[lane]) = (false, step);
            }
        }
        Ok(())
    }

    fn accumulate<S: Sampler, I: Integrand<S>>(
        &mut self,
        work: &mut Workspace<'_, S, I>,
        step: u64,
    ) -> Result<(), Error> {
        let plan = work.plan;
        let is_averaged = (plan.burn_in()..=plan.last_step()).contains(&step);
        let is_corrected = step >= plan.burn_in() + plan.lag() && self.is_apart();
        let is_empty = self.window.is_empty() && work.integrand.tally_len() == 0;
        if is_empty || !(is_averaged || is_corrected) {
            return Ok(());
        }
        let share = f64::from(is_averaged) / plan.steps() as f64;
        let weight = plan.correction_weight(step);
        let gap_weights = self.apart.map(|is_apart| f64::from(is_apart) * weight);
        let weights = std::array::from_fn(|lane| {
            f64::from(lane < self.used_lanes) * share + gap_weights[lane]
        });
        work.evaluate(&self.leader, 0, &weights)?;
        if is_averaged {
            let values = work.values[0].as_flattened();
            self.window
                .as_flattened_mut()
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value);
        }
        if is_corrected {
            work.evaluate(&self.follower, 1, &gap_weights.map(|weight| -weight))?;
            for (sums, (x, y)) in
                self.correction.iter_mut().zip(work.values[0].iter().zip(&work.values[1]))
            {
                for lane in (0..LANES).filter(|&lane| self.apart[lane]) {
                    sums[lane] += weight * (x[lane] - y[lane]);
                }
            }
        }
        Ok(())
    }

    /// The squared gaps of the pairs that are apart, summed, in whichever of `outputs` that is
    /// largest. It must follow a step at least the lag past the burn-in.
    pub(crate) fn largest_squared_gap<S: Sampler, I: Integrand<S>>(
        &self,
        work: &Workspace<'_, S, I>,
        outputs: Range<usize>,
    ) -> f64 {
        let squares = |(x, y): (&Lanes, &Lanes)| {
            (0..LANES)
                .filter(|&lane| self.apart[lane])
                .map(|lane| (x[lane] - y[lane]).powi(2))
                .sum()
        };
        let [leader, follower] = work.values.each_ref().map(|values| &values[outputs.clone()]);
        leader.iter().zip(follower).map(squares).fold(0.0, f64::max)
    }

    /// Moves the running sums into `totals`: one for each lane, or one for them all.
    pub(crate) fn flush(&mut self, totals: &mut [ReplicateTotals]) -> Result<(), Error> {
        for lane in 0..self.used_lanes {
            let totals = &mut totals[lane % totals.len()];
            let parts = self.window.iter().chain(&self.correction);
            for (sum, lanes) in totals.window.iter_mut().chain(&mut totals.correction).zip(parts) {
                if !lanes[lane].is_finite() {
                    return Err(Error::NotFinite);
                }
                sum.add(lanes[lane]);
            }
        }
        self.window.fill([0.0; LANES]);
        self.correction.fill([0.0; LANES]);
        Ok(())
    }

    pub(crate) fn add_diagnostics(&self, plan: &Plan, diagnostics: &mut Diagnostics) {
        for &time in &self.meeting_times[..self.used_lanes] {
            diagnostics.sweeps += plan.last_step().max(time) + time.saturating_sub(plan.lag());
            if plan.bias_correction() {
                diagnostics.meeting_times.record(time, 1);
            }
        }
    }
}
