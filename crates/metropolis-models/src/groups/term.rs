use gibbs_models::{Design, ModelError, PriorLaw};

const MOST_COLUMNS: usize = 16;

/// One group term, such as `(1 + x | school)`. Each level of its grouping has an effect for each of its columns.
///
/// A level's effects are jointly normal around 0. Each of their sds has a prior of its own, and their matrix of
/// correlations has an LKJ prior.
#[derive(Debug, Clone, Copy)]
pub struct GroupTerm<'a> {
    pub(super) levels: &'a [u32],
    pub(super) columns: Design<'a>,
    sd_priors: SdPriors<'a>,
    pub(super) lkj_shape: f64,
}

#[derive(Debug, Clone, Copy)]
enum SdPriors<'a> {
    ExponentialMeans(&'a [f64]),
    Laws(&'a [PriorLaw]),
}

impl<'a> GroupTerm<'a> {
    /// Takes each row's level, numbered from 0, and its `columns`. For each column, `sd_means` has the mean of the
    /// exponential prior on its effects' sd. All matrices of correlations are equally likely.
    pub fn new(levels: &'a [u32], columns: Design<'a>, sd_means: &'a [f64]) -> Self {
        Self { levels, columns, sd_priors: SdPriors::ExponentialMeans(sd_means), lkj_shape: 1.0 }
    }

    /// Takes any law for each column's sd. The prior density of the matrix of correlations is its determinant to the
    /// power `lkj_shape` − 1.
    pub fn with_priors(
        levels: &'a [u32],
        columns: Design<'a>,
        sds: &'a [PriorLaw],
        lkj_shape: f64,
    ) -> Self {
        Self { levels, columns, sd_priors: SdPriors::Laws(sds), lkj_shape }
    }

    pub(super) fn sd_priors(&self) -> Vec<PriorLaw> {
        match self.sd_priors {
            SdPriors::ExponentialMeans(means) => {
                means.iter().map(|mean| PriorLaw::Exponential { rate: mean.recip() }).collect()
            }
            SdPriors::Laws(laws) => laws.to_vec(),
        }
    }

    /// The same term on other rows.
    pub(super) fn with_rows<'b>(&self, levels: &'b [u32], columns: Design<'b>) -> GroupTerm<'b>
    where
        'a: 'b,
    {
        GroupTerm { levels, columns, ..*self }
    }

    pub(super) fn is_intercept(&self) -> bool {
        self.columns.rows().all(|row| row == [1.0])
    }

    pub(super) fn level_count(&self) -> usize {
        self.levels.iter().max().map_or(0, |&last| last as usize + 1)
    }

    pub(super) fn width(&self) -> usize {
        self.columns.column_count()
    }

    pub(super) fn row(&self, row: usize) -> &'a [f64] {
        self.columns.rows().nth(row).unwrap_or_default()
    }

    pub(super) fn check(&self, rows: usize) -> Result<(), ModelError> {
        let lengths = [
            ("list of levels", rows, self.levels.len()),
            ("group term's column", rows, self.columns.row_count()),
            ("list of priors of the sds", self.width(), self.sd_priors().len()),
        ];
        if let Some((input, expected, found)) = lengths.into_iter().find(|it| it.1 != it.2) {
            Err(ModelError::LengthMismatch { input, expected, found })
        } else if self.width() > MOST_COLUMNS {
            Err(ModelError::TooLarge {
                what: "correlated columns in one group term",
                size: self.width(),
                limit: MOST_COLUMNS,
            })
        } else if !(1e-100..=1e100).contains(&self.lkj_shape) {
            Err(ModelError::InvalidPrior(
                "the shape of an LKJ prior must be between 1e-100 and 1e100",
            ))
        } else {
            self.sd_priors().into_iter().try_for_each(PriorLaw::check)
        }
    }
}
