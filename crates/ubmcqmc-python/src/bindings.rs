//! The module `ubmcqmc._native`. Its stub, `_native.pyi`, describes it.

use std::sync::Arc;
use std::time::Duration;

use model_frame::{Condition, Formula};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use ubmcqmc_embed::{Language, Remark, guarded};
use ubmcqmc_fit::RowDraws;

use crate::options;
use crate::table::{Cells, Source};

pyo3::create_exception!(_native, Failure, PyException, "Its arguments are a kind and a message.");

fn wrong_keyword(message: String) -> PyErr {
    Failure::new_err(("specification", message))
}

#[derive(FromPyObject)]
enum GivenSource {
    File(String, PyBackedBytes, String),
    Columns(usize, Vec<(String, Option<GivenCells>)>),
}

#[derive(FromPyObject)]
enum GivenCells {
    Unreadable(String),
    Numbers(PyBackedBytes),
    Labels(Vec<String>, PyBackedBytes, bool),
    Integers(Vec<Option<i128>>),
}

fn owned(source: GivenSource) -> PyResult<Source> {
    let cells = |cells| match cells {
        Some(GivenCells::Numbers(bytes)) => Cells::Numbers(bytes.to_vec()),
        Some(GivenCells::Labels(levels, codes, is_ordered)) => {
            Cells::Labels(levels, codes.to_vec(), is_ordered)
        }
        Some(GivenCells::Integers(values)) => Cells::Integers(values),
        Some(GivenCells::Unreadable(message)) => Cells::Unreadable(message),
        None => Cells::Unused,
    };
    Ok(match source {
        GivenSource::File(name, bytes, reading) => Source::File(
            name,
            bytes.to_vec(),
            Box::new(options::read_options(&reading).map_err(wrong_keyword)?),
        ),
        GivenSource::Columns(rows, all) => {
            Source::Columns(rows, all.into_iter().map(|(name, it)| (name, cells(it))).collect())
        }
    })
}

#[pyclass(frozen)]
struct Run(Arc<ubmcqmc_embed::Run>);

#[pymethods]
impl Run {
    #[new]
    fn new(
        specification: &str,
        data: GivenSource,
        predict: Option<GivenSource>,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let specification = Language::Python.parse(specification).map_err(wrong_keyword)?;
        let data = owned(data)?;
        let predict = predict.map(owned).transpose()?;
        let tables = || (data.into_data(), predict.map(Source::into_data));
        Ok(Self(ubmcqmc_embed::Run::start(Language::Python, specification, tables, threads)?))
    }

    fn wait(
        &self,
        python: Python<'_>,
        milliseconds: u64,
        lists_group_effects: bool,
    ) -> PyResult<Option<Report>> {
        let mut report = python
            .detach(|| self.0.wait(Duration::from_millis(milliseconds)))
            .transpose()
            .map_err(Failure::new_err)?;
        report
            .iter_mut()
            .filter(|_| lists_group_effects)
            .for_each(ubmcqmc_fit::Report::list_group_effects);
        Ok(report.map(Report))
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn take_remarks(&self) -> Vec<Remark> {
        self.0.take_remarks()
    }

    fn stage_and_fraction(&self) -> (&'static str, f64) {
        self.0.stage_and_fraction()
    }
}

type LinesAndArrays = (Vec<u64>, [Vec<u8>; 4]);

#[pyclass(frozen)]
struct Report(ubmcqmc_fit::Report);

impl Report {
    fn render<T: Send>(
        &self,
        python: Python<'_>,
        form: fn(&ubmcqmc_fit::Report) -> T,
    ) -> PyResult<T> {
        python.detach(|| guarded(|| form(&self.0))).map_err(Failure::new_err)
    }
}

#[pymethods]
impl Report {
    fn json(&self, python: Python<'_>) -> PyResult<String> {
        self.render(python, ubmcqmc_fit::Report::to_json)
    }

    fn table(&self, python: Python<'_>) -> PyResult<String> {
        self.render(python, ToString::to_string)
    }

    fn html(&self, python: Python<'_>) -> PyResult<String> {
        self.render(python, ubmcqmc_fit::Report::to_html)
    }

    fn draws(&self, python: Python<'_>) -> PyResult<Vec<u8>> {
        self.render(python, |report| {
            to_bytes(report.draws().into_iter().flat_map(|it| it.rows().flatten()))
        })
    }

    fn row_draws(&self, python: Python<'_>) -> PyResult<Option<LinesAndArrays>> {
        self.render(python, |report| {
            let RowDraws { lines, observed, weights, log_likelihood, replicated, .. } =
                report.draws()?.of_rows()?;
            Some((lines.clone(), [observed, weights, log_likelihood, replicated].map(to_bytes)))
        })
    }
}

fn to_bytes<'a>(values: impl IntoIterator<Item = &'a f64>) -> Vec<u8> {
    values.into_iter().flat_map(|it| it.to_le_bytes()).collect()
}

#[pyfunction]
fn compare(results: Vec<[String; 2]>) -> PyResult<String> {
    let results = Vec::from_iter(results.iter().map(|[name, json]| (name.as_str(), json.as_str())));
    let comparison = ubmcqmc_fit::compare(&results).map_err(|it| Language::Python.failure(&it));
    comparison.map(|it| it.to_json()).map_err(Failure::new_err)
}

#[pyfunction]
fn formula_columns(formula: &str) -> Vec<String> {
    Formula::parse(formula)
        .map_or(Vec::new(), |it| it.column_names().into_iter().map(String::from).collect())
}

#[pyfunction]
fn condition_columns(condition: &str) -> Vec<String> {
    Condition::parse(condition)
        .map_or(Vec::new(), |it| it.column_names().into_iter().map(String::from).collect())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_class::<Run>()?;
    module.add_class::<Report>()?;
    module.add_function(wrap_pyfunction!(compare, module)?)?;
    module.add_function(wrap_pyfunction!(condition_columns, module)?)?;
    module.add_function(wrap_pyfunction!(formula_columns, module)?)
}
