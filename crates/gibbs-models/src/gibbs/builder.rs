use std::fmt;
use std::sync::Arc;

use super::site::{Conditional, Site};
use super::variables::{Variable, name_of};
use super::{Gibbs, Scalar, State, Vector};
use crate::laws::{Law, LawError};
use crate::{CouplingMethod, ModelError};

/// Collects the variables and conditional laws of a [`Gibbs`] sampler.
///
/// Declare the variables first, so that any law can read any of them. A law must depend on the
/// state and on fixed data alone. Write it as a `move` closure: variables are `Copy`, and so are
/// references to the data.
#[derive(Clone, Default)]
pub struct GibbsBuilder<'a> {
    variables: Vec<Variable>,
    initial: Vec<f64>,
    starts: Vec<Site<'a>>,
    updates: Vec<Site<'a>>,
    omitted: Vec<Vector>,
    coupling: CouplingMethod,
}

impl<'a> Gibbs<'a> {
    /// Starts a description.
    pub fn builder() -> GibbsBuilder<'a> {
        GibbsBuilder::default()
    }
}

impl<'a> GibbsBuilder<'a> {
    /// Declares a number, with the value from which chains start.
    pub fn scalar(&mut self, name: &str, initial: f64) -> Scalar {
        Scalar(self.declare(name, &[initial], true).start)
    }

    /// Declares as many numbers as `initial` has. They are named `name[0]`, `name[1]` and so on.
    pub fn vector(&mut self, name: &str, initial: &[f64]) -> Vector {
        self.declare(name, initial, false)
    }

    /// Adds a step to the sweep, which draws all of `block` at once from its `law` given the state.
    pub fn update<L: Law>(
        &mut self,
        block: impl Into<Vector>,
        law: impl Fn(State<'_>) -> Result<L, LawError> + Send + Sync + 'a,
    ) -> &mut Self {
        self.updates.extend(sites([block.into()], move |state, _| law(state)));
        self
    }

    /// Adds a step for each element of `block` in turn. `law` gets the element's number, and a state
    /// in which the earlier ones are already drawn, so they need not be independent.
    pub fn update_each<L: Law>(
        &mut self,
        block: Vector,
        law: impl Fn(State<'_>, usize) -> Result<L, LawError> + Send + Sync + 'a,
    ) -> &mut Self {
        self.updates.extend(sites(block.elements().map(Vector::from), law));
        self
    }

    /// Draws the start of `block` from `law`, given the initial values and the earlier starts.
    /// Every start is unbiased, and one near the posterior is cheaper.
    pub fn start<L: Law>(
        &mut self,
        block: impl Into<Vector>,
        law: impl Fn(State<'_>) -> Result<L, LawError> + Send + Sync + 'a,
    ) -> &mut Self {
        self.starts.extend(sites([block.into()], move |state, _| law(state)));
        self
    }

    /// Draws the start of each element of `block` in turn.
    pub fn start_each<L: Law>(
        &mut self,
        block: Vector,
        law: impl Fn(State<'_>, usize) -> Result<L, LawError> + Send + Sync + 'a,
    ) -> &mut Self {
        self.starts.extend(sites(block.elements().map(Vector::from), law));
        self
    }

    /// Leaves `block` out of the parameters, so that it is neither summarized nor bound by a
    /// tolerance. Do so for latents, and for anything without a finite variance.
    pub fn omit(&mut self, block: impl Into<Vector>) -> &mut Self {
        self.omitted.push(block.into());
        self
    }

    /// Sets how the two chains of a pair are coupled. The default is [`CouplingMethod::TwoScale`].
    pub fn coupling(&mut self, method: CouplingMethod) -> &mut Self {
        self.coupling = method;
        self
    }

    /// Checks the description, and tries one sweep from the initial values.
    ///
    /// # Errors
    /// It fails with [`ModelError::InvalidUpdates`], and [`ModelError::InvalidVariable`] for a
    /// variable that is empty, shares its name, starts from a value that is not finite, is never
    /// updated, or has a law that fails or is of the wrong dimension.
    pub fn build(&self) -> Result<Gibbs<'a>, ModelError> {
        self.check_variables()?;
        let is_omitted = self.is_covered(self.omitted.iter().copied())?;
        let is_updated = self.is_covered(self.updates.iter().map(|site| site.place))?;
        self.is_covered(self.starts.iter().map(|site| site.place))?;
        if let Some(index) = is_updated.iter().position(|&flag| !flag) {
            let name = name_of(&self.variables, Scalar(index).into());
            return Err(invalid(name, "is never updated; give it a law, or make it fixed data"));
        } else if self.updates.is_empty() {
            return Err(ModelError::InvalidUpdates);
        }

        let mut state = self.initial.clone();
        let (starts, updates) =
            (self.lay_out(&self.starts, &mut state)?, self.lay_out(&self.updates, &mut state)?);
        Ok(Gibbs {
            variables: self.variables.clone(),
            initial: self.initial.clone(),
            starts,
            updates,
            reported: (0..state.len()).filter(|&index| !is_omitted[index]).collect(),
            coupling: self.coupling,
        })
    }

    fn declare(&mut self, name: &str, initial: &[f64], is_scalar: bool) -> Vector {
        let place = Vector { start: self.initial.len(), end: self.initial.len() + initial.len() };
        self.initial.extend_from_slice(initial);
        self.variables.push(Variable { name: name.to_owned(), place, is_scalar });
        place
    }

    fn check_variables(&self) -> Result<(), ModelError> {
        let mut names = std::collections::HashSet::new();
        for Variable { name, place, .. } in &self.variables {
            let values = &self.initial[place.range()];
            let faults = [
                (!names.insert(name), "is declared twice; rename one"),
                (values.is_empty(), "is empty; give it an initial value for each element"),
                (!values.iter().all(|x| x.is_finite()), "needs finite initial values"),
            ];
            if let Some((_, reason)) = faults.into_iter().find(|(is_so, _)| *is_so) {
                return Err(invalid(name.clone(), reason));
            }
        }
        Ok(())
    }

    /// For each number of the state, whether one of `places` has it.
    fn is_covered(&self, places: impl Iterator<Item = Vector>) -> Result<Vec<bool>, ModelError> {
        let mut flags = vec![false; self.initial.len()];
        for place in places {
            let covered = flags.get_mut(place.range()).filter(|flags| !flags.is_empty());
            covered.ok_or(ModelError::InvalidUpdates)?.fill(true);
        }
        Ok(flags)
    }

    /// Gives each site its columns. Only its law knows how many, so `state` moves to the medians.
    fn lay_out(&self, sites: &[Site<'a>], state: &mut [f64]) -> Result<Vec<Site<'a>>, ModelError> {
        let (mut sites, mut row, mut value) = (sites.to_vec(), Vec::new(), state.to_vec());
        for site in &mut sites {
            let place = site.place;
            let failure = |cause| {
                invalid(name_of(&self.variables, place), &format!("fails at the start: {cause}"))
            };
            let count = site.with_any_law(state, |law| Ok(law.uniform_count())).map_err(failure)?;
            site.columns = row.len()..row.len() + count;
            row.resize(site.columns.end, 0.5);
            site.update(state, &row, &mut value).map_err(failure)?;
        }
        Ok(sites)
    }
}

fn sites<'a, L: Law>(
    places: impl IntoIterator<Item = Vector>,
    law: impl Fn(State<'_>, usize) -> Result<L, LawError> + Send + Sync + 'a,
) -> impl Iterator<Item = Site<'a>> {
    let conditional: Arc<Conditional<'a>> =
        Arc::new(move |state, element, visit| law(state, element).map(|law| visit(&law)));
    let site = move |(element, place)| Site {
        conditional: Arc::clone(&conditional),
        element,
        place,
        columns: 0..0,
    };
    places.into_iter().enumerate().map(site)
}

fn invalid(name: String, reason: &str) -> ModelError {
    ModelError::InvalidVariable { name, reason: reason.to_owned() }
}

impl fmt::Debug for GibbsBuilder<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("GibbsBuilder")
            .field("variables", &self.variables)
            .finish_non_exhaustive()
    }
}
