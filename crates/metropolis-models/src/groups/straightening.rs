//! Finds the coordinates that make a hard posterior nearly normal, and tells whether they are worth their cost.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes, ModelError};
use nalgebra::{DMatrix, Dyn, SymmetricEigen};

use super::covariances::{places, shapes};
use super::density::{Density, Effects};
use super::far_slope::FarSlope;
use super::following::follow;
use super::funnel::{Funnel, entries};
use super::pattern::Pattern;
use super::settling::{climb, settle};
use crate::LogDensity;
use crate::algebra::{ZERO, zeros};
use crate::arena::Arena;
use crate::chain::Frame;
use crate::tuning::{Mode, has_trough, laplace};

struct Limits {
    /// Of a funnel.
    most_directions: usize,
    /// A term with more levels holds its sds too firmly to make one.
    most_levels: usize,
    /// Of the coefficients' variance in any direction, this share is left when all sds are 0.
    least_own_share: f64,
    /// Of their precision. It keeps what the rows give them finite.
    most_prior_share: f64,
    /// A funnel matters if the logarithm of its width has this sd. The second number holds with quadrature, under which the
    /// coefficients' means follow the sd too.
    least_widening: [f64; 2],
}

const LIMITS: Limits = Limits {
    most_directions: 12,
    most_levels: 2000,
    least_own_share: 1e-3,
    most_prior_share: 0.9,
    least_widening: [0.2, 0.1],
};

/// None if the plain coordinates serve as well.
pub(super) fn straightened(plain: &Density) -> Result<Option<Density>, ModelError> {
    let covariances = &plain.structure.covariances;
    let has_far_slope = covariances.iter().any(|it| it.far_slope.is_some());
    let mut resettled = None;
    if has_far_slope {
        let density = resettled.insert(plain.clone());
        density.start.truncate(density.order.own);
        for covariance in &mut density.structure.covariances {
            covariance.use_far_slope();
            density.start.extend(covariance.start(0.5));
        }
        climb(density);
        for (covariance, own, _) in places(&density.structure.covariances) {
            let pieces = covariance.pieces(density, &density.start, density.order.own + own.start);
            if let Some(heaviest) = pieces.iter().max_by(|a, b| a.log_mass.total_cmp(&b.log_mass)) {
                density.start = heaviest.frame.centre.as_slice().to_vec();
            }
        }
        settle(density, false)?;
        pieces(density)?;
    }
    let density = resettled.as_ref().unwrap_or(plain);
    let Ok(mut frame) = laplace(density, &density.start) else { return Ok(None) };
    let is_following = density.quadrature().is_some() && density.latent_count() > 0;
    if is_following {
        let density = resettled.get_or_insert_with(|| plain.clone());
        let Some(()) = follow(density, &frame) else { return Ok(None) };
        frame = laplace(density, &density.start).unwrap_or(frame);
    }
    let density = resettled.as_ref().unwrap_or(plain);
    let Some(funnel) = fit(density, &frame) else { return Ok(None) };
    let least = LIMITS.least_widening[usize::from(density.quadrature().is_some())];
    let is_worthwhile =
        resettled.is_some() || density.has_partials() || widening(density, &funnel, &frame) > least;
    Ok(is_worthwhile.then(|| resettled.unwrap_or_else(|| plain.clone()).with_funnel(funnel)))
}

/// Pieces that cover the posterior along a far slope, if that may hardly vary between the levels.
///
/// # Errors
/// A proposal can cover the two modes of one term, but not their combinations with another's.
pub(super) fn pieces(density: &Density) -> Result<Vec<Mode>, ModelError> {
    let mut chosen = Vec::new();
    for (covariance, own, _) in places(&density.structure.covariances) {
        let Some(far) = covariance.scales.far_slope else { continue };
        let pieces = covariance.pieces(density, &density.start, density.order.own + own.start);
        if has_trough(&pieces) && has_trough(&chosen) {
            return Err(ModelError::TwoModes {
                parameter: density.order.linear + own.start + far.column,
            });
        } else if FarSlope::may_vanish(&pieces) && !has_trough(&chosen) {
            chosen = pieces;
        }
    }
    Ok(chosen)
}

/// At the centre of the `frame`.
fn fit(density: &Density, frame: &Frame) -> Option<Funnel> {
    let linear = density.order.linear;
    let covariances = &density.structure.covariances;
    // These steps are a root of the coefficients' covariance given all else.
    let inverse = frame.root.clone().try_inverse()?.columns(0, linear).into_owned();
    let whitening = inverse.qr().unpack_r();
    let steps = whitening.clone().try_inverse()?;
    let centre = Vec::from_iter(frame.centre.iter().map(|&it| [it; LANES]));
    let work = &mut Vec::new();
    let shapes = shapes(
        covariances,
        &centre[density.order.own..],
        &mut Arena::within(work, density.work_len),
    );
    let roots = Vec::from_iter(places(covariances).map(|(covariance, _, shape)| {
        let root = covariance.shape(&shapes[shape]).root;
        DMatrix::from_row_iterator(
            covariance.width(),
            covariance.width(),
            root.iter().map(|it| it[0]),
        )
    }));
    let gains = gains(density, &centre, &steps);

    let shares_of = |gains: &[Vec<DMatrix<f64>>], size: usize| {
        let mut shares = DMatrix::zeros(size, size);
        for (levels, root) in gains.iter().zip(&roots) {
            for part in levels.iter().map(|gain| gain * root) {
                shares.gemm(1.0, &part, &part.transpose(), 1.0);
            }
        }
        shares
    };
    let widest = eigen(shares_of(&gains, linear))?;
    let mut order = Vec::from_iter(0..linear);
    order.sort_by(|&a, &b| widest.eigenvalues[b].total_cmp(&widest.eigenvalues[a]));
    let size = linear.min(LIMITS.most_directions);
    let mut all_axes = widest.eigenvectors.select_columns(&order);
    let axes = all_axes.columns(0, size).into_owned();
    let penalty = &density.penalty().matrix;
    let of_prior = penalty * (&steps * &axes).rows(0, penalty.ncols());
    let of_prior = eigen(of_prior.tr_mul(&of_prior))?;
    let axes = axes * of_prior.eigenvectors;
    all_axes.columns_mut(0, size).copy_from(&axes);
    let prior_precisions = of_prior.eigenvalues.map(|it| it.clamp(0.0, LIMITS.most_prior_share));

    // The rows alone would give the coefficients this covariance.
    let of_rows = DMatrix::from_diagonal(&prior_precisions.map(|it| (1.0 - it).recip()));
    let to_gains = &of_rows * axes.transpose();
    let along = |levels: &Vec<DMatrix<f64>>| Vec::from_iter(levels.iter().map(|it| &to_gains * it));
    let gains = Vec::from_iter(gains.iter().map(along));
    let mut constant = eigen(of_rows - shares_of(&gains, size))?;
    constant.eigenvalues.apply(|it| *it = it.max(LIMITS.least_own_share));
    let constant = constant.recompose();
    let mut weights = Vec::new();
    for (i, j) in (0..size).flat_map(|j| (j..size).map(move |i| (i, j))) {
        for (levels, root) in gains.iter().zip(&roots) {
            let weight = |(a, b): (usize, usize)| -> f64 {
                let of_level = |it: &DMatrix<f64>| {
                    it[(i, a)] * it[(j, b)] + f64::from(a != b) * it[(i, b)] * it[(j, a)]
                };
                levels.iter().map(of_level).sum()
            };
            weights.extend(entries(root.nrows()).map(weight));
        }
        weights.push(constant[(i, j)]);
    }
    let funnel = Funnel {
        prior_precisions: prior_precisions.as_slice().to_vec(),
        triangle: Pattern::dense(size),
        to_centre: frame.centre.iter().take(linear).map(|it| -it).collect(),
        directions: (steps * all_axes).as_slice().to_vec(),
        duals: whitening.tr_mul(&axes).as_slice().to_vec(),
        weights,
    };
    funnel.to_numbers().iter().all(|it| it.is_finite()).then_some(funnel)
}

fn eigen(matrix: DMatrix<f64>) -> Option<SymmetricEigen<f64, Dyn>> {
    matrix.try_symmetric_eigen(1e-12, 10_000)
}

/// The K of each level of each term. It is the effects' prior precision times how their mean follows each of the `steps`.
fn gains(density: &Density, centre: &[Lanes], steps: &DMatrix<f64>) -> Vec<Vec<DMatrix<f64>>> {
    let structure = &density.structure;
    let spans = &structure.incidence.spans;
    let mut gains = Vec::from_iter(spans.iter().map(|span| {
        let levels = if span.levels > LIMITS.most_levels { 0 } else { span.levels };
        vec![DMatrix::zeros(steps.ncols(), span.width); levels]
    }));
    let work = &mut Vec::new();
    let mut pulls_after = |first: usize| {
        let mut points = centre.to_vec();
        points.resize(density.dimension(), ZERO);
        for (point, row) in points.iter_mut().zip(steps.row_iter()) {
            *point = from_fn(|lane| point[lane] + row.get(first + lane).unwrap_or(&0.0));
        }
        let mut arena = Arena::within(work, density.work_len + structure.size());
        let slopes = arena.zeros(structure.size());
        let Effects { factored, values, scale, .. } =
            density.effects(&points, slopes, &[], &mut arena);
        let mut pulls = zeros(structure.size());
        factored.prior_slopes(values, &mut pulls);
        Vec::from_iter(pulls.iter().map(|lanes| lanes.map(|it| it / scale[0].powi(2))))
    };
    let central = pulls_after(steps.ncols());
    for first in (0..steps.ncols()).step_by(LANES) {
        let pulls = pulls_after(first);
        for (levels, span) in gains.iter_mut().zip(spans) {
            for (gain, effect) in levels.iter_mut().zip(span.range().step_by(span.width)) {
                for (step, column) in (first..steps.ncols())
                    .take(LANES)
                    .flat_map(|step| (0..span.width).map(move |it| (step, it)))
                {
                    gain[(step, column)] =
                        pulls[effect + column][step - first] - central[effect + column][0];
                }
            }
        }
    }
    gains
}

/// The largest sd that the logarithm of the funnel's width has in any of its directions, under the `frame`.
fn widening(density: &Density, funnel: &Funnel, frame: &Frame) -> f64 {
    let covariances = &density.structure.covariances;
    let work = &mut Vec::new();
    let mut variances = vec![0.0; funnel.triangle.size()];
    let mut coordinates = zeros(frame.dimension());
    for first in (0..frame.dimension()).step_by(LANES / 2) {
        let step =
            |j: usize| from_fn(|lane| f64::from(j == first + lane / 2) * [1.0, -1.0][lane % 2]);
        frame.coordinates(&Vec::from_iter((0..frame.dimension()).map(step)), &mut coordinates);
        let mut arena = Arena::within(work, funnel.work_len(covariances));
        let section = funnel.at(covariances, &coordinates[density.order.own..], &mut arena);
        for (direction, variance) in variances.iter_mut().enumerate() {
            let (inverses, _) = section.root.column(direction);
            *variance +=
                inverses.chunks(2).map(|it| (0.5 * (it[0] / it[1]).ln()).powi(2)).sum::<f64>();
        }
    }
    variances.into_iter().fold(0.0, f64::max).sqrt()
}
