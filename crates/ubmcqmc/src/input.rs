//! The tables that the arguments name: files, or standard input.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use ubmcqmc_fit::{Data, DecimalMark, ReadOptions, Separator};

use crate::arguments::{DecimalName, FitArguments, InputArguments, SeparatorName};
use crate::failure::Failure;
use crate::terminal;

#[derive(Debug)]
pub struct Tables {
    data: (PathBuf, ReadOptions),
    new_rows: Option<(PathBuf, ReadOptions)>,
}

impl Tables {
    pub fn new(FitArguments { data, model, input, .. }: &FitArguments) -> Result<Self, Failure> {
        if is_standard_input(data) && model.predict.as_deref().is_some_and(is_standard_input) {
            return Err(Failure::usage(
                "standard input can be read only once; put the data or the --predict rows in a file",
            ));
        }
        let (mut of_data, mut of_new_rows) = (shared_options(input), shared_options(input));
        (of_data.sheet, of_data.header_line) = (input.sheet.clone(), input.header_line);
        of_new_rows.sheet.clone_from(&input.predict_sheet);
        Ok(Self {
            data: (data.clone(), of_data),
            new_rows: model.predict.clone().map(|path| (path, of_new_rows)),
        })
    }

    /// The data, and any rows to predict.
    pub fn open(&self) -> (Data<'static>, Option<Data<'static>>) {
        (open(&self.data), self.new_rows.as_ref().map(open))
    }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn open((path, options): &(PathBuf, ReadOptions)) -> Data<'static> {
    if !is_standard_input(path) {
        return Data::file(path).with_options(options.clone());
    }
    if io::stdin().is_terminal() {
        terminal::say("note", "reading the table from the keyboard; end it with Ctrl-D");
    }
    Data::stream("standard input", io::stdin()).with_options(options.clone())
}

fn shared_options(input: &InputArguments) -> ReadOptions {
    let mut options = ReadOptions::default();
    if !input.na.is_empty() {
        options.missing.clone_from(&input.na);
    }
    options.also_missing.clone_from(&input.also_na);
    options.text.clone_from(&input.text);
    options.skip_comments = input.skip_comments;
    options.separator = input.separator.map(|name| match name {
        SeparatorName::Comma => Separator::Comma,
        SeparatorName::Semicolon => Separator::Semicolon,
        SeparatorName::Tab => Separator::Tab,
        SeparatorName::Bar => Separator::Bar,
        SeparatorName::Whitespace => Separator::Whitespace,
    });
    options.decimal_mark = input.decimal.map(|name| match name {
        DecimalName::Point => DecimalMark::Point,
        DecimalName::Comma => DecimalMark::Comma,
    });
    options.encoding.clone_from(&input.encoding);
    options
}
