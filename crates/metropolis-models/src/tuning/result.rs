use std::f64::consts::FRAC_PI_2;

use gibbs_models::Warp;
use nalgebra::{DMatrix, DVector};

use crate::Error;
use crate::chain::{Component, Frame, LocalMoves, Moves, ScoreMap};
use crate::controls::{Fields, TERMS, Weights};

/// The first of the stored numbers. Another layout, or other moves, must take another.
const LAYOUT: f64 = 1.0;
/// The same, with an unusual share of independence moves after the first eight numbers.
const LAYOUT_WITH_SHARE: f64 = 2.0;
/// That share is always there, and the counts of maps and of components follow it. Their own numbers come next.
const LAYOUT_WITH_MAPS: f64 = 3.0;

/// What trial runs found out about a density: a normal law near it, and the moves that suit it.
#[derive(Debug, Clone)]
pub struct Tuning {
    pub(crate) frame: Frame,
    pub(crate) moves: Moves,
    /// None if control variates are not safe.
    pub(crate) fields: Option<Fields>,
    pub(crate) controlled_variance: f64,
    pub(crate) relaxation_time: f64,
}

impl Tuning {
    /// Returns the tuning as finite numbers, which every later release can read back. Trial runs can
    /// end differently on another kind of processor, so work that is shared out should store these.
    pub fn to_numbers(&self) -> Vec<f64> {
        let Self { frame, moves, fields, controlled_variance, relaxation_time } = self;
        let (angle, steps) = moves.local.map_or((0.0, 0), |it| (it.angle, it.steps));
        let [size, warps, steps] =
            [frame.dimension(), moves.warps.len(), steps].map(|it| it as f64);
        let share = moves.local.map_or(LocalMoves::USUAL_SHARE, |it| it.independent_share);
        let layout = match share {
            _ if !(frame.maps.is_empty() && moves.components.is_empty()) => LAYOUT_WITH_MAPS,
            LocalMoves::USUAL_SHARE => LAYOUT,
            _ => LAYOUT_WITH_SHARE,
        };
        let mut numbers = vec![
            layout,
            size,
            warps,
            moves.degrees,
            angle,
            steps,
            *controlled_variance,
            *relaxation_time,
        ];
        numbers.extend((layout != LAYOUT).then_some(share));
        if layout == LAYOUT_WITH_MAPS {
            numbers.extend([frame.maps.len(), moves.components.len()].map(|it| it as f64));
        }
        numbers.extend(frame.maps.iter().flat_map(|it| it.0));
        for Component { share, frame, .. } in &moves.components {
            numbers.extend([share].into_iter().chain(&frame.centre).chain(&frame.root));
        }
        numbers.extend(frame.centre.iter().chain(&frame.root));
        numbers.extend(moves.warps.iter().flat_map(|warp| warp.parts()));
        if let Some(Fields { spread, weights, warps, quadratic }) = fields {
            numbers.extend(weights.iter().flat_map(|it| [it.mean, it.square]).flatten());
            numbers.extend(warps.iter().flat_map(|warp| warp.parts()));
            numbers.extend(spread.iter().chain(quadratic));
        }
        numbers
    }

    /// Reads what [`to_numbers`](Self::to_numbers) gave.
    ///
    /// # Errors
    /// It fails with [`Error::InvalidTuning`].
    pub fn from_numbers(numbers: &[f64]) -> Result<Self, Error> {
        Self::read(numbers).ok_or(Error::InvalidTuning)
    }

    fn read(numbers: &[f64]) -> Option<Self> {
        let (&head, mut rest) = numbers.split_first_chunk()?;
        let [layout, size, warps, degrees, angle, steps, controlled_variance, relaxation_time] =
            head;
        let independent_share =
            if layout == LAYOUT { LocalMoves::USUAL_SHARE } else { *rest.split_off_first()? };
        let [maps, components] = if layout == LAYOUT_WITH_MAPS {
            *rest.split_off(..2)?.first_chunk()?
        } else {
            [0.0; 2]
        };
        let is_sound = [LAYOUT, LAYOUT_WITH_SHARE, LAYOUT_WITH_MAPS].contains(&layout)
            && (0.0..=size).contains(&maps)
            && (0.0..=1.0).contains(&independent_share)
            && numbers.iter().all(|number| number.is_finite())
            && (1.0..=numbers.len() as f64).contains(&size)
            && (0.0..=size).contains(&warps)
            && degrees > 2.0
            && (steps == 0.0
                || ((1.0..=1e4).contains(&steps) && angle > 0.0 && angle <= FRAC_PI_2));
        let (size, rest) = (is_sound.then_some(size as usize)?, &mut rest);
        let maps = (0..maps as usize).map(|_| read_map(rest)).collect::<Option<_>>()?;
        let components: Vec<_> =
            (0..components as usize).map(|_| read_component(rest, size)).collect::<Option<_>>()?;
        let has_room = components.iter().map(|it| it.share).sum::<f64>() < 1.0;
        (has_room && (components.is_empty() || warps == 0.0)).then_some(())?;
        let mut frame = Frame::new(
            DVector::from_column_slice(rest.split_off(..size)?),
            read_matrix(rest, size, size)?,
        );
        frame.maps = maps;
        let local =
            (steps > 0.0).then_some(LocalMoves { angle, steps: steps as usize, independent_share });
        let moves = Moves { degrees, warps: read_warps(rest, warps as usize)?, components, local };
        let fields = if rest.is_empty() { None } else { Some(read_fields(rest, size)?) };
        rest.is_empty().then_some(Self {
            frame,
            moves,
            fields,
            controlled_variance,
            relaxation_time,
        })
    }
}

fn read_fields(rest: &mut &[f64], size: usize) -> Option<Fields> {
    let (lists, _) = rest.split_off(..2 * TERMS * size)?.as_chunks();
    Some(Fields {
        weights: lists
            .as_chunks()
            .0
            .iter()
            .map(|&[mean, square]| Weights { mean, square })
            .collect(),
        warps: read_warps(rest, size)?,
        spread: read_matrix(rest, size, size)?,
        quadratic: read_matrix(
            rest,
            size,
            if rest.is_empty() { 0 } else { size * (size + 1) / 2 },
        )?,
    })
}

fn read_matrix(rest: &mut &[f64], rows: usize, columns: usize) -> Option<DMatrix<f64>> {
    Some(DMatrix::from_column_slice(rows, columns, rest.split_off(..rows.checked_mul(columns)?)?))
}

fn read_warps(rest: &mut &[f64], count: usize) -> Option<Vec<Warp>> {
    rest.split_off(..3 * count)?.as_chunks().0.iter().copied().map(Warp::new).collect()
}

fn read_map(rest: &mut &[f64]) -> Option<ScoreMap> {
    let coefficients;
    (coefficients, *rest) = rest.split_first_chunk()?;
    ScoreMap::new(*coefficients)
}

fn read_component(rest: &mut &[f64], size: usize) -> Option<Component> {
    let share = *rest.split_off_first().filter(|it| **it > 0.0)?;
    let centre = DVector::from_column_slice(rest.split_off(..size)?);
    Component::new(share, centre, read_matrix(rest, size, size)?)
}
