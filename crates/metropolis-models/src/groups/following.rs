//! Fits the latent effects to a posterior in which an intercept is integrated out.
//!
//! That intercept's sd flattens the likelihood of all else, so the other effects grow with it. Parabolas do not know that. The slopes
//! of the log density in z do: they show how far the mean of z is from 0, and its sd from 1.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::Lanes;
use nalgebra::{DMatrix, DVector};

use super::density::{Density, Form};
use crate::LogDensity;
use crate::algebra::{ONE, ZERO, mean, scaled, times, zeros};
use crate::arena::Arena;
use crate::chain::Frame;

/// The purpose of its stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"mean");

/// No z is made wider or narrower by more than this factor.
const MOST_WIDENING: f64 = 3.0;

/// Corrects the pulls and the widths by what is measured at the centre of the `frame`, and one sd along each of its axes.
pub(super) fn follow(density: &mut Density, frame: &Frame) -> Option<()> {
    let size = frame.dimension();
    let mut stream = Stream::new(0, 0, 0, PURPOSE);
    let mut opposite_signs = || {
        let signs: [f64; 4] = from_fn(|_| (stream.uniform() - 0.5).signum());
        from_fn(|lane| [1.0, -1.0][lane % 2] * signs[lane / 2])
    };
    let scores: Vec<Lanes> = (0..density.latent_count()).map(|_| opposite_signs()).collect();
    let Form::Latent(latent) = &density.form else { return None };
    let work = &mut Vec::new();
    let mut slopes_at = |coordinates: &DVector<f64>| {
        let points =
            Vec::from_iter(coordinates.iter().map(|&it| [it; _]).chain(scores.iter().copied()));
        let mut gradients = zeros(points.len());
        density.evaluate(&points, &mut gradients, work);
        gradients.split_off(size)
    };
    let variance = |(slopes, scores): (&Lanes, &Lanes)| {
        let curvature = -mean(times(*slopes, *scores));
        curvature.clamp(MOST_WIDENING.powi(-2), MOST_WIDENING.powi(2)).recip()
    };
    let variances = Vec::from_iter(slopes_at(&frame.centre).iter().zip(&scores).map(variance));
    let work = &mut Vec::new();
    let mut pull_at = |coordinates: DVector<f64>| {
        let mut pulls = vec![ZERO; latent.integrated_count()];
        pulls.extend(
            slopes_at(&coordinates).iter().zip(&variances).map(|(slope, it)| scaled(*slope, *it)),
        );
        let of_terms =
            Vec::from_iter(coordinates.iter().skip(density.order.own).map(|&it| [it; _]));
        let arena = &mut Arena::within(work, density.work_len);
        density
            .structure
            .factor(&latent.conditional.curvature, &of_terms, ONE, arena)
            .factor
            .multiply(&mut pulls);
        DVector::from_iterator(pulls.len(), pulls.into_iter().map(mean))
    };
    let along = frame
        .root
        .column_iter()
        .map(|axis| 0.5 * (pull_at(&frame.centre + axis) - pull_at(&frame.centre - axis)));
    let slopes =
        DMatrix::from_columns(&Vec::from_iter(along)) * frame.root.clone().try_inverse()?;
    let constants = pull_at(frame.centre.clone()) - &slopes * &frame.centre;
    (slopes.sum() + constants.sum()).is_finite().then_some(())?;
    let Form::Latent(latent) = &mut density.form else { return None };
    latent.conditional.correct(&slopes, &constants);
    latent.stretch.widths = variances.into_iter().map(f64::sqrt).collect();
    Some(())
}
