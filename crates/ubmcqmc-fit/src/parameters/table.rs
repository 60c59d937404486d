use std::ops::{Deref, Range};

use gibbs_models::{ModelError, SpreadPrior, VariancePrior};
use serde::{Deserialize, Serialize};

use super::{Block, Distribution};

/// A normal prior this wide is flat to every digit, for a coefficient below 1e40.
const FLAT_SD: f64 = 1e50;

/// The coefficients and any cut points come first. Each group term's sds and correlations follow, and then any spread.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ParameterTable(pub(crate) Vec<Entry>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) block: Block,
    pub(crate) prior: Prior,
}

/// Those of all parameters are independent, but the correlations of one term share theirs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prior {
    pub(crate) law: Distribution,
    pub(crate) subject: Subject,
    pub(crate) source: Source,
}

/// What has a prior's law.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subject {
    Itself,
    /// What the parameter would be in the [centred](model_frame::Centring) design. It is this combination of the
    /// coefficients and cut points.
    Centred(Vec<f64>),
    /// The sd that goes with a variance.
    Root,
}

/// Who chose a prior.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    /// The variance's default, until the data have given it a scale.
    Unsettled,
    Default,
    /// An option for all parameters of a kind.
    Option,
    /// A statement about a class of parameters.
    Class,
    /// A statement about this one, with its place among all statements.
    Named(usize),
}

impl Subject {
    /// For the parameter at `place`.
    pub(crate) fn of_combination(combination: &[f64], place: usize) -> Self {
        let is_itself =
            combination.iter().enumerate().all(|(at, &it)| it == f64::from(at == place));
        if is_itself { Self::Itself } else { Self::Centred(combination.to_vec()) }
    }
}

impl Deref for ParameterTable {
    type Target = [Entry];

    fn deref(&self) -> &[Entry] {
        &self.0
    }
}

impl ParameterTable {
    pub(crate) fn names(&self) -> Vec<String> {
        self.iter().map(|it| it.name.clone()).collect()
    }

    pub(crate) fn of_block(&self, block: Block) -> impl Iterator<Item = &Entry> {
        self.iter().filter(move |it| it.block == block)
    }

    /// The coefficients and cut points.
    pub(crate) fn linear(&self) -> &[Entry] {
        &self[..self.iter().take_while(|it| it.block.is_linear()).count()]
    }

    /// The place of the variance or the dispersion.
    pub(crate) fn spread(&self) -> Option<usize> {
        self.iter().position(|it| matches!(it.block, Block::ResidualVariance | Block::Dispersion))
    }

    /// The places of the family's own parameters, which are its spread or its cut points.
    pub(crate) fn own(&self) -> Range<usize> {
        match self.spread() {
            Some(place) => place..place + 1,
            None => self.of_block(Block::Coefficient).count()..self.linear().len(),
        }
    }

    /// What each prior of a coefficient or a cut point is about, one row after another.
    pub(crate) fn combinations(&self) -> Vec<f64> {
        let size = self.linear().len();
        let row = |(place, entry): (usize, &Entry)| match &entry.prior.subject {
            Subject::Centred(combination) => combination.clone(),
            Subject::Itself | Subject::Root => (0..size).map(|at| f64::from(at == place)).collect(),
        };
        self.linear().iter().enumerate().flat_map(row).collect()
    }

    /// The number of coefficients and cut points with a flat prior.
    pub(crate) fn flat_count(&self) -> usize {
        self.linear().iter().filter(|it| it.prior.law == Distribution::Flat).count()
    }

    pub(crate) fn is_all_flat(&self) -> bool {
        self.flat_count() == self.linear().len()
    }

    fn student_t_part(&self, part: usize) -> Vec<f64> {
        let parts =
            |it: &Entry| it.prior.law.as_student_t().unwrap_or([f64::INFINITY, 0.0, FLAT_SD]);
        self.linear().iter().map(|it| parts(it)[part]).collect()
    }

    /// The prior of the coefficients and cut points, with a normal law in place of each t law.
    pub(crate) fn normal_prior(&self) -> Result<gibbs_models::Prior, ModelError> {
        if self.is_all_flat() {
            return Ok(gibbs_models::Prior::flat());
        }
        gibbs_models::Prior::on_combinations(
            &self.combinations(),
            &self.student_t_part(1),
            &self.student_t_part(2),
        )
    }

    /// Of those laws.
    pub(crate) fn degrees_of_freedom(&self) -> Vec<f64> {
        self.student_t_part(0)
    }

    /// None without a spread, and while its prior is unsettled.
    pub(crate) fn spread_prior(&self) -> Option<SpreadPrior> {
        let Prior { law, subject, source } = &self[self.spread()?].prior;
        let law = law.on_positive().filter(|_| *source != Source::Unsettled)?;
        Some(if *subject == Subject::Root {
            SpreadPrior::Root(law)
        } else {
            SpreadPrior::Itself(law)
        })
    }

    /// The shape and scale of the variance's prior, if that is an inverse gamma law.
    pub(crate) fn conjugate_variance_prior(&self) -> Option<[f64; 2]> {
        match self.of_block(Block::ResidualVariance).next()?.prior {
            Prior {
                law: Distribution::InverseGamma { shape, scale },
                subject: Subject::Itself,
                ..
            } => Some([shape, scale]),
            _ => None,
        }
    }

    pub(crate) fn is_unsettled(&self) -> bool {
        self.iter().any(|it| it.prior.source == Source::Unsettled)
    }

    /// Gives an unsettled prior the law that the data chose.
    pub(crate) fn settle(&mut self, chosen: VariancePrior) {
        for Entry { prior, .. } in
            self.0.iter_mut().filter(|it| it.prior.source == Source::Unsettled)
        {
            prior.law = Distribution::InverseGamma { shape: chosen.shape(), scale: chosen.scale() };
            prior.source = Source::Default;
        }
    }
}
