//! Format 4 is format 3 with group terms. A record without any is written in an earlier format.

use serde::{Deserialize, Serialize};

use super::format_3;
use crate::problem::{Description, GroupStatement};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    #[serde(flatten)]
    pub(super) common: format_3::Fit,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) groups: Option<Groups>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Groups {
    terms: Vec<Term>,
    effect_scalings: Vec<[f64; 2]>,
    /// Each new row that has a new level, with the term.
    unseen: Vec<[usize; 2]>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Term {
    grouping: String,
    columns: Vec<String>,
    sd_prior_means: Vec<f64>,
    levels: Vec<String>,
}

impl Groups {
    pub(super) fn of(from: &Description) -> Option<Self> {
        let term = |it: &GroupStatement| Term {
            grouping: it.group.clone(),
            columns: it.terms.clone(),
            sd_prior_means: it.sd_prior_means.clone(),
            levels: it.levels.clone(),
        };
        from.model.has_groups().then(|| Self {
            terms: from.model.groups.iter().map(term).collect(),
            effect_scalings: from.effect_scalings.clone(),
            unseen: from.new_rows.as_ref().map(|it| it.unseen.clone()).unwrap_or_default(),
        })
    }

    /// `to` has what format 1 stores.
    pub(super) fn complete(self, to: &mut Description) {
        let statement = |it: Term| GroupStatement {
            group: it.grouping,
            terms: it.columns,
            level_count: it.levels.len(),
            sd_prior_means: it.sd_prior_means,
            levels: it.levels,
        };
        (to.model.groups, to.effect_scalings) =
            (self.terms.into_iter().map(statement).collect(), self.effect_scalings);
        if let Some(rows) = &mut to.new_rows {
            rows.unseen = self.unseen;
        }
    }
}
