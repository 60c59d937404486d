//! Further places from which an independence move may propose, for a posterior with more than one mode.

use std::array::from_fn;
use std::cell::RefCell;

use gibbs_models::{LANES, Lanes};
use nalgebra::{DMatrix, DVector};

use super::Frame;
use crate::algebra::{ONE, ZERO, add, copy_lanes, squared_length};

thread_local! {
    /// A proposal has no working memory of its own.
    static MAPPED: RefCell<Vec<Lanes>> = const { RefCell::new(Vec::new()) };
}

/// A copy of the proposal's own law, in a frame within z. The own law has what the shares of all copies leave.
#[derive(Debug, Clone)]
pub(crate) struct Component {
    pub(crate) share: f64,
    pub(crate) frame: Frame,
    inverse: Frame,
    log_volume: f64,
}

impl Component {
    /// None if the root is singular.
    pub(crate) fn new(share: f64, centre: DVector<f64>, root: DMatrix<f64>) -> Option<Self> {
        let inverse = root.clone().try_inverse()?;
        let frame = Frame::new(centre, root);
        Some(Self {
            share,
            inverse: Frame::new(-(&inverse * &frame.centre), inverse),
            log_volume: frame.log_volume(),
            frame,
        })
    }
}

/// Picks a component in each lane, or the own law as the one after the last. What is left of the `uniforms` is uniform again.
pub(super) fn pick(components: &[Component], uniforms: &mut Lanes) -> [usize; LANES] {
    uniforms.each_mut().map(|uniform| {
        let mut rest = 1.0;
        for (index, Component { share, .. }) in components.iter().enumerate() {
            if *uniform < *share {
                *uniform = (*uniform / share).clamp(f64::EPSILON, 1.0 - f64::EPSILON);
                return index;
            }
            *uniform -= share;
            rest -= share;
        }
        *uniform = (*uniform / rest).clamp(f64::EPSILON, 1.0 - f64::EPSILON);
        components.len()
    })
}

/// Takes each lane of a draw from the own law into the component that it `picked`.
pub(super) fn place(components: &[Component], picked: [usize; LANES], position: &mut [Lanes]) {
    for (index, component) in components.iter().enumerate().filter(|it| picked.contains(&it.0)) {
        MAPPED.with_borrow_mut(|placed| {
            map(&component.frame, position, placed);
            copy_lanes(placed, picked.map(|it| it == index), position);
        });
    }
}

fn map(frame: &Frame, position: &[Lanes], out: &mut Vec<Lanes>) {
    out.resize(frame.dimension(), ZERO);
    frame.coordinates(&position[..frame.dimension()], out);
}

/// The log density of the whole mixture, if the own law has the log density `of_square` at a point of that squared length.
pub(super) fn log_density(
    components: &[Component],
    position: &[Lanes],
    of_square: impl Fn(f64) -> f64,
) -> Lanes {
    let size = components.first().map_or(0, |it| it.frame.dimension());
    let of_latents = squared_length(&position[size..]);
    let own = 1.0 - components.iter().map(|it| it.share).sum::<f64>();
    let mut top = squared_length(position).map(|it| of_square(it) + own.ln());
    let mut sum = ONE;
    for Component { share, inverse, log_volume, .. } in components {
        let of_framed = MAPPED.with_borrow_mut(|within| {
            map(inverse, position, within);
            squared_length(within)
        });
        let logs = add(of_framed, of_latents).map(|it| of_square(it) + share.ln() - log_volume);
        for lane in 0..LANES {
            let ratio = (-(logs[lane] - top[lane]).abs()).exp();
            sum[lane] =
                if logs[lane] > top[lane] { sum[lane] * ratio + 1.0 } else { sum[lane] + ratio };
            top[lane] = top[lane].max(logs[lane]);
        }
    }
    from_fn(|lane| top[lane] + sum[lane].ln())
}
