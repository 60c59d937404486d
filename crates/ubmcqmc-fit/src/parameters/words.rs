//! The left sides of the statements that give a table's priors.

use super::{Block, Entry, Subject};

pub(crate) const INTERCEPT: &str = "(Intercept)";
pub(crate) const CENTRED_INTERCEPT: &str = "centred_intercept";
pub(crate) const SIGMA: &str = "sigma";

/// A word that stands for every parameter of a kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Class {
    pub(crate) name: &'static str,
    pub(crate) block: Block,
    /// What a model lacks if it has none of them.
    pub(crate) members: &'static str,
}

impl Class {
    pub(crate) const ALL: [Self; 7] = [
        Self {
            name: "slopes",
            block: Block::Coefficient,
            members: "coefficient but the intercept",
        },
        Self { name: CENTRED_INTERCEPT, block: Block::Coefficient, members: "intercept" },
        Self { name: "cuts", block: Block::CutPoint, members: "cut points" },
        Self { name: "sd", block: Block::GroupSd, members: "group term such as (1 | g)" },
        Self {
            name: "cor",
            block: Block::GroupCorrelation,
            members: "group term with a correlation, such as (x | g)",
        },
        Self { name: SIGMA, block: Block::ResidualVariance, members: "residual sd" },
        Self { name: "dispersion", block: Block::Dispersion, members: "dispersion" },
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        let word = if word == "centered_intercept" { CENTRED_INTERCEPT } else { word };
        Self::ALL.into_iter().find(|it| it.name == word)
    }

    /// The others are another form of one parameter, and so clash with its name where a class would yield to it.
    pub(crate) fn is_plural(self) -> bool {
        ![CENTRED_INTERCEPT, SIGMA].contains(&self.name)
    }

    pub(crate) fn has(self, entry: &Entry) -> bool {
        entry.block == self.block && (entry.name == INTERCEPT) == (self.name == CENTRED_INTERCEPT)
    }
}

impl Entry {
    /// What stands before the `~` in the statement of its prior.
    pub(crate) fn left_side(&self) -> String {
        let is_taken = Class::named(&self.name).is_some() && self.block != Block::Dispersion;
        let name = if is_taken { format!("`{}`", self.name) } else { self.name.clone() };
        match self.prior.subject {
            Subject::Itself => name,
            Subject::Centred(_) if self.name == INTERCEPT => CENTRED_INTERCEPT.to_owned(),
            Subject::Centred(_) => format!("centred({name})"),
            Subject::Root => SIGMA.to_owned(),
        }
    }
}
