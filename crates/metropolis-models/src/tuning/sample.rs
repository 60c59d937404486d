//! Draws that the trial runs keep: from the proposal, and from the posterior.

use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::bench::{Bench, unsound};
use crate::Error;
use crate::algebra::{mean, zeros};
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
}

impl Sample {
    fn of(points: &[Vec<Lanes>]) -> Self {
        let (size, count) = (points[0].len() / 2, LANES * points.len());
        let entry = |j: usize, i: usize| points[i / LANES][j][i % LANES];
        Self {
            positions: DMatrix::from_fn(size, count, entry),
            gradients: DMatrix::from_fn(size, count, |j, i| entry(size + j, i)),
            excesses: (0..count).map(|i| entry(2 * size, i)).collect(),
        }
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
            bench.point(frame, |j, lane| position[j][lane])
        };
        Ok(Self::of(&(0..count.div_ceil(LANES)).map(point).collect::<Result<Vec<_>, _>>()?))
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
            positions: self.positions,
        }
    }

    /// The same in the frame that is moved by an orthogonal `rotation` alone.
    pub(super) fn rotated(self, rotation: &DMatrix<f64>) -> Self {
        let inverse = rotation.transpose();
        Self { positions: &inverse * self.positions, gradients: inverse * self.gradients, ..self }
    }

    /// Eight neighbouring points, one in each lane.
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
        state_at(&self.batch(self.len() / LANES - 1))
    }

    /// The log of the posterior's density over the proposal's at each point, up to a constant that is
    /// the same for all proposals with these warps.
    pub(super) fn log_weights(&self, proposal: &Proposal) -> Vec<f64> {
        let (centre, peak) = (zeros(self.positions.nrows()), proposal.log_peak());
        let of_batch = |index: usize| -> Lanes {
            let point = &self.batch(index)[..];
            let gains = proposal.log_gain(&centre, Point(point).position());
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
}

impl Explorers {
    pub(super) fn sample(
        &mut self,
        bench: &mut Bench<'_>,
        frame: &Frame,
        count: usize,
    ) -> Result<Sample, Error> {
        let (mut points, mut chance) = (Vec::new(), 0.0);
        for made in 1..=count.div_ceil(LANES) {
            let (row, target) = (bench.row(bench.dimension() + 2)?, bench.target(frame));
            let chances =
                glide(target, STEPS[self.rung], &mut self.state, &row, &mut bench.scratch);
            chance += mean(chances.map_err(unsound)?) / ADJUSTED_AFTER as f64;
            points.push(State(&self.state[..]).current().0.to_vec());
            if made % ADJUSTED_AFTER == 0 {
                self.rung = match std::mem::take(&mut chance) {
                    ..0.75 => (self.rung + 1).min(STEPS.len() - 1),
                    0.92.. => self.rung.saturating_sub(1),
                    _ => self.rung,
                };
            }
        }
        Ok(Sample::of(&points))
    }
}
