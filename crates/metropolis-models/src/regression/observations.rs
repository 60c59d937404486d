use gibbs_models::{Design, ModelError};

use super::Law;

/// Larger counts and weights leave a log likelihood too few digits.
const LARGEST_COUNT: f64 = 1e13;

/// The rows of a [`Regression`](crate::Regression). Each list has one number for each row of the design.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Observations<'a> {
    pub(crate) design: Design<'a>,
    pub(crate) response: &'a [f64],
    trials: Option<&'a [f64]>,
    weights: Option<&'a [f64]>,
    offsets: Option<&'a [f64]>,
    precisions: Option<&'a [f64]>,
    /// Rows are merged only if they share one.
    labels: Option<&'a [usize]>,
}

impl<'a> Observations<'a> {
    /// Takes rows that each have one trial, the weight 1 and no offset.
    pub fn new(design: Design<'a>, response: &'a [f64]) -> Self {
        Self {
            design,
            response,
            trials: None,
            weights: None,
            offsets: None,
            precisions: None,
            labels: None,
        }
    }

    /// Sets the numbers of trials, which only a logistic or probit law reads.
    pub fn with_trials(self, trials: &'a [f64]) -> Self {
        Self { trials: Some(trials), ..self }
    }

    /// Makes each row count so many times. The weights must be positive, but need not be whole.
    pub fn with_weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Adds these to the linear predictors.
    pub fn with_offsets(self, offsets: &'a [f64]) -> Self {
        Self { offsets: Some(offsets), ..self }
    }

    /// Divides each row's variance by its precision, which only a normal response reads.
    pub fn with_precisions(self, precisions: &'a [f64]) -> Self {
        Self { precisions: Some(precisions), ..self }
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.trials.is_none() && self.weights.is_none() && self.offsets.is_none()
    }

    /// Gives `take` these rows in another `order`.
    pub(crate) fn reordered<T>(
        &self,
        order: &[usize],
        take: impl FnOnce(Observations<'_>) -> Result<T, ModelError>,
    ) -> Result<T, ModelError> {
        let picked = |values: &[f64]| Vec::from_iter(order.iter().map(|&row| values[row]));
        let design = Vec::from_iter(order.iter().flat_map(|&row| self.row(row)).copied());
        let [trials, weights, offsets, precisions] =
            [self.trials, self.weights, self.offsets, self.precisions].map(|it| it.map(picked));
        take(Observations {
            design: Design::from_rows(self.design.column_count(), &design)?,
            response: &picked(self.response),
            trials: trials.as_deref(),
            weights: weights.as_deref(),
            offsets: offsets.as_deref(),
            precisions: precisions.as_deref(),
            labels: None,
        })
    }

    pub(crate) fn with_labels(self, labels: &'a [usize]) -> Self {
        Self { labels: Some(labels), ..self }
    }

    pub(super) fn label(&self, row: usize) -> f64 {
        self.labels.map_or(0.0, |all| all[row] as f64)
    }

    pub(crate) fn len(&self) -> usize {
        self.response.len()
    }

    pub(super) fn row(&self, row: usize) -> &'a [f64] {
        self.design.rows().nth(row).unwrap_or_default()
    }

    pub(super) fn trials(&self, row: usize) -> f64 {
        self.trials.map_or(1.0, |all| all[row])
    }

    pub(super) fn failures(&self, row: usize) -> f64 {
        self.trials(row) - self.response[row]
    }

    /// What a row's squared residual is multiplied by.
    pub(crate) fn information(&self, row: usize) -> f64 {
        self.weight(row) * self.precisions.map_or(1.0, |all| all[row])
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |all| all[row])
    }

    pub(crate) fn offset(&self, row: usize) -> f64 {
        self.offsets.map_or(0.0, |all| all[row])
    }

    pub(crate) fn mean_precision(&self) -> f64 {
        self.precisions.map_or(1.0, |all| self.total(|row| all[row]) / self.total(|_| 1.0))
    }

    /// The weighted sum of `term` over the rows.
    pub(crate) fn total(&self, term: impl Fn(usize) -> f64) -> f64 {
        (0..self.len()).map(|row| self.weight(row) * term(row)).sum()
    }

    /// Checks rows whose responses need not be counts.
    pub(crate) fn check_measurements(&self) -> Result<(), ModelError> {
        const MODERATE: &str = "within ±1e100";
        self.require("response", Some(self.response), MODERATE, |_, y| y.abs() <= 1e100)?;
        self.require("offsets", self.offsets, MODERATE, |_, offset| offset.abs() <= 1e100)?;
        self.require("trials", self.trials, MODERATE, |_, trials| trials.abs() <= 1e100)?;
        self.require("precisions", self.precisions, "from 1e-100 to 1e100", |_, it| {
            (1e-100..=1e100).contains(&it)
        })?;
        self.check_weights()
    }

    fn check_weights(&self) -> Result<(), ModelError> {
        self.require("weights", self.weights, "positive, and at most 1e13", |_, weight| {
            weight > 0.0 && weight <= LARGEST_COUNT
        })
    }

    pub(crate) fn check(&self, law: Law) -> Result<(), ModelError> {
        const COUNT: &str = "a whole number from 0 to 1e13";
        let is_count = |value: f64| (0.0..=LARGEST_COUNT).contains(&value) && value.fract() == 0.0;
        self.require("response", Some(self.response), COUNT, |_, y| is_count(y))?;
        self.require("trials", self.trials, COUNT, |_, trials| is_count(trials))?;
        self.check_weights()?;
        self.require("offsets", self.offsets, "within ±1e6", |_, offset| offset.abs() <= 1e6)?;
        let response = Some(self.response);
        match law {
            Law::Logistic | Law::Probit => {
                self.require("response", response, "at most its trials", |row, _| {
                    self.failures(row) >= 0.0
                })
            }
            Law::NegativeBinomial(mean) if !(1e-100..=1e100).contains(&mean) => Err(
                ModelError::InvalidPrior("the dispersion's mean must be between 1e-100 and 1e100"),
            ),
            Law::Poisson | Law::NegativeBinomial(_) => Ok(()),
            Law::Ordinal(categories) => {
                self.require("response", response, "below the number of categories", |_, y| {
                    y < categories as f64
                })?;
                let firsts = Vec::from_iter(self.design.rows().map(|row| row[0]));
                self.require("first column", Some(&firsts), "1", |_, value| value == 1.0)?;
                let mut seen = self.response.to_vec();
                seen.sort_unstable_by(f64::total_cmp);
                seen.dedup();
                let (expected, found) = (categories.max(2), seen.len());
                let input = "list of categories that occur";
                (expected == found).then_some(()).ok_or(ModelError::LengthMismatch {
                    input,
                    expected,
                    found,
                })
            }
        }
    }

    fn require(
        &self,
        input: &'static str,
        values: Option<&[f64]>,
        requirement: &'static str,
        holds: impl Fn(usize, f64) -> bool,
    ) -> Result<(), ModelError> {
        let (Some(values), expected) = (values, self.design.row_count()) else { return Ok(()) };
        if values.len() != expected {
            return Err(ModelError::LengthMismatch { input, expected, found: values.len() });
        }
        let fault = (0..expected).find(|&row| !holds(row, values[row]));
        fault.map_or(Ok(()), |row| {
            Err(ModelError::InvalidObservation { input, row, value: values[row], requirement })
        })
    }
}
