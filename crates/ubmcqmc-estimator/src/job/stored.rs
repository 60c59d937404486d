//! Format 1 of a job and of a unit. Later releases must go on reading it.

use super::words::{Kind, Reader, Writer};
use super::{Job, JobError, Unit};
use crate::collector::{Collected, Part, Sums, Trace};
use crate::pooling::RunningPool;
use crate::sum::{Sum, Totals};
use crate::summary::Scaling;
use crate::units::Units;
use crate::{Driver, Plan, Replicate, Scheme};

const JOB: Kind = *b"ubmcjob\0";
const UNIT: Kind = *b"ubmcunit";
/// Each is stored as its place here.
const SCHEMES: [Scheme; 2] = [Scheme::Ensemble, Scheme::Sequential];
const DRIVERS: [Driver; 3] = [Driver::Iid, Driver::Harase, Driver::Liao];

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

pub(super) fn write_job(job: &Job) -> Writer {
    let (mut out, Scaling { centres, scales, correlations }) = (Writer::new(JOB), &job.scaling);
    out.integers([job.numerical_version, job.tag]);
    write_plan(&job.plan, &mut out);
    out.integers([job.units.blocks_per_unit, job.row_len, job.outputs as u64]);
    out.integers([centres.len() as u64, u64::from(!correlations.is_empty())]);
    out.reals(centres.iter().chain(scales).chain(correlations));
    out
}

pub(super) fn read_job(bytes: &[u8]) -> Result<Job, JobError> {
    let mut input = Reader::new(JOB, bytes)?;
    let [numerical_version, tag] = input.integers()?;
    let plan = read_plan(&mut input).ok_or(JobError::Damaged)?;
    let [
        blocks_per_unit @ 1..=0xffff_ffff_ffff,
        row_len,
        outputs @ ..=0xffff_ffff,
        size,
        has_correlations,
    ] = input.integers()?
    else {
        return Err(JobError::Damaged);
    };
    let size = size as usize;
    let scaling = Scaling {
        centres: input.reals(size)?,
        scales: input.reals(size)?,
        correlations: input.reals(if has_correlations == 1 {
            size.saturating_mul(size)
        } else {
            0
        })?,
    };
    let (units, id, outputs) =
        (Units::of(&plan, blocks_per_unit), input.checksum, outputs as usize);
    input.finish(Job { id, numerical_version, tag, plan, units, row_len, outputs, scaling })
}

pub(super) fn write_unit(Unit { job, index, part }: &Unit) -> Vec<u8> {
    let mut out = Writer::new(UNIT);
    let (Part::Slice(Sums { trace, .. }) | Part::Whole(Collected { trace, .. })) = part;
    let times = trace.diagnostics.meeting_times();
    out.integers([*job, *index, trace.diagnostics.sweeps, times.histogram().count() as u64]);
    out.integers(times.histogram().flat_map(|(time, pairs)| [time, pairs]));
    match part {
        Part::Slice(sums) => {
            for Totals { window, correction, tally } in &sums.totals {
                let sums =
                    window.iter().chain(correction).flat_map(|sum| [&sum.rounded, &sum.error]);
                out.reals(sums.chain(tally));
            }
        }
        Part::Whole(Collected { replicates, tallied, .. }) => {
            out.integers([replicates.len() as u64]);
            out.reals(replicates.iter().flat_map(|it| it.mcmc_part.iter().chain(&it.correction)));
            out.reals(tallied.sums.as_flattened());
        }
    }
    out.finish()
}

pub(super) fn read_unit(job: &Job, bytes: &[u8]) -> Result<Unit, JobError> {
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
    let (summand, outputs) = (job.summand(), 2 * job.scaling.len());
    let part = if job.units.are_slices() {
        let mut sums = || {
            let pairs = input.pairs(outputs)?.into_iter();
            Ok::<_, JobError>(pairs.map(|[rounded, error]| Sum { rounded, error }).collect())
        };
        let (window, correction) = (sums()?, sums()?);
        let tally = input.reals(summand.parts().iter().sum())?;
        Part::Slice(Sums { totals: vec![Totals { window, correction, tally }], trace })
    } else {
        let [count @ 1..=crate::plan::MAX_REPLICATES] = input.integers()? else {
            return Err(JobError::Damaged);
        };
        let replicate = |_| {
            Ok(Replicate { mcmc_part: input.reals(outputs)?, correction: input.reals(outputs)? })
        };
        let replicates = (0..count).map(replicate).collect::<Result<_, JobError>>()?;
        let tallied =
            RunningPool { replicates: count as usize, sums: input.pairs(summand.pooled_len())? };
        Part::Whole(Collected { replicates, tallied, trace })
    };
    input.finish(Unit { job: id, index, part })
}
