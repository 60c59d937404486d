use gibbs_models::{Design, ModelError};

const MOST_COLUMNS: usize = 16;

/// One group term, such as `(1 + x | school)`. Each level of its grouping has an effect for each of its columns.
///
/// A level's effects are jointly normal around 0. Each of their sds has an exponential prior, and their matrix of
/// correlations is uniform over all that are possible.
#[derive(Debug, Clone, Copy)]
pub struct GroupTerm<'a> {
    pub(super) levels: &'a [u32],
    pub(super) columns: Design<'a>,
    pub(super) sd_means: &'a [f64],
}

impl<'a> GroupTerm<'a> {
    /// Takes each row's level, numbered from 0, and its `columns`. For each column, `sd_means` has the mean of the
    /// prior on its effects' sd.
    pub fn new(levels: &'a [u32], columns: Design<'a>, sd_means: &'a [f64]) -> Self {
        Self { levels, columns, sd_means }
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
            ("list of means of the sds", self.width(), self.sd_means.len()),
        ];
        if let Some((input, expected, found)) = lengths.into_iter().find(|it| it.1 != it.2) {
            Err(ModelError::LengthMismatch { input, expected, found })
        } else if self.width() > MOST_COLUMNS {
            Err(ModelError::TooLarge {
                what: "correlated columns in one group term",
                size: self.width(),
                limit: MOST_COLUMNS,
            })
        } else if !self.sd_means.iter().all(|mean| (1e-100..=1e100).contains(mean)) {
            Err(ModelError::InvalidPrior("the mean of each sd must be between 1e-100 and 1e100"))
        } else {
            Ok(())
        }
    }
}
