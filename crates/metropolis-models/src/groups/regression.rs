use gibbs_models::{ModelError, Prior, VariancePrior};
use nalgebra::DVector;

use super::GroupTerm;
use super::collapsed::Collapsed;
use super::density::{Density, Form};
use super::latent::Latent;
use super::parabolas::Parabolas;
use super::structure::Structure;
use crate::chain::Frame;
use crate::regression::Merged;
use crate::tuning::laplace;
use crate::{Error, Law, LogDensity, Observations, Regression, Tuner, Tuning};

/// The multiply-adds for each row that a whole factor is worth. It rids a linear model of all latent coordinates.
const WORTH_IF_LINEAR: usize = 1000;
const WORTH_OTHERWISE: usize = 100;
const MOST_ROUNDS: usize = 10;
/// A residual variance below this share of what the coefficients alone leave has too few digits.
const LEAST_VARIANCE_SHARE: f64 = 1e-9;
/// The same as a share of the response's variance.
const LEAST_VARIANCE: f64 = 1e-22;

/// The posterior of a regression with [group terms](GroupTerm). A [`GroupedSampler`](crate::GroupedSampler) samples it.
///
/// Its parameters are the coefficients and any cut points. Each term then has its sds, and the correlations of its
/// pairs of columns, in the order (0, 1), (0, 2) … (1, 2) …. Any variance or dispersion comes last.
#[derive(Debug, Clone)]
pub struct GroupedRegression(pub(super) Density);

impl GroupedRegression {
    /// Makes the posterior of counts, trials or ordered categories. The `prior` is that of the coefficients, and of any
    /// cut points.
    ///
    /// # Errors
    /// It fails as [`Regression::new`] does, and with [`ModelError::TooLarge`].
    pub fn new(
        law: Law,
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
        prior: &Prior,
    ) -> Result<Self, ModelError> {
        Structure::check(terms, observations.len())?;
        let labels = labels(terms, observations.len());
        let (regression, rows) =
            Regression::with_rows(law, observations.with_labels(&labels), prior)?;
        let structure = Structure::new(terms, &rows, 1.0, WORTH_OTHERWISE)?;
        let start = with_terms(mode_or_start(&regression), &structure, 0.5);
        let mut density = Density::new(structure, latent(&regression), &regression, start);
        settle(&mut density);
        Ok(Self(density))
    }

    /// Makes the posterior of a linear model. Without a `variance_prior`, it takes the shape 2, and as its scale an
    /// estimate of the variance within the groups.
    ///
    /// # Errors
    /// Its errors include [`ModelError::TooLarge`], [`ModelError::PerfectFit`] and, under a flat prior,
    /// [`ModelError::SingularDesign`].
    pub fn linear(
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
        prior: &Prior,
        variance_prior: Option<VariancePrior>,
    ) -> Result<Self, ModelError> {
        observations.check_measurements()?;
        Structure::check(terms, observations.len())?;
        let (unit, total_weight) = (response_sd(&observations), observations.total(|_| 1.0));
        let structure =
            Structure::new(terms, &Vec::from_iter(0..observations.len()), unit, WORTH_IF_LINEAR)?;
        let regression = Regression::linear(observations, prior, unit)?;
        let (mut start, columns) = (mode_or_start(&regression), regression.columns);
        let given = variance_prior.map(|it| [it.shape(), it.scale()]);
        let left = start[columns].exp() + given.map_or(0.0, |[_, scale]| scale / total_weight);
        let least = (LEAST_VARIANCE_SHARE * start[columns].exp()).max(LEAST_VARIANCE * unit * unit);
        start[columns] = (0.5 * left).ln();
        let form = match structure.chains {
            1 => Form::Collapsed(Collapsed::new(
                &structure,
                &regression,
                &observations,
                unit,
                &start[..columns],
            )),
            _ => latent(&regression),
        };
        let start = with_terms(start, &structure, (0.5 * left).sqrt() / unit);
        let mut density = Density::new(structure, form, &regression, start);
        // The estimate is the mode under a prior that is flat in the sd, down to where digits run out.
        density.variance_prior = given.or(Some([-0.5, 1e-3 * least]));
        settle(&mut density);
        let estimate = density.start[columns].exp();
        if estimate < least {
            return Err(ModelError::PerfectFit);
        } else if given.is_none() {
            // Building it afresh gives what a later call with this prior will.
            return Self::linear(
                observations,
                terms,
                prior,
                Some(VariancePrior::new(2.0, estimate)?),
            );
        }
        Ok(Self(density))
    }

    /// Returns the prior on the residual variance, if the model is linear.
    pub fn variance_prior(&self) -> Option<VariancePrior> {
        self.0.variance_prior.and_then(|[shape, scale]| VariancePrior::new(shape, scale).ok())
    }

    /// Runs the trials of `tuner` on this posterior.
    ///
    /// # Errors
    /// It fails as [`Tuner::tune`] does.
    pub fn tune(&self, tuner: &Tuner<'_>) -> Result<Tuning, Error> {
        tuner.tune_hierarchy(&self.0, Some(self.0.latent_count()))
    }
}

fn latent(regression: &Regression) -> Form {
    Form::Latent(Latent {
        regression: regression.clone(),
        conditional: Default::default(),
        stretch: Default::default(),
    })
}

/// A search that fails here fails again in the tuner, which reports it.
fn mode_or_start(density: &dyn LogDensity) -> Vec<f64> {
    let start = density.starting_point().unwrap_or_default();
    laplace(density, start).map_or(start.to_vec(), |frame| frame.centre.as_slice().to_vec())
}

fn with_terms(mut start: Vec<f64>, structure: &Structure, sd: f64) -> Vec<f64> {
    start.extend(structure.covariances.iter().flat_map(|it| it.start(sd)));
    start
}

/// Moves the start to the mode, and gives the sds scales that suit it. Parabolas and the mode depend on each other, so they take turns.
fn settle(density: &mut Density) {
    let (mut parabolas, mut work, mut spreads, mut is_settled) =
        (Parabolas::default(), Vec::new(), Vec::new(), false);
    for round in 0..=MOST_ROUNDS {
        if let Form::Latent(latent) = &mut density.form {
            parabolas.fit(latent, &density.structure, &density.start, &mut work, density.work_len);
        }
        let frame = (!is_settled && round < MOST_ROUNDS).then(|| laplace(density, &density.start));
        let Some(Ok(Frame { centre, root, .. })) = frame else { break };
        spreads = root.row_iter().map(|row| row.norm()).collect();
        let step = root.lu().solve(&(&centre - DVector::from_column_slice(&density.start)));
        is_settled = density.latent_count() == 0 || step.is_some_and(|in_sds| in_sds.norm() < 0.3);
        density.start = centre.as_slice().to_vec();
    }
    let mut first = density.start.len() - density.structure.parameter_count();
    for covariance in density.structure.covariances.iter_mut().filter(|_| !spreads.is_empty()) {
        covariance.set_ramps(&mut density.start[first..], &spreads[first..]);
        first += covariance.parameter_count();
    }
}

/// Rows get the same label if they agree in all terms.
fn labels(terms: &[GroupTerm<'_>], rows: usize) -> Vec<usize> {
    let label = |before: Vec<usize>, term: &GroupTerm<'_>| {
        Merged::new(rows, |row| (term.row(row), [term.levels[row].into(), before[row] as f64]))
            .places
    };
    terms.iter().fold(vec![0; rows], label)
}

/// Less any offset. It is 1 for a constant.
fn response_sd(observations: &Observations<'_>) -> f64 {
    let (rest, total) = (
        |row: usize| observations.response[row] - observations.offset(row),
        observations.total(|_| 1.0),
    );
    let mean = observations.total(rest) / total;
    Some((observations.total(|row| (rest(row) - mean).powi(2)) / total).sqrt())
        .filter(|sd| sd.is_normal())
        .unwrap_or(1.0)
}
