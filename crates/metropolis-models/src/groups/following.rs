//! Lets the mean of the latent effects follow the sds too.
//!
//! Once an intercept is integrated out, its sd flattens the likelihood of all else, so the other effects grow with it. Parabolas do not
//! know that. The slopes of the log density in z do: they are how far the mean of z is from 0.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::Lanes;
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::density::{Density, Form};
use crate::LogDensity;
use crate::algebra::{ONE, ZERO, mean, zeros};
use crate::arena::Arena;
use crate::chain::Frame;

/// The purpose of its stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"mean");

/// Corrects the pulls by what is measured one sd from the centre of the `frame`, along each of its axes.
pub(super) fn follow(density: &mut Density, frame: &Frame) -> Option<()> {
    let size = frame.dimension();
    let mut stream = Stream::new(0, 0, 0, PURPOSE);
    let mut opposite_scores = || {
        let scores: [f64; 4] = from_fn(|_| normal::quantile(stream.uniform()));
        from_fn(|lane| [1.0, -1.0][lane % 2] * scores[lane / 2])
    };
    let scores: Vec<Lanes> = (0..density.latent_count()).map(|_| opposite_scores()).collect();
    let work = &mut Vec::new();
    let mut pull_at = |coordinates: DVector<f64>| {
        let points =
            Vec::from_iter(coordinates.iter().map(|&it| [it; _]).chain(scores.iter().copied()));
        let mut gradients = zeros(points.len());
        density.evaluate(&points, &mut gradients, work);
        let Form::Latent(latent) = &density.form else { return None };
        let mut pulls = vec![ZERO; latent.integrated_count()];
        pulls.extend(&gradients[size..]);
        let of_terms = &points[density.order.own..size];
        let arena = &mut Arena::within(work, density.work_len);
        density
            .structure
            .factor(&latent.conditional.curvature, of_terms, ONE, arena)
            .factor
            .multiply(&mut pulls);
        Some(DVector::from_iterator(pulls.len(), pulls.into_iter().map(mean)))
    };
    let mut along = Vec::new();
    for axis in frame.root.column_iter() {
        along.push(0.5 * (pull_at(&frame.centre + axis)? - pull_at(&frame.centre - axis)?));
    }
    let slopes = DMatrix::from_columns(&along) * frame.root.clone().try_inverse()?;
    let constants = pull_at(frame.centre.clone())? - &slopes * &frame.centre;
    let Form::Latent(latent) = &mut density.form else { return None };
    (slopes.sum() + constants.sum())
        .is_finite()
        .then(|| latent.conditional.correct(&slopes, &constants))
}
