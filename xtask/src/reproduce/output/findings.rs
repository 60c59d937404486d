//! What an experiment has to show.

use std::fmt;

use crate::figure::Figure;
use crate::measured::Measured;

pub(crate) struct Findings {
    /// How the numbers were made.
    pub method: String,
    pub exhibits: Vec<Exhibit>,
}

pub(crate) enum Exhibit {
    Table(Table),
    /// A table too long for the report, which links to its CSV file.
    Attachment(Table),
    Figure(Figure),
}

impl Findings {
    pub fn new(method: String) -> Self {
        Self { method, exhibits: Vec::new() }
    }

    pub fn show(&mut self, table: Table) {
        self.exhibits.push(Exhibit::Table(table));
    }

    pub fn attach(&mut self, table: Table) {
        self.exhibits.push(Exhibit::Attachment(table));
    }

    pub fn draw(&mut self, figure: Figure) {
        self.exhibits.push(Exhibit::Figure(figure));
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.exhibits.iter().filter_map(|exhibit| match exhibit {
            Exhibit::Table(table) | Exhibit::Attachment(table) => Some(table),
            Exhibit::Figure(_) => None,
        })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.exhibits.iter().filter_map(|exhibit| match exhibit {
            Exhibit::Figure(figure) => Some(figure),
            _ => None,
        })
    }
}

/// Its name, a row's label and a cell's column together find the printed number, if there is one.
pub(crate) struct Table {
    pub name: String,
    pub title: String,
    pub row_heading: &'static str,
    /// False if sizes that the labels do not state differ from the paper's.
    pub has_paper_sizes: bool,
    pub rows: Vec<Row>,
}

pub(crate) struct Row {
    pub label: String,
    pub cells: Vec<Cell>,
}

pub(crate) struct Cell {
    pub column: String,
    pub value: Value,
    /// The same with the slip of the authors' scripts, where that is computed.
    pub with_slip: Option<Value>,
    /// The columns in which the paper prints the CVs of the repeats behind its own number.
    pub cv_columns: Vec<String>,
}

pub(crate) enum Value {
    Estimate(Measured),
    /// A reduction factor.
    Factor(Measured),
    /// The exponent of N.
    Rate(Measured),
    Seconds(f64),
    /// An input, not a result.
    Setting(f64),
    Text(String),
}

impl Table {
    pub fn new(name: &str, title: &str, row_heading: &'static str) -> Self {
        let (name, title) = (name.into(), title.into());
        Self { name, title, row_heading, has_paper_sizes: true, rows: Vec::new() }
    }

    pub fn row(&mut self, label: String) -> &mut Row {
        let index = self.rows.len();
        self.rows.push(Row { label, cells: Vec::new() });
        &mut self.rows[index]
    }

    pub fn cells(&self) -> impl Iterator<Item = (&Row, &Cell)> {
        self.rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, cell)))
    }
}

impl Row {
    pub fn cell(&mut self, column: &str, value: Value) -> &mut Self {
        self.cells.push(Cell {
            column: column.into(),
            value,
            with_slip: None,
            cv_columns: Vec::new(),
        });
        self
    }

    pub fn cell_and_slip(&mut self, column: &str, [value, with_slip]: [Value; 2]) -> &mut Self {
        let with_slip = Some(with_slip);
        self.cells.push(Cell { column: column.into(), value, with_slip, cv_columns: Vec::new() });
        self
    }

    /// Sets the [`Cell::cv_columns`] of the last cell.
    pub fn scatters_by(&mut self, cv_columns: &[&str]) {
        if let Some(cell) = self.cells.last_mut() {
            cell.cv_columns = cv_columns.iter().map(|&column| column.into()).collect();
        }
    }
}

impl Value {
    pub fn measured(&self) -> Option<Measured> {
        match *self {
            Self::Estimate(measured) | Self::Factor(measured) | Self::Rate(measured) => {
                Some(measured)
            }
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Estimate(it) | Self::Factor(it) | Self::Rate(it) => it.fmt(formatter),
            Self::Seconds(seconds) => {
                let digits = (1.0 - seconds.log10().floor()).clamp(0.0, 9.0) as usize;
                write!(formatter, "{seconds:.digits$}")
            }
            Self::Setting(setting) => ((10.0 * setting).round() / 10.0).fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}
