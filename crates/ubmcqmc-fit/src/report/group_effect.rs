use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use ubmcqmc_estimator::Pooled;

use super::fields::{self, Fields};
use crate::families::Link;
use crate::predict::mean_and_sd;
use crate::problem::{Description, Statement};

/// What one level of a grouping adds to the intercept, or to one slope.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GroupEffect {
    /// The grouping, such as `school` or `school:class`.
    pub group: String,
    /// The level.
    pub level: String,
    /// The column, such as `(Intercept)` or `age`.
    pub term: String,
    /// The posterior mean.
    pub mean: Pooled,
    /// The posterior standard deviation.
    pub sd: Pooled,
}

/// Each effect's grouping, level and column.
fn labels(model: &Statement) -> impl Iterator<Item = [String; 3]> {
    model.groups.iter().flat_map(|it| {
        it.levels.iter().flat_map(move |level| {
            it.terms.iter().map(move |term| [&it.group, level, term].map(String::clone))
        })
    })
}

/// As a CSV table has them.
pub(crate) fn effect_names(model: &Statement) -> impl Iterator<Item = String> {
    labels(model).map(|[group, level, term]| format!("effect[{}]", name(&group, &level, &term)))
}

/// Like `school[A]` for an intercept, and `age|school[A]` for a slope.
fn name(group: &str, level: &str, term: &str) -> String {
    if term == "(Intercept)" {
        format!("{group}[{level}]")
    } else {
        format!("{term}|{group}[{level}]")
    }
}

/// `expectations` end with the standardized mean and square of each.
pub(super) fn group_effects(
    description: &Description,
    expectations: &[Pooled],
) -> Vec<GroupEffect> {
    let (scalings, count) = (&description.effect_scalings, expectations.len());
    let moments = expectations[count.saturating_sub(2 * scalings.len())..].as_chunks().0;
    let effect =
        |([group, level, term], (scaling, moments)): ([String; 3], (&[f64; 2], &[Pooled; 2]))| {
            let [mean, sd] = mean_and_sd(*scaling, *moments, Link::Identity);
            GroupEffect { group, level, term, mean, sd }
        };
    labels(&description.model).zip(scalings.iter().zip(moments)).map(effect).collect()
}

impl GroupEffect {
    pub(crate) fn fields(&self) -> Fields {
        vec![("mean".to_owned(), Some(self.mean)), ("sd".to_owned(), Some(self.sd))]
    }

    pub(crate) fn name(&self) -> String {
        name(&self.group, &self.level, &self.term)
    }
}

impl Serialize for GroupEffect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("group", &self.group)?;
        map.serialize_entry("level", &self.level)?;
        map.serialize_entry("term", &self.term)?;
        fields::serialize(self.fields(), &mut map)?;
        map.end()
    }
}
