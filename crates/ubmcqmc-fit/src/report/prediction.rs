use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use ubmcqmc_estimator::Pooled;

use super::fields::{self, Fields, Quantiles};
use crate::Interval;
use crate::predict::{RowEstimates, read_out};
use crate::problem::{Description, NewRows};

/// What the posterior says of one new row.
///
/// The *mean response* is the average over many observations like that row: a probability in a binary model.
/// One new observation varies more than it does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The row's place in its table, from 1.
    pub row: usize,
    /// The row's line in its file.
    pub line: u64,
    /// The posterior mean of the mean response. It is `None` if the row lacks a predictor, and in an ordinal
    /// model, which gives [`probabilities`](Self::probabilities) instead. So it is where a warning says that it does not exist.
    pub mean: Option<f64>,
    /// The Monte Carlo standard error of that mean.
    pub mcse_mean: Option<f64>,
    sd: Option<Pooled>,
    quantiles: Quantiles,
    observation_quantiles: Quantiles,
    probabilities: Vec<CategoryProbability>,
    new_levels: Vec<String>,
    interval: Interval,
}

/// The probability of one category of an ordinal response, in one new row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CategoryProbability {
    /// The category.
    pub level: String,
    /// The posterior mean of the probability. It is also the chance that a new observation is this category.
    pub mean: Pooled,
    /// The posterior sd of the probability.
    pub sd: Pooled,
}

impl Prediction {
    /// Returns the posterior sd of the mean response.
    pub fn sd(&self) -> Option<Pooled> {
        self.sd
    }

    /// Returns the lower end of the report's interval for the mean response, its median, and the upper end.
    pub fn quantiles(&self) -> Option<[Pooled; 3]> {
        self.quantiles.ends_and_median(self.interval)
    }

    /// Returns the same for one new observation. A binary model has them only for a count out of known trials.
    pub fn observation_quantiles(&self) -> Option<[Pooled; 3]> {
        self.observation_quantiles.ends_and_median(self.interval)
    }

    /// Returns each category's probability if the model is ordinal, and otherwise none.
    pub fn probabilities(&self) -> &[CategoryProbability] {
        &self.probabilities
    }

    /// Returns the groupings in which the row has a level that the fit has not seen. For those, all its numbers
    /// average over the law of the group effects.
    pub fn new_levels(&self) -> &[String] {
        &self.new_levels
    }

    /// All but the mean.
    pub(crate) fn further_fields(&self) -> Fields {
        [
            vec![("sd".to_owned(), self.sd)],
            self.quantiles.fields(""),
            self.observation_quantiles.fields("observation_"),
        ]
        .concat()
    }

    fn empty(index: usize, line: u64, interval: Interval) -> Self {
        let [quantiles, observation_quantiles] =
            [(); 2].map(|()| Quantiles::new(interval, |_| None));
        Self {
            row: index + 1,
            line,
            mean: None,
            mcse_mean: None,
            sd: None,
            quantiles,
            observation_quantiles,
            probabilities: Vec::new(),
            new_levels: Vec::new(),
            interval,
        }
    }

    fn fill(&mut self, estimates: RowEstimates, categories: &[String]) {
        let RowEstimates { moments, quantiles, observation_quantiles } = estimates;
        [self.quantiles, self.observation_quantiles] =
            [quantiles, observation_quantiles].map(|all| {
                let mut all = all.into_iter();
                Quantiles::new(self.interval, |_| all.next())
            });
        let probability = |(level, &[mean, sd]): (&String, &[Pooled; 2])| CategoryProbability {
            level: level.clone(),
            mean,
            sd,
        };
        self.probabilities = categories.iter().zip(&moments).map(probability).collect();
        if let [[mean, sd]] = moments[..] {
            (self.mean, self.mcse_mean, self.sd) =
                (Some(mean.value()), Some(mean.standard_error()), Some(sd));
        }
    }
}

pub(super) fn predictions(
    description: &Description,
    rows: &NewRows,
    expectations: &[Pooled],
    interval: Interval,
) -> Vec<Prediction> {
    let mut all = Vec::from_iter(
        rows.lines
            .iter()
            .enumerate()
            .map(|(index, &line)| Prediction::empty(index, line, interval)),
    );
    for &[row, term] in &rows.unseen {
        if let Some((prediction, it)) = all.get_mut(row).zip(description.model.groups.get(term))
            && !prediction.new_levels.contains(&it.group)
        {
            prediction.new_levels.push(it.group.clone());
        }
    }
    let family = description.model.family;
    let Some(sketch) = &description.sketch else {
        let [least, most] = family.law().link().range();
        for (&index, mean) in rows.complete.iter().zip(expectations) {
            (all[index].mean, all[index].mcse_mean) =
                (Some(mean.value().clamp(least, most)), Some(mean.standard_error()));
        }
        return all;
    };
    let probabilities =
        Vec::from_iter(Quantiles::percentiles(interval).into_iter().map(|it| it / 100.0));
    for (&index, estimates) in
        rows.complete.iter().zip(read_out(family, sketch, expectations, &probabilities))
    {
        all[index].fill(estimates, description.model.categories());
    }
    all
}

impl Serialize for Prediction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("row", &self.row)?;
        map.serialize_entry("line", &self.line)?;
        map.serialize_entry("mean", &self.mean)?;
        map.serialize_entry("mcse_mean", &self.mcse_mean)?;
        fields::serialize(self.further_fields(), &mut map)?;
        map.serialize_entry(
            "probabilities",
            &Some(&self.probabilities).filter(|all| !all.is_empty()),
        )?;
        map.serialize_entry("new_levels", &self.new_levels)?;
        map.end()
    }
}

impl CategoryProbability {
    pub(crate) fn fields(&self) -> Fields {
        vec![("mean".to_owned(), Some(self.mean)), ("sd".to_owned(), Some(self.sd))]
    }
}

impl Serialize for CategoryProbability {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("level", &self.level)?;
        fields::serialize(self.fields(), &mut map)?;
        map.end()
    }
}
