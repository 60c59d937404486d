//! Draws that the trial runs keep: from the proposal, and from the posterior.

use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::bench::{Bench, unsound};
use crate::Error;
use crate::algebra::{mean, squared_length, zeros};
use crate::chain::{Frame, Point, Proposal, State, glide};

/// The numbers of steps that a Hamiltonian move may have.
pub(super) const STEPS: [usize; 11] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
/// Moves between two adjustments of the steps.
const ADJUSTED_AFTER: usize = 4;

/// Points in one frame, one to a column. Column i comes from lane i mod 8.
pub(super) struct Sample {
    pub(super) positions: DMatrix<f64>,
    /// Of the excess.
    pub(super) gradients: DMatrix<f64>,
    pub(super) excesses: Vec<f64>,
    latents: Latents,
}

/// The little that is kept of the coordinates outside the frame.
#[derive(Default)]
struct Latents {
    /// Of each batch.
    lengths: Vec<Lanes>,
    /// The position and the gradient in the last batch.
    last: [Vec<Lanes>; 2],
}

impl Sample {
    /// `size` is that of the frame.
    fn of(
        size: usize,
        batches: impl Iterator<Item = Result<Vec<Lanes>, Error>>,
    ) -> Result<Self, Error> {
        let (mut points, mut latents) = (Vec::new(), Latents::default());
        for batch in batches {
            let batch = batch?;
            let (point, excess) = (Point(&batch[..]), [Point(&batch[..]).excess()]);
            points.push([&point.position()[..size], &point.gradient()[..size], &excess].concat());
            latents.last = [point.position(), point.gradient()].map(|all| all[size..].to_vec());
            latents.lengths.push(squared_length(&latents.last[0]).map(f64::sqrt));
        }
        let count = LANES * points.len();
        let entry = |j: usize, i: usize| points[i / LANES][j][i % LANES];
        Ok(Self {
            positions: DMatrix::from_fn(size, count, entry),
            gradients: DMatrix::from_fn(size, count, |j, i| entry(size + j, i)),
            excesses: (0..count).map(|i| entry(2 * size, i)).collect(),
            latents,
        })
    }

    /// With the latent coordinates.
    pub(super) fn dimension(&self) -> usize {
        self.positions.nrows() + self.latents.last[0].len()
    }

    /// From `proposal`, or else from the standard normal law.
    pub(super) fn of_proposals(
        bench: &mut Bench<'_>,
        frame: &Frame,
        proposal: Option<&Proposal>,
        count: usize,
    ) -> Result<Self, Error> {
        let size = bench.dimension();
        let point = |_| {
            let row = bench.row(size + 1)?;
            let scores: Vec<Lanes> =
                row[..size].iter().map(|it| it.map(normal::quantile)).collect();
            let mut position = scores.clone();
            proposal
                .map_or(Ok(()), |it| it.draw(&scores, &row[size], &mut position))
                .map_err(unsound)?;
            bench.free_point(frame, |j, lane| position[j][lane])
        };
        Self::of(frame.dimension(), (0..count.div_ceil(LANES)).map(point))
    }

    pub(super) fn len(&self) -> usize {
        self.excesses.len()
    }

    fn squared_lengths(&self) -> impl Iterator<Item = f64> {
        self.positions.column_iter().map(|position| position.norm_squared())
    }

    /// The same points in the frame that is [moved](Frame::moved) by `mean` and the lower triangle `root`.
    pub(super) fn moved(mut self, mean: &DVector<f64>, root: &DMatrix<f64>) -> Self {
        let (slopes, before) =
            (&self.gradients - &self.positions, Vec::from_iter(self.squared_lengths()));
        self.positions.column_iter_mut().for_each(|mut position| position -= mean);
        root.solve_lower_triangular_mut(&mut self.positions);
        let changes =
            self.squared_lengths().zip(before).map(|(after, before)| 0.5 * (after - before));
        Self {
            excesses: changes.zip(&self.excesses).map(|(change, excess)| excess + change).collect(),
            gradients: root.transpose() * slopes + &self.positions,
            ..self
        }
    }

    /// The same in the frame that is moved by an orthogonal `rotation` alone.
    pub(super) fn rotated(self, rotation: &DMatrix<f64>) -> Self {
        let inverse = rotation.transpose();
        Self { positions: &inverse * self.positions, gradients: inverse * self.gradients, ..self }
    }

    /// Eight neighbouring points, one in each lane, without their latent coordinates.
    pub(super) fn batch(&self, index: usize) -> Vec<Lanes> {
        let (size, first) = (self.positions.nrows(), LANES * index);
        let lanes =
            |matrix: &DMatrix<f64>, j| std::array::from_fn(|lane| matrix[(j, first + lane)]);
        let mut point: Vec<Lanes> = [&self.positions, &self.gradients]
            .iter()
            .flat_map(|it| (0..size).map(|j| lanes(it, j)))
            .collect();
        point.push(std::array::from_fn(|lane| self.excesses[first + lane]));
        point
    }

    /// Eight chains at the last points.
    pub(super) fn last_state(&self) -> Vec<Lanes> {
        let (framed, [position, gradient]) =
            (self.batch(self.len() / LANES - 1), &self.latents.last);
        let point = Point(&framed[..]);
        state_at(
            &[point.position(), position, point.gradient(), gradient, &[point.excess()]].concat(),
        )
    }

    /// The log of the posterior's density over the proposal's at each point, up to a constant that is
    /// the same for all proposals with these warps.
    pub(super) fn log_weights(&self, proposal: &Proposal) -> Vec<f64> {
        let (centre, peak) = (zeros(self.positions.nrows()), proposal.log_peak());
        let of_batch = |index: usize| -> Lanes {
            let point = &self.batch(index)[..];
            // A proposal's density depends on the latent coordinates through their length alone.
            let position = [Point(point).position(), &[self.latents.lengths[index]]].concat();
            let gains = proposal.log_gain(&centre, &position);
            std::array::from_fn(|lane| Point(point).excess()[lane] - gains[lane] - peak)
        };
        (0..self.len() / LANES).flat_map(of_batch).collect()
    }
}

pub(super) fn state_at(point: &[Lanes]) -> Vec<Lanes> {
    let mut state = zeros(State::len(Point(point).position().len()));
    State(&mut state[..]).place(point);
    state
}

/// Eight chains that make Hamiltonian moves, with as many steps as keep most of them accepted.
pub(super) struct Explorers {
    pub(super) state: Vec<Lanes>,
    /// A place in [`STEPS`].
    pub(super) rung: usize,
    /// The steps rise while the mean chance of acceptance is below the first, and fall while it is above the second.
    pub(super) chances: [f64; 2],
}

impl Explorers {
    pub(super) const USUAL_CHANCES: [f64; 2] = [0.75, 0.92];
    /// Only short steps get into the narrow ends of a curved posterior.
    pub(super) const CAREFUL_CHANCES: [f64; 2] = [0.95, 0.99];

    pub(super) fn sample(
        &mut self,
        bench: &mut Bench<'_>,
        frame: &Frame,
        count: usize,
    ) -> Result<Sample, Error> {
        let mut chance = 0.0;
        let point = |made: usize| {
            let (row, target) = (bench.row(bench.dimension() + 2)?, bench.target(frame));
            let chances =
                glide(target, STEPS[self.rung], &mut self.state, &row, &mut bench.scratch);
            chance += mean(chances.map_err(unsound)?) / ADJUSTED_AFTER as f64;

            if made.is_multiple_of(ADJUSTED_AFTER) {
                self.rung = match std::mem::take(&mut chance) {
                    it if it < self.chances[0] => (self.rung + 1).min(STEPS.len() - 1),
                    it if it >= self.chances[1] => self.rung.saturating_sub(1),
                    _ => self.rung,
                };
            }
            Ok(State(&self.state[..]).current().0.to_vec())
        };
        Sample::of(frame.dimension(), (1..=count.div_ceil(LANES)).map(point))
    }
}
