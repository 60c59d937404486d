use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::bench::{Bench, Shape};
use super::peaks::{Mode, has_trough, masses};
use super::sample::{Explorers, Sample, state_at};
use super::survey::{Search, Survey, several_modes};
use super::{Tuning, choice, curvedness, fields, matching, mode, skew};
use crate::chain::{Component, Frame, Moves};
use crate::reporting::{Coordinatewise, Curve};
use crate::{Error, LogDensity};

/// Normal draws that show how near the posterior is to a frame, and whether it has walls.
const FIRST_LOOK: usize = 64;
/// A posterior needs no trial chains if the variance of its excess is below the first, and the mean
/// square of that excess's gradient is below the second.
const NEARLY_NORMAL: [f64; 2] = [0.01, 5e-4];
/// The degrees of freedom for each dimension at which a t law's own excess varies little.
const DEGREES_PER_DIMENSION: f64 = 100.0;
/// Any pieces get this share of the independence moves, and their laws are made so many times as wide.
const PIECES_SHARE: f64 = 0.75;
const PIECES_WIDENING: f64 = 1.25;
const SCATTERED_STARTS: usize = 32;
const MOST_SCATTERED_STARTS: usize = 1 << 16;
const LEAST_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 16;

/// What is known of a density beforehand.
#[derive(Default)]
pub(crate) struct Hints {
    /// So many of its last coordinates lie outside the frame. Even if they are 0, it is that of a hierarchical model.
    pub(crate) latents: Option<usize>,
    /// With one, the coordinates that set the spread of others are mapped to normal scores.
    pub(crate) curve: Option<Arc<dyn Curve>>,
    /// If one normal law cannot cover it, some that do together.
    pub(crate) pieces: Vec<Mode>,
}

/// A tuner finds a normal law near a posterior, and the moves that suit it, from short trial runs.
///
/// Its random numbers are independent of those of any estimate with the same seed, so it biases
/// nothing. It runs on the calling thread, and takes from a few hundred gradients to some tens of
/// thousands.
#[must_use]
pub struct Tuner<'a> {
    seed: u64,
    start: Option<Vec<f64>>,
    other_starts: Vec<Vec<f64>>,
    scattered_starts: usize,
    callback: Box<dyn Fn() -> ControlFlow<()> + Send + Sync + 'a>,
}

impl<'a> Tuner<'a> {
    /// Makes a tuner with this seed.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            start: None,
            other_starts: Vec::new(),
            scattered_starts: SCATTERED_STARTS,
            callback: Box::new(|| ControlFlow::Continue(())),
        }
    }

    /// Sets the point from which the mode is sought. The default is the density's own
    /// [starting point](LogDensity::starting_point).
    pub fn start(self, start: &[f64]) -> Self {
        Self { start: Some(start.to_vec()), ..self }
    }

    /// Adds a point from which [`tune`](Self::tune) seeks a further mode. Give one near each mode that you expect.
    pub fn other_start(mut self, start: &[f64]) -> Self {
        self.other_starts.push(start.to_vec());
        self
    }

    /// Sets the number of random points around each mode from which [`tune`](Self::tune) seeks further ones, up to 65,536. The default is 32.
    /// With 0 and no [other start](Self::other_start), it takes the density to have one mode and no funnel.
    pub fn scattered_starts(self, count: usize) -> Self {
        Self { scattered_starts: count.min(MOST_SCATTERED_STARTS), ..self }
    }

    /// Calls `callback` before each step of a trial. [`ControlFlow::Break`] ends the tuning with
    /// [`Error::Cancelled`].
    pub fn on_step(self, callback: impl Fn() -> ControlFlow<()> + Send + Sync + 'a) -> Self {
        Self { callback: Box::new(callback), ..self }
    }

    /// Runs the trials, after a search for further modes. If it finds a few, the sampler jumps between them. That search is
    /// evidence and not proof: chains can meet without ever seeing a mode that it missed.
    ///
    /// # Errors
    /// It fails if the gradient does not match the density, if the posterior has a [funnel](Error::Funnel) or
    /// [too many modes](Error::SeveralModes), or if no move suits it.
    pub fn tune(&self, density: &impl LogDensity) -> Result<Tuning, Error> {
        if self.scattered_starts == 0 && self.other_starts.is_empty() {
            return self.tune_hierarchy(density, Hints::default());
        }
        let start = self.first_start(density, density.dimension())?;
        let mut bench = Bench::new(density, 0, self.seed, &self.callback);
        let search =
            Search { seed: self.seed, given: &self.other_starts, scattered: self.scattered_starts };
        let Survey { frame, modes, is_log_concave } = search.survey(&mut bench, start)?;
        bench.has_trough = !modes.is_empty();
        bench.shape = if is_log_concave { Shape::LooksConcave } else { Shape::NotConcave };
        tune(&mut bench, frame, &modes).map_err(|error| match error {
            Error::ChainsDoNotMeet if !modes.is_empty() => several_modes(modes.iter()),
            other => other,
        })
    }

    pub(crate) fn tune_hierarchy(
        &self,
        density: &dyn LogDensity,
        Hints { latents, curve, pieces }: Hints,
    ) -> Result<Tuning, Error> {
        let start = self.first_start(density, density.dimension() - latents.unwrap_or(0))?;
        let mut bench = Bench::new(density, latents.unwrap_or(0), self.seed, &self.callback);
        bench.has_funnels = latents.is_some();
        bench.has_trough = has_trough(&pieces);
        bench.curve = curve;
        let frame = mode::climb(&mut bench, start, |_, _| ControlFlow::Continue(()))?;
        mode::check_gradient(&mut bench, &frame)?;
        tune(&mut bench, frame, &pieces)
    }

    /// Checks that every start has `size` coordinates.
    fn first_start(&self, density: &dyn LogDensity, size: usize) -> Result<DVector<f64>, Error> {
        let start = self.start.as_deref().or(density.starting_point());
        let start = start.map_or_else(|| vec![0.0; size], <[f64]>::to_vec);
        if size == 0 || self.other_starts.iter().chain([&start]).any(|it| it.len() != size) {
            return Err(Error::LengthMismatch("start"));
        }
        Ok(DVector::from_vec(start))
    }
}

fn tune(bench: &mut Bench<'_>, at_mode: Frame, pieces: &[Mode]) -> Result<Tuning, Error> {
    let look = Sample::of_proposals(bench, &at_mode, None, FIRST_LOOK)?;
    if pieces.is_empty()
        && bench.shape < Shape::NotConcave
        && let Some(tuning) = nearly_normal(bench, &at_mode, look)?
    {
        return Ok(tuning);
    }
    let mut explorers = Explorers {
        state: state_at(&bench.point(&at_mode, |_, _| 0.0)?),
        rung: 0,
        chances: Explorers::USUAL_CHANCES,
    };
    let (mut frame, mut sample, mut is_smooth) =
        match_moments(bench, at_mode.clone(), &mut explorers)?;
    if pieces.is_empty() && curvedness::is_curved(bench, &frame, &sample)? {
        bench.shape = Shape::Curved;
        bench.curve = Coordinatewise::of(bench.density);
        explorers.chances = Explorers::CAREFUL_CHANCES;
        (frame, sample, is_smooth) = match_moments(bench, frame, &mut explorers)?;
        curvedness::refuse_funnel(bench, &at_mode, &frame, &sample)?;
    }
    let first_mapped =
        bench.curve.as_ref().filter(|_| pieces.is_empty()).map(|it| it.linear_count());
    if let Some(mapped) = first_mapped.and_then(|it| matching::with_maps(&frame, &sample, it)) {
        explorers.state = state_at(&bench.point(&mapped, |_, _| 0.0)?);
        (frame, sample, is_smooth) = match_moments(bench, mapped, &mut explorers)?;
    }
    // Warps and control variates would be fitted to one mode, and be far off in another.
    let is_smooth = is_smooth && pieces.is_empty();
    let (rotation, skewed) = skew::directions(&sample);
    let (frame, sample) =
        (frame.moved(&DVector::zeros(frame.dimension()), &rotation), sample.rotated(&rotation));
    let independent = Moves {
        degrees: f64::INFINITY,
        warps: skew::proposal_warps(&sample, if is_smooth { skewed } else { 0 }),
        components: components(&frame, pieces).ok_or(Error::InvalidTuning)?,
        local: None,
    };
    let (moves, relaxation_time) =
        choice::choose(bench, &frame, &sample, independent, is_smooth, explorers.rung)?;
    let fields = if is_smooth { fields::fit(bench, &frame, &sample)? } else { None };
    Ok(Tuning {
        fields,
        frame,
        moves,
        controlled_variance: matching::controlled_variance(&sample),
        relaxation_time,
    })
}

/// A piece is proposed as often as the root of its mass, so that no chain stays long in a light one.
fn components(frame: &Frame, pieces: &[Mode]) -> Option<Vec<Component>> {
    let weights = Vec::from_iter(masses(pieces).into_iter().map(f64::sqrt));
    let total: f64 = weights.iter().sum();
    let component = |(piece, weight): (&Mode, f64)| {
        let inverse = frame.root.clone().try_inverse()?;
        Component::new(
            PIECES_SHARE * weight / total,
            &inverse * (&piece.frame.centre - &frame.centre),
            PIECES_WIDENING * inverse * &piece.frame.root,
        )
    };
    pieces.iter().zip(weights.clone()).filter(|it| it.1 > 0.0).map(component).collect()
}

/// Here the proposals are as good as draws from the posterior.
fn nearly_normal(bench: &Bench<'_>, frame: &Frame, look: Sample) -> Result<Option<Tuning>, Error> {
    let size = frame.dimension();
    let (identity, mean) = (DMatrix::identity(size, size), look.gradients.column_mean());
    let look = look.moved(&mean, &identity);
    let variance = DVector::from_column_slice(&look.excesses).variance();
    let controlled_variance = matching::controlled_variance(&look);
    if !(variance < NEARLY_NORMAL[0] && controlled_variance < NEARLY_NORMAL[1]) {
        return Ok(None);
    }
    let frame = frame.moved(&mean, &identity);
    Ok(Some(Tuning {
        fields: Some(fields::of_normal(bench, &frame, &look)?),
        frame,
        moves: Moves {
            degrees: DEGREES_PER_DIMENSION * bench.dimension() as f64,
            warps: Vec::new(),
            components: Vec::new(),
            local: None,
        },
        controlled_variance,
        relaxation_time: 1.0,
    }))
}

/// The mode is a poor centre for a skewed posterior, so the frame takes the moments of ever larger
/// samples until it settles. Also returns the last sample, and whether the posterior is smooth.
fn match_moments(
    bench: &mut Bench<'_>,
    mut frame: Frame,
    explorers: &mut Explorers,
) -> Result<(Frame, Sample, bool), Error> {
    let size = frame.dimension();
    let (mut count, mut is_smooth) = ((8 * size).max(128), true);
    explorers.sample(bench, &frame, 32)?;
    for round in 1..=MOST_ROUNDS {
        is_smooth &= matching::is_smooth(&Sample::of_proposals(bench, &frame, None, FIRST_LOOK)?);
        let sample = explorers.sample(bench, &frame, count)?;
        let (mean, root) = matching::moments(&sample, is_smooth);
        let sample = sample.moved(&mean, &root);
        (frame, explorers.state) = (frame.moved(&mean, &root), sample.last_state());

        // This is about a hundredth of the states that the default tolerance will take.
        let worthwhile = (2e4 * matching::controlled_variance(&sample)) as usize;
        let wanted = worthwhile.clamp(16 * size, 64 * size + 1024);
        let has_spread = root.diagonal().max() > 1.5;
        let is_settled = !has_spread && root.diagonal().min() > 0.6 && 2 * count >= wanted;
        if round >= LEAST_ROUNDS && (is_settled || (round == MOST_ROUNDS && !has_spread)) {
            return Ok((frame, sample, is_smooth));
        }
        count = wanted.clamp(count, 4 * count);
    }
    Err(Error::KeepsSpreading)
}

impl fmt::Debug for Tuner<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Tuner").field("seed", &self.seed).finish_non_exhaustive()
    }
}
