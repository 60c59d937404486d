//! From the coordinates of a model with groups to its parameters.

use std::cell::RefCell;

use gibbs_models::{Lanes, Transform};

use super::covariance::Covariance;
use super::covariances::{places, shapes, shapes_len};
use super::funnel::{Funnel, Section};
use crate::algebra::{Matrix, ZERO, add_product};
use crate::arena::Arena;
use crate::reporting::{Curve, Reading};
use crate::{LogDensity, Regression};

thread_local! {
    /// Parameters are read without working memory.
    static WORK: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// The regression's own parameters. Those of the terms follow its coefficients and any cut points, and come before a variance or
/// a dispersion.
#[derive(Debug, Clone)]
pub(super) struct Order {
    /// The number of coefficients and cut points.
    pub(super) linear: usize,
    /// With any spread.
    pub(super) own: usize,
    basis: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Parameters {
    order: Order,
    /// For the coefficients and cut points.
    basis: Matrix,
    covariances: Vec<Covariance>,
    funnel: Option<Funnel>,
    /// What the directions that a funnel leaves alone give each coefficient and cut point.
    variances: Vec<f64>,
}

impl Order {
    pub(super) fn new(regression: &Regression) -> Self {
        let own = regression.dimension();
        Self {
            linear: (0..own)
                .take_while(|&j| regression.transform(j) == Transform::Identity)
                .count(),
            own,
            basis: regression.basis().unwrap_or_default().to_vec(),
        }
    }

    /// From so many coordinates to the parameters' working values, if each of the terms' has a coordinate of its own.
    pub(super) fn basis(&self, size: usize) -> Vec<f64> {
        let Self { linear, own, .. } = *self;
        let entry = |i: usize, j: usize| {
            if i.max(j) < own { self.basis[i * own + j] } else { f64::from(i == j) }
        };
        let order = (0..linear).chain(own..size).chain(linear..own);
        order.flat_map(|i| (0..size).map(move |j| entry(i, j))).collect()
    }

    pub(super) fn transform(&self, covariances: &[Covariance], parameter: usize) -> Transform {
        let of_spread = (self.linear..self.own).map(|_| Transform::Exp);
        let mut later = covariances.iter().flat_map(Covariance::transforms).chain(of_spread);
        parameter
            .checked_sub(self.linear)
            .and_then(|at| later.nth(at))
            .unwrap_or(Transform::Identity)
    }
}

impl Parameters {
    pub(super) fn new(order: Order, covariances: Vec<Covariance>, funnel: Option<Funnel>) -> Self {
        let rows = order.basis.chunks(order.own).take(order.linear);
        let rows = rows.map(|row| &row[..order.linear]);
        let variance = |row: &[f64]| {
            let along =
                |direction: &[f64]| direction.iter().zip(row).map(|(a, b)| a * b).sum::<f64>();
            funnel.iter().flat_map(Funnel::other_directions).map(|it| along(it).powi(2)).sum()
        };
        let variances = rows.clone().map(variance).collect();
        let basis = Matrix::of_rows(rows.flatten().copied().collect(), order.linear);
        Self { order, basis, covariances, funnel, variances }
    }

    pub(super) fn len(&self) -> usize {
        self.order.own + self.covariances.iter().map(Covariance::parameter_count).sum::<usize>()
    }

    pub(super) fn transform(&self, parameter: usize) -> Transform {
        self.order.transform(&self.covariances, parameter)
    }

    fn with_arena(&self, work: impl FnOnce(Arena<'_>)) {
        let shapes = shapes_len(&self.covariances);
        let of_funnel = self.funnel.as_ref().map_or(0, |it| it.work_len(&self.covariances));
        WORK.with_borrow_mut(|all| work(Arena::within(all, shapes + of_funnel + 4 * self.len())));
    }

    /// Returns the regression's own linear coordinates, and any funnel's section.
    fn write<'a>(
        &'a self,
        coordinates: &[Lanes],
        out: &mut [Lanes],
        arena: &mut Arena<'a>,
    ) -> (&'a mut [Lanes], Option<Section<'a>>) {
        let of_terms = &coordinates[self.order.own..self.len()];
        let linear = arena.copy(&coordinates[..self.order.linear]);
        let section = self.funnel.as_ref().map(|it| it.at(&self.covariances, of_terms, arena));
        let shapes = match &section {
            Some(section) => {
                section.widen(linear, arena);
                section.shapes
            }
            None => shapes(&self.covariances, of_terms, arena),
        };
        let (of_linear, later) = out.split_at_mut(self.order.linear);
        self.basis.rows().multiply(linear, of_linear);
        for (covariance, own, shape) in places(&self.covariances) {
            covariance.parameters(covariance.shape(&shapes[shape]).root, &mut later[own]);
        }
        let spreads = &coordinates[self.order.linear..self.order.own];
        for (out, log) in later.iter_mut().rev().zip(spreads) {
            *out = log.map(f64::exp);
        }
        (linear, section)
    }
}

impl Curve for Parameters {
    fn parameters(&self, coordinates: &[Lanes], out: &mut [Lanes]) {
        self.with_arena(|mut arena| _ = self.write(coordinates, out, &mut arena.lend()));
    }

    fn readings(&self, coordinates: &[Lanes], slopes: &[Lanes], out: &mut [Reading]) {
        self.with_arena(|mut arena| {
            let mut arena = arena.lend();
            let values = arena.take(out.len());
            let (linear, section) = self.write(coordinates, values, &mut arena);
            for (out, &value) in out.iter_mut().zip(&*values) {
                *out = Reading { value, smoothed: value, variance: ZERO };
            }
            let Some(section) = section else { return };
            let values = &mut values[..linear.len()];
            section.smooth(linear, slopes, arena.lend());
            self.basis.rows().multiply(linear, values);
            for ((out, value), &variance) in out.iter_mut().zip(&*values).zip(&self.variances) {
                out.smoothed = *value;
                out.variance = [variance; _];
            }
            for entry in 0..section.size() {
                section.column(entry, linear, arena.lend());
                self.basis.rows().multiply(linear, values);
                for (out, step) in out.iter_mut().zip(&*values) {
                    add_product(&mut out.variance, *step, *step);
                }
            }
        });
    }

    fn coordinate(&self, parameter: usize) -> Option<usize> {
        let at = parameter.checked_sub(self.order.linear)?;
        match places(&self.covariances).find(|(_, own, _)| own.contains(&at)) {
            Some((covariance, own, _)) => {
                covariance.is_coordinate(at - own.start).then_some(self.order.own + at)
            }
            None => Some(self.order.linear),
        }
    }

    fn linear_count(&self) -> usize {
        self.order.linear
    }

    fn cost(&self) -> u64 {
        let Some(funnel) = &self.funnel else { return 0 };
        let products = (2 + funnel.triangle.size()) * self.order.linear.pow(2);
        funnel.cost(&self.covariances) + products as u64
    }
}
