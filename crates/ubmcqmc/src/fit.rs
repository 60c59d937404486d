//! `ubmcqmc fit` without a job folder.

use crate::failure::Failure;
use crate::options::FitOptions;
use crate::output;

pub fn run(options: &FitOptions) -> Result<(), Failure> {
    let (data, new_rows) = options.tables.open();
    let report = options.fitter.fit(data, new_rows)?;
    let retry = format!("repeat the run with --seed {}", report.seed());
    output::deliver(report, &options.output, &retry)
}
