//! Independent draws from near the posterior.

use cud_drivers::Stream;
use gibbs_models::Sampler;
use inverse_cdf::gamma;
use ubmcqmc_estimator::{Driver, Error as RunError, MeetingTimes, Pilot, Plan, Scheme, from_fn};

use super::duration::{self, in_words};
use super::{AnySampler, Session, explain};
use crate::problem::Description;
use crate::{Error, ErrorKind, Setting};

/// The purpose of the stream that seeds these runs. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"draw");
const MOST_DISTANCE: f64 = 0.01;
/// The bound is itself an estimate, so this is the confidence with which it is stated.
const CONFIDENCE: f64 = 0.99;
const PAIRS: u64 = 1000;
const FIRST_PAIRS: u64 = 64;
const MOST_VALUES: u64 = 50_000_000;

pub(crate) struct Drawn {
    /// One draw after another.
    pub(crate) values: Vec<f64>,
    pub(crate) step: u64,
    pub(crate) distance_bound: f64,
}

/// Each draw is the end of a chain of its own. `main` is the plan of the fit, which lends its seed and patience.
pub(crate) fn draw(
    sampler: &AnySampler,
    description: &Description,
    main: &Plan,
    count: u64,
    session: &Session<'_>,
) -> Result<Drawn, Error> {
    let size = sampler.parameter_count();
    if count * size as u64 > MOST_VALUES {
        let most = MOST_VALUES / size as u64;
        return Err(ErrorKind::Specification.because(message!(
            "with {size} parameters, ",
            Setting::Draws,
            " can be at most {most}; ask for fewer"
        )));
    }
    run(sampler, main, count, session).map_err(|error| explain::run_error(&error, description))
}

fn run(
    sampler: &AnySampler,
    main: &Plan,
    count: u64,
    session: &Session<'_>,
) -> Result<Drawn, RunError> {
    let mut seeds = Stream::new(main.seed(), 0, 0, PURPOSE);
    let mut pilot = |pairs: u64, lag: u64| {
        let pilot = Pilot::new(seeds.bits())
            .pairs(pairs)
            .lag(lag)
            .max_meeting_time(main.max_meeting_time());
        session.runner.pilot(sampler, &pilot)
    };
    // The bound is tightest if nearly all pairs meet within one more lag.
    let lag = pilot(FIRST_PAIRS, 1)?.max().min(10_000);
    let seconds = duration::seconds(((count + 2 * PAIRS) * lag) as f64, sampler, session);
    if let Some(time) = seconds.filter(|&it| it > duration::LONG_SECONDS).map(in_words) {
        session.notes.note(format!("the draws will take about {time}"));
    }
    let times = pilot(PAIRS, lag)?;
    let step =
        (1..).find(|&step| distance_bound(&times, step) < MOST_DISTANCE).unwrap_or(times.max());
    let plan =
        Plan::builder().scheme(Scheme::Sequential).driver(Driver::Iid).points(1).burn_in(step);
    let plan = plan.bias_correction(false).replicates(count.max(2)).seed(seeds.bits()).build()?;
    let size = sampler.parameter_count();
    let ends = session.runner.estimate(sampler, &from_fn(size, |x, j| x[j]), &plan)?;
    let values = ends.replicates()[..count as usize].iter().flat_map(|end| end.values());
    Ok(Drawn { values: values.collect(), step, distance_bound: distance_bound(&times, step) })
}

/// The estimate counts rare pairs, so its upper confidence limit is that of a Poisson count. It is rounded up
/// to four decimals.
fn distance_bound(times: &MeetingTimes, step: u64) -> f64 {
    let pairs = times.pairs() as f64;
    (1e4 * gamma::quantile(times.distance_bound(step) * pairs + 1.0, CONFIDENCE) / pairs).ceil()
        / 1e4
}
