//! Looks over a density of which nothing is known, for a funnel and for further modes.
//!
//! Chains that start at one mode can meet without ever seeing another, so no run would show either. What a search does not find
//! may still be there.

use cud_drivers::Stream;
use gibbs_models::LANES;
use nalgebra::DVector;

use super::bench::Bench;
use super::climbers::{Climbers, Foothold};
use super::mode;
use super::neck::{Neck, Watch};
use super::peaks::Mode;
use crate::Error;
use crate::chain::Frame;

const PURPOSE: u32 = u32::from_be_bytes(*b"seek");
/// Climbs end after the first number of steps if all that they saw was log-concave, and otherwise after the second.
const STEPS: [usize; 2] = [2, 40];
/// The footholds of so many batches are compared with each other.
const COMPARED_BATCHES: usize = 4;
/// Peaks within this many sds of each other are one.
const SAME_PEAK: f64 = 1.0;
/// Where a search finds more modes than this, it has probably missed some too.
const MOST_MODES: usize = 4;
/// From each mode, Newton's method goes on with at most so many climbs.
const MOST_FINISHED: usize = 8;

/// A difference of log densities that is more than a climb leaves undone.
const HIGHER: f64 = 0.01;

/// The coordinates at which a climb ended, and the log density there.
type End = (DVector<f64>, f64);

/// Where to look, besides the first start.
pub(super) struct Search<'a> {
    pub(super) seed: u64,
    pub(super) given: &'a [Vec<f64>],
    pub(super) scattered: usize,
}

pub(super) struct Survey {
    /// The normal law at the main mode.
    pub(super) frame: Frame,
    /// All modes that matter, if there are several.
    pub(super) modes: Vec<Mode>,
    /// Whether nothing that was seen rules that out.
    pub(super) is_log_concave: bool,
}

impl Search<'_> {
    pub(super) fn survey(
        &self,
        bench: &mut Bench<'_>,
        start: DVector<f64>,
    ) -> Result<Survey, Error> {
        let (frame, neck) = climb(bench, start)?;
        mode::check_gradient(bench, &frame)?;
        match neck {
            Some(Neck { is_empty: false, .. }) => return Err(Error::Funnel),
            // There is no peak to compare another with.
            Some(_) => return Ok(Survey { frame, modes: Vec::new(), is_log_concave: false }),
            None => {}
        }
        let stream = &mut Stream::new(self.seed, 0, 0, PURPOSE);
        let ends = self.scatter(bench, &frame, stream)?;
        if ends.is_none() && self.given.is_empty() {
            return Ok(Survey { frame, modes: Vec::new(), is_log_concave: true });
        }
        let first = Mode::at(bench.density, frame).ok_or(Error::NotFiniteAtStart)?;
        let mut searched = vec![first.frame.centre.clone()];
        let mut peaks = Peaks(vec![first]);
        for start in self.given {
            let (frame, neck) = climb(bench, DVector::from_column_slice(start))?;
            neck.is_none().then(|| peaks.add(bench, frame));
        }
        let is_log_concave = ends.is_none() && peaks.0.len() == 1;
        peaks.add_near(bench, ends.unwrap_or_default())?;
        // A mode may be in sight of another, and not of the first.
        while let Some(frame) = peaks.next_besides(&searched) {
            if searched.len() > MOST_MODES + self.given.len() {
                break;
            }
            let ends = self.scatter(bench, &frame, stream)?;
            peaks.add_near(bench, ends.unwrap_or_default())?;
            searched.push(frame.centre);
        }
        if peaks.weighty().count() > MOST_MODES + self.given.len() {
            return Err(several_modes(peaks.weighty()));
        }
        let modes = Vec::from_iter(peaks.weighty().cloned());
        let frame = peaks.main().frame.clone();
        Ok(Survey {
            frame,
            modes: if modes.len() > 1 { modes } else { Vec::new() },
            is_log_concave,
        })
    }

    /// Where the climbs from around `frame` end, from the highest down. None if the density looks log-concave.
    fn scatter(
        &self,
        bench: &mut Bench<'_>,
        frame: &Frame,
        stream: &mut Stream,
    ) -> Result<Option<Vec<End>>, Error> {
        let peak = Foothold::at_centre(bench, frame)?;
        let batches = self.scattered.div_ceil(LANES);
        let (mut all, mut seen) = (Vec::new(), Vec::<Foothold>::new());
        let mut is_concave = true;
        for batch in 0..batches {
            let mut climbers =
                Climbers::scattered(bench, frame, peak.level, [batch, batches], stream)?;
            if batch % COMPARED_BATCHES == 0 {
                seen = vec![peak.clone()];
            }
            let mut fresh = climbers.footholds.to_vec();
            for _ in 0..STEPS[0] {
                fresh.extend(climbers.step(bench, frame)?);
            }
            for new in fresh.into_iter().filter(|it| it.level.is_finite()) {
                is_concave &= !new.rivals(&peak)
                    && !seen.iter().any(|old| old.undercuts(&new) || new.undercuts(old));
                seen.push(new);
            }
            all.push(climbers);
        }
        if is_concave {
            return Ok(None);
        }
        for climbers in &mut all {
            (STEPS[0]..STEPS[1]).try_for_each(|_| climbers.step(bench, frame).map(drop))?;
        }
        let mut ends = Vec::from_iter(all.into_iter().flat_map(|it| it.footholds));
        ends.retain(|it| it.level.is_finite());
        ends.sort_by(|a, b| b.level.total_cmp(&a.level));
        Ok(Some(
            ends.iter().map(|it| (&frame.centre + &frame.root * &it.position, it.level)).collect(),
        ))
    }
}

pub(super) fn several_modes<'a>(modes: impl Iterator<Item = &'a Mode>) -> Error {
    Error::SeveralModes { found: modes.map(|it| it.frame.centre.as_slice().to_vec()).collect() }
}

/// The normal law at the mode, or else at the mouth of the neck that the climb went down.
fn climb(bench: &mut Bench<'_>, start: DVector<f64>) -> Result<(Frame, Option<Neck>), Error> {
    let mut watch = Watch::default();
    let frame = mode::climb(bench, start, |frame, level| watch.see(frame, level))?;
    Ok((watch.neck.as_ref().map_or(frame, |it| it.mouth.clone()), watch.neck))
}

/// The distinct modes so far, which are at least one.
struct Peaks(Vec<Mode>);

impl Peaks {
    fn main(&self) -> &Mode {
        self.0
            .iter()
            .fold(&self.0[0], |best, it| if it.log_mass > best.log_mass { it } else { best })
    }

    fn weighty(&self) -> impl Iterator<Item = &Mode> {
        let main = self.main();
        self.0.iter().filter(move |it| it.matters_beside(main))
    }

    fn next_besides(&self, centres: &[DVector<f64>]) -> Option<Frame> {
        self.weighty().map(|it| &it.frame).find(|it| !centres.contains(&it.centre)).cloned()
    }

    /// A climb from a point of symmetry ends in a trough, so a higher peak takes the place of any on its side.
    fn add(&mut self, bench: &Bench<'_>, frame: Frame) {
        let Some(new) = Mode::at(bench.density, frame) else { return };
        let is_apart = |old: &Mode| old.is_apart_from(&new, SAME_PEAK, bench.density);
        if self.0.iter().all(|old| is_apart(old) || new.level > old.level + HIGHER) {
            self.0.retain(is_apart);
            self.0.push(new);
        }
    }

    /// Finishes the climbs that did not end on the side of a known mode.
    fn add_near(&mut self, bench: &mut Bench<'_>, ends: Vec<End>) -> Result<(), Error> {
        let mut finished = 0;
        for (end, level) in ends {
            let is_beyond =
                |it: &Mode| level > it.level + HIGHER || it.dips_towards(&end, bench.density);
            if finished < MOST_FINISHED && self.0.iter().all(is_beyond) {
                finished += 1;
                match climb(bench, end) {
                    Ok((frame, None)) if Foothold::at_centre(bench, &frame)?.is_level() => {
                        self.add(bench, frame)
                    }
                    Err(Error::Cancelled) => return Err(Error::Cancelled),
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
