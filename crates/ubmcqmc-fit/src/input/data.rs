use std::fmt;
use std::io::Read;
use std::path::PathBuf;

use model_frame::{Column, Frame, ReadError, ReadOptions, Table};

/// A table to fit or to predict for. It is not read until the fit begins.
pub struct Data<'a> {
    pub(super) name: String,
    source: Source<'a>,
    options: ReadOptions,
}

enum Source<'a> {
    File(PathBuf),
    Stream(Box<dyn Read + Send + 'a>),
    Columns(Vec<Column>),
}

impl<'a> Data<'a> {
    /// Takes a text file or a workbook. Its format, separator and encoding are found from its
    /// contents.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(path.display().to_string(), Source::File(path))
    }

    /// Takes the same contents from `reader`. Messages call it `name`.
    pub fn stream(name: &str, reader: impl Read + Send + 'a) -> Self {
        Self::new(name.to_owned(), Source::Stream(Box::new(reader)))
    }

    /// Takes columns that are already in memory. Where a message names a line, it means a row,
    /// counted from 1.
    pub fn columns(columns: impl IntoIterator<Item = Column>) -> Self {
        Self::new("the columns".to_owned(), Source::Columns(columns.into_iter().collect()))
    }

    /// Settles what a file or a stream leaves open, such as its markers of missing values.
    #[must_use]
    pub fn with_options(self, options: ReadOptions) -> Self {
        Self { options, ..self }
    }

    /// Lets a workbook's sheet be found by the columns of the model.
    pub(super) fn wanting(mut self, columns: Vec<&str>) -> Self {
        self.options.wanted_columns.extend(columns.into_iter().map(str::to_owned));
        self
    }

    /// Has a file read as that of `frame` was.
    pub(super) fn following(self, frame: &Frame) -> Self {
        Self { options: frame.options_for_new_rows(self.options), ..self }
    }

    fn new(name: String, source: Source<'a>) -> Self {
        Self { name, source, options: ReadOptions::default() }
    }

    pub(super) fn read(self) -> Result<Table, ReadError> {
        match self.source {
            Source::File(path) => Table::from_path(path, &self.options),
            Source::Stream(reader) => Table::from_reader(reader, &self.options),
            Source::Columns(columns) => Table::from_columns(columns),
        }
    }
}

impl fmt::Debug for Data<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Data").field("name", &self.name).finish_non_exhaustive()
    }
}
