//! Points far out along each sd and correlation, for the fit of the control variates.
//!
//! A sample has none, so terms that are fitted to it alone can grow wild there. A run that then meets one such point ends with many
//! times its planned error. So the fit also sees these, and each weighs more than its chance.

use std::array::from_fn;

use gibbs_models::{LANES, Transform};

use super::bench::Bench;
use super::sample::Sample;
use crate::Error;
use crate::chain::{Frame, Point, State};
use crate::controls::{Controls, Observed};
use crate::reporting::Reporting;

/// From the sample's last points, in sds.
const STEPS: [f64; 6] = [-6.0, -4.0, -2.5, 2.5, 4.0, 6.0];
/// A point weighs this share of the sample, times the root of its density over that of its origin.
const SHARE: f64 = 5e-3;

/// For each parameter, what it is at each point, and that point's weight.
pub(super) fn observe(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
    controls: &Controls,
    reporting: &Reporting,
) -> Result<Vec<Vec<(Observed, f64)>>, Error> {
    let state = sample.last_state();
    let origin = State(&state[..]).current();
    let rows = &reporting.basis * &frame.root;
    let bounded =
        rows.row_iter().zip(&reporting.transforms).filter(|it| *it.1 != Transform::Identity);
    let mut observed = vec![Vec::new(); frame.dimension()];
    for direction in bounded.map(|(row, _)| row.normalize()) {
        for step in STEPS {
            let along = |j: usize| direction.get(j).map_or(0.0, |it| step * it);
            let point = bench.free_point(frame, |j, lane| origin.position()[j][lane] + along(j))?;
            let [there, here] = [Point(&point[..]).log_density(), origin.log_density()];
            let weights: [f64; LANES] =
                from_fn(|lane| SHARE * (0.5 * (there[lane] - here[lane])).exp().min(1.0));
            for (all, lanes) in observed.iter_mut().zip(controls.observe(&point)) {
                let is_finite =
                    |it: &Observed| it.terms.iter().chain(&it.targets).all(|it| it.is_finite());
                all.extend(
                    lanes
                        .into_iter()
                        .zip(weights)
                        .filter(|(it, weight)| *weight > 0.0 && is_finite(it)),
                );
            }
        }
    }
    Ok(observed)
}
