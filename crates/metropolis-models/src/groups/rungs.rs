//! Measures the step that each level's quadrature needs.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;

use super::density::{Density, Form};
use super::quadrature::Quadrature;
use crate::LogDensity;
use crate::algebra::zeros;
use crate::arena::Arena;
use crate::chain::Frame;

/// The purpose of its stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"node");
const MOST_ROUNDS: usize = 6;
/// The rule that stands for the truth is so many rungs finer than the first guess, which is a quarter of its step.
const FINER: u8 = 13;
/// Of a level's logarithm, for each unit of its size.
const ROUNDING: f64 = 4e-15;

/// Narrows each level's step until a finer one changes nothing, at points up to `reach` sds from the centre of the `frame`.
pub(super) fn measure_rungs(density: &mut Density, frame: &Frame, reach: f64) {
    let points = far_points(density, frame, reach);
    let Form::Latent(latent) = &mut density.form else { return };
    let Some(mut quadrature) = latent.quadrature.clone() else { return };
    for level in 0..quadrature.levels() {
        quadrature.rungs[level] = quadrature
            .rung_for(latent.conditional.curvature[density.structure.pattern.diagonal(level)]);
    }
    let allowed = quadrature.allowed_error();
    let mut finer = quadrature.clone();
    finer.rungs.iter_mut().for_each(|it| *it = it.saturating_add(FINER));
    let exact = logs(density, finer, &points);
    for _ in 0..MOST_ROUNDS {
        let found = logs(density, quadrature.clone(), &points);
        let mut is_done = true;
        for (level, rung) in quadrature.rungs.iter_mut().enumerate() {
            let pairs = found
                .iter()
                .zip(&exact)
                .flat_map(|(found, exact)| found[level].into_iter().zip(exact[level]));
            let error = pairs
                .map(|(found, exact)| (found - exact).abs() - ROUNDING * exact.abs())
                .fold(0.0, f64::max);
            if error > allowed {
                // The logarithm of the error grows at least as fast as the reciprocal of the step.
                let factor = (error.ln() / allowed.ln()).max(0.25).sqrt();
                *rung = rung.saturating_add(Quadrature::rungs_to_narrow(factor).max(1));
                is_done = false;
            }
        }
        if is_done {
            break;
        }
    }
    set(density, quadrature);
}

fn set(density: &mut Density, quadrature: Quadrature) {
    if let Form::Latent(latent) = &mut density.form {
        latent.quadrature = Some(quadrature);
    }
}

/// At each batch of points, the logarithm of each level's integral.
fn logs(density: &mut Density, quadrature: Quadrature, points: &[Vec<Lanes>]) -> Vec<Vec<Lanes>> {
    set(density, quadrature);
    let work = &mut Vec::new();
    let at = |points: &Vec<Lanes>| {
        let mut arena = Arena::within(work, density.work_len + density.structure.size());
        let slopes = arena.zeros(density.structure.size());
        density.effects(points, slopes, &[], &mut arena).integrals.logs.to_vec()
    };
    points.iter().map(at).collect()
}

/// Normal draws, which are moved both ways along the sd of the intercepts, and along each of the likelihood's own variables.
fn far_points(density: &Density, frame: &Frame, reach: f64) -> Vec<Vec<Lanes>> {
    let structure = &density.structure;
    let first_of_terms = frame.dimension() - structure.parameter_count();
    let earlier = &structure.covariances[..structure.incidence.columns[0].term];
    let of_sd = first_of_terms + earlier.iter().map(|it| it.parameter_count()).sum::<usize>();
    let mut stream = Stream::new(0, 0, 0, PURPOSE);
    let batch = |coordinate: usize| {
        let direction = frame.root.row(coordinate).normalize();
        let along = |lane: usize| reach * (2.0 * lane as f64 / (LANES - 1) as f64 - 1.0);
        let entry = |j: usize| {
            from_fn(|lane| {
                normal::quantile(stream.uniform())
                    + direction.get(j).map_or(0.0, |it| it * along(lane))
            })
        };
        let position = Vec::from_iter((0..density.dimension()).map(entry));
        let mut points = zeros(position.len());
        frame.coordinates(&position, &mut points);
        points
    };
    [of_sd, of_sd].into_iter().chain((density.columns..first_of_terms).take(2)).map(batch).collect()
}
