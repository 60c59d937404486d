//! The bytes of a job and of a unit. Later releases must go on reading them.
//!
//! Format 2 of a job is format 1 followed by each parameter's warp. Format 3 has the number of warps before
//! them, and the transformed parameters after. A job is written in the oldest format that can hold it,
//! and every unit in format 1.
//!
//! A job is known by the checksum of these bytes, so it is also made here.

use gibbs_models::{Sampler, Transform, Warp};
use twox_hash::XxHash3_64;

use super::words::{Kind, Reader, Writer};
use super::{Job, JobError, Unit};
use crate::engine::collector::{ClosedGroups, OpenGroup, Part, Trace};
use crate::engine::totals::ReplicateTotals;
use crate::engine::units::Units;
use crate::results::compensated::CompensatedSum;
use crate::results::pooling::RunningPool;
use crate::summary::Scaling;
use crate::{Driver, Error, Plan, Replicate, Scheme, TestFunction};

const JOB: Kind = *b"ubmcjob\0";
const UNIT: Kind = *b"ubmcunit";
/// Each is stored as its place here.
const SCHEMES: [Scheme; 2] = [Scheme::Ensemble, Scheme::Sequential];
const DRIVERS: [Driver; 4] = [Driver::Iid, Driver::Harase, Driver::Liao, Driver::HaraseAsDuHe];
const TRANSFORMS: [Transform; 2] = [Transform::Exp, Transform::Tanh];
/// The code of a ramp, which its two numbers follow.
const RAMP: usize = 2;

impl Job {
    /// Cuts the run into units: one for each block, until there are over a thousand, and then into
    /// larger ones. There are under 200,000.
    ///
    /// # Errors
    /// It fails with [`Error::Sweep`], from a short run that finds where the posterior lies.
    pub fn new(
        sampler: &impl Sampler,
        function: &impl TestFunction,
        plan: &Plan,
    ) -> Result<Self, Error> {
        let job = Self {
            id: 0,
            numerical_version: Self::NUMERICAL_VERSION,
            tag: 0,
            plan: plan.clone(),
            units: Units::new(sampler, plan),
            row_len: sampler.row_len() as u64,
            outputs: function.output_count(),
            scaling: Scaling::new(sampler, plan)?,
        };
        Ok(job.with_tag(&[]))
    }

    /// Makes `tag`, such as the data or their hash, part of the job's identity. Its units are then
    /// refused by any job with another tag.
    #[must_use]
    pub fn with_tag(mut self, tag: &[u8]) -> Self {
        self.tag = XxHash3_64::oneshot(tag);
        Self { id: write_job(&self).checksum(), ..self }
    }

    /// Returns the job as bytes with a checksum. They hold all that a merge needs, but not the
    /// sampler or its data.
    pub fn to_bytes(&self) -> Vec<u8> {
        write_job(self).finish()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// It fails with [`JobError::Damaged`] and [`JobError::NewerFormat`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, JobError> {
        read_job(bytes)
    }

    /// Reads what [`Unit::to_bytes`] wrote.
    ///
    /// # Errors
    /// It fails with [`JobError::Damaged`], [`JobError::NewerFormat`] and [`JobError::OtherJob`].
    pub fn read_unit(&self, bytes: &[u8]) -> Result<Unit, JobError> {
        read_unit(self, bytes)
    }
}

impl Unit {
    /// Returns the unit as bytes with a checksum, for [`Job::read_unit`].
    pub fn to_bytes(&self) -> Vec<u8> {
        write_unit(self)
    }
}

fn code<T: PartialEq>(list: &[T], item: T) -> u64 {
    list.iter().position(|other| *other == item).unwrap_or(list.len()) as u64
}

fn write_plan(plan: &Plan, out: &mut Writer) {
    out.integers([code(&SCHEMES, plan.scheme()), code(&DRIVERS, plan.driver())]);
    out.integers([plan.points(), plan.replicates(), plan.burn_in(), plan.steps()]);
    out.integers([plan.lag(), plan.seed(), plan.max_meeting_time()]);
    out.integers(
        [plan.bias_correction(), plan.control_variates(), plan.drives_burn_in()].map(u64::from),
    );
}

fn read_plan(input: &mut Reader<'_>) -> Option<Plan> {
    let [scheme, driver, points, replicates, burn_in, steps, lag, seed, cap] =
        input.integers().ok()?;
    let [is_corrected, is_controlled, drives_burn_in] =
        input.integers().ok()?.map(|flag| flag == 1);
    let plan = Plan::builder()
        .scheme(*SCHEMES.get(scheme as usize)?)
        .driver(*DRIVERS.get(driver as usize)?);
    let plan = plan.points(points).replicates(replicates).burn_in(burn_in).steps(steps);
    let plan = plan.lag(lag).seed(seed).max_meeting_time(cap).bias_correction(is_corrected);
    plan.control_variates(is_controlled).drives_burn_in(drives_burn_in).build().ok()
}

/// In place of the 0 or 1 that tells whether there is a normal approximation. Its correlations are then followed by a flag for
/// each parameter.
const MARGINAL_SCORES: u64 = 2;

fn write_job(job: &Job) -> Writer {
    let Scaling { centres, scales, correlations, marginal_scores, warps, transformed } =
        &job.scaling;
    let version = if transformed.is_empty() { 1 + u64::from(!warps.is_empty()) } else { 3 };
    let mut out = Writer::new(JOB, version);
    out.integers([job.numerical_version, job.tag]);
    write_plan(&job.plan, &mut out);
    out.integers([job.units.blocks_per_unit, job.row_len, job.outputs as u64]);
    let approximation = if marginal_scores.is_some() {
        MARGINAL_SCORES
    } else {
        u64::from(!correlations.is_empty())
    };
    out.integers([centres.len() as u64, approximation]);
    out.reals(centres.iter().chain(scales).chain(correlations));
    marginal_scores.iter().flatten().for_each(|&it| out.integers([u64::from(it)]));
    if version == 3 {
        out.integers([warps.len() as u64, transformed.len() as u64]);
    }
    warps.iter().for_each(|warp| out.reals(&warp.parts()));
    for &(parameter, transform) in transformed {
        if let Transform::Ramp { scale, power } = transform {
            out.integers([parameter as u64, RAMP as u64]);
            out.reals(&[scale, power]);
        } else {
            out.integers([parameter as u64, code(&TRANSFORMS, transform)]);
        }
    }
    out
}

fn read_job(bytes: &[u8]) -> Result<Job, JobError> {
    let mut input = Reader::new(JOB, bytes)?;
    let [numerical_version, tag] = input.integers()?;
    let plan = read_plan(&mut input).ok_or(JobError::Damaged)?;
    let [
        blocks_per_unit @ 1..=0xffff_ffff_ffff,
        row_len,
        outputs @ ..=0xffff_ffff,
        size,
        approximation @ ..=MARGINAL_SCORES,
    ] = input.integers()?
    else {
        return Err(JobError::Damaged);
    };
    let scaling = read_scaling(size as usize, approximation, &mut input)?;
    let (units, id, outputs) =
        (Units::of(&plan, blocks_per_unit), input.checksum, outputs as usize);
    input.finish(Job { id, numerical_version, tag, plan, units, row_len, outputs, scaling })
}

fn read_scaling(
    size: usize,
    approximation: u64,
    input: &mut Reader<'_>,
) -> Result<Scaling, JobError> {
    let (centres, scales) = (input.reals(size)?, input.reals(size)?);
    let correlations =
        input.reals(if approximation > 0 { size.saturating_mul(size) } else { 0 })?;
    let read_flags = || -> Result<Vec<bool>, JobError> {
        (0..size).map(|_| input.integers().map(|[it]| it == 1)).collect()
    };
    let marginal_scores = (approximation == MARGINAL_SCORES).then(read_flags).transpose()?;
    let [warps, transformed] = match input.version {
        1 => [0, 0],
        2 => [size as u64, 0],
        _ => input.integers()?,
    };
    let warps = read_warps(warps as usize, input)?;
    let read_transform = |_| {
        let [parameter, transform] = input.integers()?.map(|it| it as usize);
        let transform = match transform {
            RAMP => input
                .reals(2)?
                .first_chunk()
                .map(|&[scale, power]| Transform::Ramp { scale, power }),
            code => TRANSFORMS.get(code).copied(),
        };
        transform.filter(|_| parameter < size).map(|it| (parameter, it)).ok_or(JobError::Damaged)
    };
    let transformed = (0..transformed).map(read_transform).collect::<Result<_, _>>()?;
    Ok(Scaling { centres, scales, correlations, marginal_scores, warps, transformed })
}

fn read_warps(count: usize, input: &mut Reader<'_>) -> Result<Vec<Warp>, JobError> {
    let parts = input.reals(count.saturating_mul(3))?;
    parts.as_chunks().0.iter().map(|&parts| Warp::new(parts).ok_or(JobError::Damaged)).collect()
}

fn write_unit(Unit { job, index, part }: &Unit) -> Vec<u8> {
    let mut out = Writer::new(UNIT, 1);
    let (Part::Slice(OpenGroup { trace, .. }) | Part::Whole(ClosedGroups { trace, .. })) = part;
    let times = trace.diagnostics.meeting_times();
    out.integers([*job, *index, trace.diagnostics.sweeps, times.histogram().count() as u64]);
    out.integers(times.histogram().flat_map(|(time, pairs)| [time, pairs]));
    match part {
        Part::Slice(sums) => {
            for ReplicateTotals { window, correction, tally } in &sums.totals {
                let sums =
                    window.iter().chain(correction).flat_map(|sum| [&sum.rounded, &sum.error]);
                out.reals(sums.chain(tally));
            }
        }
        Part::Whole(ClosedGroups { replicates, tallied, .. }) => {
            out.integers([replicates.len() as u64]);
            out.reals(replicates.iter().flat_map(|it| it.mcmc_part.iter().chain(&it.correction)));
            out.reals(tallied.sums.as_flattened());
        }
    }
    out.finish()
}

fn read_unit(job: &Job, bytes: &[u8]) -> Result<Unit, JobError> {
    let mut input = Reader::new(UNIT, bytes)?;
    let [id, index, sweeps, times] = input.integers()?;
    if id != job.id {
        return Err(JobError::OtherJob);
    }
    let mut trace = Trace::new(&job.plan);
    trace.diagnostics.sweeps = sweeps;
    for _ in 0..times {
        let [time, pairs] = input.integers()?;
        trace.diagnostics.meeting_times.record(time, pairs);
    }
    let (summarizer, outputs) = (job.summarizer(), 2 * job.scaling.len());
    let part = if job.units.are_slices() {
        let mut sums = || {
            let pairs = input.pairs(outputs)?.into_iter();
            Ok::<_, JobError>(
                pairs.map(|[rounded, error]| CompensatedSum { rounded, error }).collect(),
            )
        };
        let (window, correction) = (sums()?, sums()?);
        let tally = input.reals(summarizer.parts().iter().sum())?;
        Part::Slice(OpenGroup {
            totals: vec![ReplicateTotals { window, correction, tally }],
            trace,
        })
    } else {
        let [count @ 1..=crate::plan::MAX_REPLICATES] = input.integers()? else {
            return Err(JobError::Damaged);
        };
        let replicate = |_| {
            Ok(Replicate { mcmc_part: input.reals(outputs)?, correction: input.reals(outputs)? })
        };
        let replicates = (0..count).map(replicate).collect::<Result<_, JobError>>()?;
        let tallied =
            RunningPool { replicates: count as usize, sums: input.pairs(summarizer.pooled_len())? };
        Part::Whole(ClosedGroups { replicates, tallied, trace })
    };
    input.finish(Unit { job: id, index, part })
}
