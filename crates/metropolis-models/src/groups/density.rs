//! Either form of the posterior as a density, and the effects at a point of it.

use std::sync::Arc;

use gibbs_models::{Lanes, SpreadPrior, Transform};

use super::collapsed::{Collapsed, Solved};
use super::funnel::Funnel;
use super::latent::{Latent, Placed};
use super::parameters::{Order, Parameters};
use super::quadrature::{Integrals, Quadrature};
use super::structure::{Factored, Structure};
use crate::LogDensity;
use crate::algebra::{ONE, add};
use crate::arena::Arena;
use crate::positive_priors::with_spread_prior;
use crate::regression::{Penalty, Regression};
use crate::reporting::Curve;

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
    pub(super) order: Order,
    /// With one, the density is *straightened*.
    pub(super) funnel: Option<Funnel>,
    pub(super) work_len: usize,
    /// The number of coefficients, which is also the coordinate of any spread.
    pub(super) columns: usize,
    /// Of one pass over the rows. A normal response needs none.
    pub(super) likelihood_cost: u64,
    basis: Vec<f64>,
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
    pub(super) fn new(
        structure: Structure,
        form: Form,
        regression: &Regression,
        start: Vec<f64>,
    ) -> Self {
        let order = Order::new(regression);
        let size = start.len();
        Self {
            basis: order.basis(size),
            work_len: structure.work_len()
                + 4 * structure.size()
                + regression.work_len()
                + 2 * size
                + 2,
            columns: regression.columns,
            likelihood_cost: 0,
            spread_prior: None,
            order,
            funnel: None,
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

    pub(super) fn with_funnel(mut self, funnel: Funnel) -> Self {
        self.work_len += funnel.work_len(&self.structure.covariances) + 2 * self.dimension();
        Self { funnel: Some(funnel), ..self }
    }

    /// Whether some coordinate is a partial correlation.
    pub(super) fn has_partials(&self) -> bool {
        self.structure.covariances.iter().any(|it| it.width() > 2)
    }

    /// None if the basis and the transforms give the parameters.
    pub(super) fn curve(&self) -> Option<Arc<dyn Curve>> {
        (self.funnel.is_some() || self.has_partials()).then(|| {
            let covariances = self.structure.covariances.clone();
            Arc::new(Parameters::new(self.order.clone(), covariances, self.funnel.clone())) as _
        })
    }

    fn of_terms<'a>(&self, points: &'a [Lanes]) -> &'a [Lanes] {
        &points[self.order.own..self.start.len()]
    }

    fn evaluate_plain(&self, points: &[Lanes], gradients: &mut [Lanes], arena: Arena<'_>) -> Lanes {
        let total = match &self.form {
            Form::Collapsed(it) => it.evaluate(&self.structure, points, gradients, arena),
            Form::Latent(it) => it.evaluate(&self.structure, points, gradients, arena),
        };
        with_spread_prior(total, self.spread_prior, self.columns, points, gradients)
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
        let points = match &self.funnel {
            None => points,
            Some(funnel) => {
                let widened = arena.copy(points);
                let arena = &mut arena.lend();
                funnel
                    .at(&self.structure.covariances, self.of_terms(points), arena)
                    .widen(widened, arena);
                widened
            }
        };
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
        let mut arena = Arena::within(work, self.work_len);
        let Some(funnel) = &self.funnel else {
            return self.evaluate_plain(points, gradients, arena);
        };
        let section = funnel.at(&self.structure.covariances, self.of_terms(points), &mut arena);
        let widened = arena.copy(points);
        let along = section.widen(widened, &mut arena);
        let total = self.evaluate_plain(widened, gradients, arena.lend());
        section.pull_back(along, &mut gradients[..self.start.len()], arena);
        add(total, section.log_jacobian())
    }

    fn cost(&self) -> u64 {
        let of_form = match &self.form {
            Form::Collapsed(it) => it.cost(&self.structure),
            Form::Latent(it) => it.cost(&self.structure),
        };
        of_form + self.funnel.as_ref().map_or(0, |it| it.cost(&self.structure.covariances))
    }

    fn basis(&self) -> Option<&[f64]> {
        Some(&self.basis)
    }

    fn transform(&self, parameter: usize) -> Transform {
        self.order.transform(&self.structure.covariances, parameter)
    }

    fn starting_point(&self) -> Option<&[f64]> {
        Some(&self.start)
    }
}
