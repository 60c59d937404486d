//! Looks for the second mode that a prior at odds with the data can make.
//!
//! One mode then follows the data, and the other the prior. Chains that are tuned to one can meet without ever seeing the
//! other, so nothing in a run would show it. Each is found by climbing a density that favours it, and then the true one.

use gibbs_models::{Lanes, ModelError, SpreadPrior};
use nalgebra::{DMatrix, DVector};

use crate::LogDensity;
use crate::algebra::{add, scaled, zeros};
use crate::arena::Arena;
use crate::chain::Frame;
use crate::regression::Penalty;
use crate::tuning::{Mode, laplace};

struct Search {
    /// The prior is made this many times as wide to find what the data say.
    widening: f64,
    /// It is made this many times as narrow to find what it says itself.
    narrowing: f64,
    /// A prior is at odds with the data if they lie this many of its scales from it.
    conflict: f64,
    /// No more coefficients than this are tried alone.
    most_alone: usize,
    /// The sampler crosses between modes that are within this many sds of each other.
    reach: f64,
    /// The sd of the window that cuts out a piece.
    window: f64,
}

const SEARCH: Search = Search {
    widening: 1e6,
    narrowing: 30.0,
    conflict: 3.0,
    most_alone: 8,
    reach: 6.0,
    window: 0.5,
};

/// Where the prior of a positive parameter would have its coordinate. It is infinite for a flat one.
pub(crate) struct Anchor {
    pub(crate) coordinate: usize,
    pub(crate) value: f64,
}

impl Anchor {
    pub(crate) fn of_spread(coordinate: usize, prior: SpreadPrior) -> Self {
        let (law, power) = prior.parts();
        Self { coordinate, value: law.typical().ln() / power }
    }
}

/// Returns the mode with nearly all the mass, unless that is the one which `start` leads to. The `penalty` is the
/// density's own.
pub(crate) fn highest_mode(
    density: &dyn LogDensity,
    start: &[f64],
    penalty: &Penalty,
    anchors: &[Anchor],
) -> Result<Option<Vec<f64>>, ModelError> {
    // A search that fails here fails again in the tuner, which reports it.
    let Some(first) = Mode::near(density, start) else { return Ok(None) };
    let climb = |added: Penalty, removed: Option<&Penalty>, from: &Frame| {
        laplace(&Tilted { density, added, removed }, from.centre.as_slice()).ok()
    };
    let free = climb(
        rows_of(penalty, 0..penalty.offsets.len(), SEARCH.widening.recip()),
        Some(penalty),
        &first.frame,
    );
    let free = free.unwrap_or_else(|| first.frame.clone());
    let pins = conflicts(penalty, &free)
        .into_iter()
        .map(|rows| rows_of(penalty, rows.into_iter(), SEARCH.narrowing));
    let pins = pins.chain(anchors.iter().filter_map(|it| pin_of(it, &first.frame)));
    let starts = pins.filter_map(|pin| climb(pin, None, &free)).chain([free.clone()]);
    let others = Vec::from_iter(starts.filter_map(|it| Mode::near(density, it.centre.as_slice())));

    let is_higher = |it: &&Mode| {
        it.log_mass > first.log_mass && it.is_apart_from(&first, SEARCH.reach, density)
    };
    let higher = others.iter().filter(is_higher).max_by(|a, b| a.log_mass.total_cmp(&b.log_mass));
    let main = higher.unwrap_or(&first);
    let matters =
        |it: &&Mode| it.matters_beside(main) && it.is_apart_from(main, SEARCH.reach, density);
    match others.iter().chain([&first]).find(matters) {
        Some(second) => {
            Err(ModelError::TwoModes { parameter: main.farthest_parameter(second, density) })
        }
        None => Ok(higher.map(|it| it.frame.centre.as_slice().to_vec())),
    }
}

/// The posterior near each of some `values` of one coordinate, which lie one apart. A window on that coordinate cuts each piece out,
/// and the windows add up to about a constant, so together the pieces are near the posterior however many modes it has.
pub(crate) fn pieces(
    density: &dyn LogDensity,
    start: &[f64],
    coordinate: usize,
    values: impl Iterator<Item = f64>,
) -> Vec<Mode> {
    let mut from = start.to_vec();
    let piece = |value: f64| {
        let added = pin(coordinate, value, SEARCH.window.recip());
        from[coordinate] = value;
        let found = Mode::near(&Tilted { density, added, removed: None }, &from)?;
        from.copy_from_slice(found.frame.centre.as_slice());
        Some(found)
    };
    values.filter_map(piece).collect()
}

/// Normal laws on some of the penalty's scores, each multiplied by `factor`.
fn rows_of(penalty: &Penalty, rows: impl Iterator<Item = usize>, factor: f64) -> Penalty {
    let rows = Vec::from_iter(rows);
    let offsets = rows.iter().map(|&row| factor * penalty.offsets[row]).collect();
    Penalty::of_scores(penalty.matrix.select_rows(&rows) * factor, offsets, Vec::new())
}

/// The sets of scores that might stay near 0 against the data, which have the normal law `free`.
fn conflicts(penalty: &Penalty, free: &Frame) -> Vec<Vec<usize>> {
    let width = penalty.matrix.ncols();
    let scores =
        &penalty.matrix * free.centre.rows(0, width) + DVector::from_column_slice(&penalty.offsets);
    let roots = &penalty.matrix * free.root.rows(0, width);
    let all = Vec::from_iter((0..scores.len()).filter(|&row| scores[row].abs() > SEARCH.conflict));
    // A t law is convex in its tails, but too gently to make a mode beside data that are sharper than it is.
    let is_weak = |row: &usize| {
        penalty.degrees.get(*row).is_some_and(|it| it.is_finite()) && roots.row(*row).norm() > 0.5
    };
    let mut alone = Vec::from_iter(all.iter().copied().filter(is_weak));
    alone.sort_by(|&a, &b| scores[b].abs().total_cmp(&scores[a].abs()));
    let mut sets = Vec::from_iter(alone.into_iter().take(SEARCH.most_alone).map(|row| vec![row]));
    sets.extend((!all.is_empty() && !sets.contains(&all)).then_some(all));
    sets
}

/// None if the anchor lies within the mode anyway.
fn pin_of(&Anchor { coordinate, value }: &Anchor, mode: &Frame) -> Option<Penalty> {
    let sd = mode.root.row(coordinate).norm();
    let is_outside =
        value.is_finite() && (value - mode.centre[coordinate]).abs() > SEARCH.conflict * sd;
    is_outside.then(|| pin(coordinate, value, SEARCH.narrowing / sd.min(1.0)))
}

/// A normal law on one coordinate, whose sd is the reciprocal of `factor`.
fn pin(coordinate: usize, value: f64, factor: f64) -> Penalty {
    let row = DMatrix::from_fn(1, coordinate + 1, |_, j| factor * f64::from(j == coordinate));
    Penalty::of_scores(row, vec![-factor * value], Vec::new())
}

/// A density times one prior, and over another.
struct Tilted<'a> {
    density: &'a dyn LogDensity,
    added: Penalty,
    removed: Option<&'a Penalty>,
}

impl LogDensity for Tilted<'_> {
    fn dimension(&self) -> usize {
        self.density.dimension()
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        let mut total = self.density.evaluate(points, gradients, work);
        let mut slopes = zeros(points.len());
        for (penalty, sign) in
            [(&self.added, 1.0)].into_iter().chain(self.removed.map(|it| (it, -1.0)))
        {
            let level = penalty.evaluate(points, &mut slopes, Arena::within(work, points.len()));
            total = add(total, scaled(level, sign));
            gradients
                .iter_mut()
                .zip(&slopes)
                .for_each(|(sum, it)| *sum = add(*sum, scaled(*it, sign)));
        }
        total
    }
}
