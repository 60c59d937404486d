//! Either form of the posterior as a density, and the effects at a point of it.

use gibbs_models::{Lanes, SpreadPrior, Transform};

use super::collapsed::{Collapsed, Solved};
use super::latent::{Latent, Placed};
use super::quadrature::{Integrals, Quadrature};
use super::structure::{Factored, Structure};
use crate::LogDensity;
use crate::algebra::ONE;
use crate::arena::Arena;
use crate::positive_priors::with_spread_prior;
use crate::regression::{Penalty, Regression};

#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "a model has only one")]
pub(super) enum Form {
    Collapsed(Collapsed),
    Latent(Latent),
}

#[derive(Debug, Clone)]
pub(super) struct Density {
    pub(super) structure: Structure,
    pub(super) form: Form,
    pub(super) spread_prior: Option<SpreadPrior>,
    /// Of the coordinates that are not latent.
    pub(super) start: Vec<f64>,
    /// The place of the terms' first among the parameters.
    first_of_terms: usize,
    pub(super) work_len: usize,
    /// The number of coefficients, which is also the coordinate of any spread.
    pub(super) columns: usize,
    /// Of one pass over the rows. A normal response needs none.
    pub(super) likelihood_cost: u64,
    basis: Vec<f64>,
    /// That of the parameter after the terms, if there is one.
    last_transform: Transform,
}

/// The effects at eight states, in the units in which they are held.
pub(super) struct Effects<'a> {
    pub(super) factored: Factored<'a>,
    /// Their conditional means, or their values if they are latent.
    pub(super) values: &'a mut [Lanes],
    /// For latent ones, what has the mean 0 and takes most of the noise from their values.
    pub(super) gaps: Option<&'a [Lanes]>,
    /// The first ones, if those are integrated out by quadrature. Their `values` are then only the centres of its nodes.
    pub(super) integrals: Integrals<'a>,
    /// What the factor's and the terms' sds must be multiplied by.
    pub(super) scale: Lanes,
}

impl Density {
    /// The terms' parameters follow the coefficients and any cut points, and come before a variance or a dispersion.
    pub(super) fn new(
        structure: Structure,
        form: Form,
        regression: &Regression,
        start: Vec<f64>,
    ) -> Self {
        let (own, size) = (regression.dimension(), start.len());
        let first_of_terms =
            (0..own).take_while(|&j| regression.transform(j) == Transform::Identity).count();
        let order = Vec::from_iter((0..first_of_terms).chain(own..size).chain(first_of_terms..own));
        let of_regression = regression.basis().unwrap_or_default();
        let entry = |i: usize, j: usize| {
            if i.max(j) < own { of_regression[i * own + j] } else { f64::from(i == j) }
        };
        Self {
            basis: order.iter().flat_map(|&i| (0..size).map(move |j| entry(i, j))).collect(),
            last_transform: regression.transform(own - 1),
            work_len: structure.work_len()
                + 4 * structure.size()
                + regression.work_len()
                + 2 * size
                + 2,
            columns: regression.columns,
            likelihood_cost: 0,
            spread_prior: None,
            first_of_terms,
            start,
            structure,
            form,
        }
    }

    pub(super) fn penalty(&self) -> &Penalty {
        match &self.form {
            Form::Collapsed(it) => &it.penalty,
            Form::Latent(it) => &it.regression.penalty,
        }
    }

    pub(super) fn latent_count(&self) -> usize {
        match &self.form {
            Form::Collapsed(_) => 0,
            Form::Latent(latent) => self.structure.size() - latent.integrated_count(),
        }
    }

    /// The rows must be sorted by the levels of the first term, which must be an intercept.
    pub(super) fn add_quadrature(&mut self) {
        if let Form::Latent(latent) = &mut self.form {
            let quadrature = Quadrature::new(&self.structure.incidence, &latent.regression);
            self.work_len += quadrature.work_len();
            latent.quadrature = Some(quadrature);
        }
    }

    pub(super) fn quadrature(&self) -> Option<&Quadrature> {
        if let Form::Latent(latent) = &self.form { latent.quadrature.as_ref() } else { None }
    }

    /// Turns the partial correlations among the `parameters` into plain ones.
    pub(super) fn complete_correlations(&self, parameters: &mut [Lanes]) {
        let mut first = self.first_of_terms;
        for covariance in &self.structure.covariances {
            covariance.complete_correlations(&mut parameters[first..]);
            first += covariance.parameter_count();
        }
    }

    /// `slopes` are those of the log density in each effect's z, and 0 where it has none. Any `uniforms` make draws of the
    /// effects that are integrated out by quadrature.
    pub(super) fn effects<'a>(
        &'a self,
        points: &[Lanes],
        slopes: &'a mut [Lanes],
        uniforms: &[Lanes],
        arena: &mut Arena<'a>,
    ) -> Effects<'a> {
        match &self.form {
            Form::Collapsed(collapsed) => {
                let Solved { factored, scale, means, .. } =
                    collapsed.solve(&self.structure, points, arena);
                let integrals = Integrals::new(0, arena);
                Effects {
                    factored,
                    values: means,
                    gaps: None,
                    integrals,
                    scale: scale.map(f64::recip),
                }
            }
            Form::Latent(latent) => {
                let placed = latent.place(&self.structure, points, arena);
                let integrals =
                    latent.integrals(&self.structure, &placed, [points, uniforms], arena);
                let Placed { factored, effects, .. } = placed;
                latent.stretch.undo(slopes);
                factored.factor.solve_transposed(slopes);
                Effects { factored, values: effects, gaps: Some(slopes), integrals, scale: ONE }
            }
        }
    }
}

impl LogDensity for Density {
    fn dimension(&self) -> usize {
        self.start.len() + self.latent_count()
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        let arena = Arena::within(work, self.work_len);
        let total = match &self.form {
            Form::Collapsed(it) => it.evaluate(&self.structure, points, gradients, arena),
            Form::Latent(it) => it.evaluate(&self.structure, points, gradients, arena),
        };
        with_spread_prior(total, self.spread_prior, self.columns, points, gradients)
    }

    fn cost(&self) -> u64 {
        match &self.form {
            Form::Collapsed(it) => it.cost(&self.structure),
            Form::Latent(it) => it.cost(&self.structure),
        }
    }

    fn basis(&self) -> Option<&[f64]> {
        Some(&self.basis)
    }

    fn transform(&self, parameter: usize) -> Transform {
        let mut of_terms = self.structure.covariances.iter().flat_map(|it| it.transforms());
        parameter
            .checked_sub(self.first_of_terms)
            .map_or(Transform::Identity, |at| of_terms.nth(at).unwrap_or(self.last_transform))
    }

    fn starting_point(&self) -> Option<&[f64]> {
        Some(&self.start)
    }
}
