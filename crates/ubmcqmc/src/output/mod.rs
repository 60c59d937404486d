//! Prints a report on standard output.

mod digits;
mod table;

use std::io::{self, BufWriter, ErrorKind, Write};

use crate::arguments::Format;
use crate::failure::Failure;
use crate::report::Report;

pub fn print(report: &Report, format: Format) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    let written = match format {
        Format::Table => table::write(report, &mut out),
        Format::Json => write_json(report, &mut out),
        Format::Csv => write_csv(report, &mut out),
    };
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::refusal(format!(
            "cannot write the result: {error}; send it elsewhere, and repeat the run with --seed {}",
            report.plan.seed
        ))),
        _ => Ok(()),
    }
}

fn write_json(report: &Report, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, report)?;
    writeln!(out)
}

fn write_csv(report: &Report, out: &mut impl Write) -> io::Result<()> {
    // Built in memory, since the CSV writer would hide the kind of a failed write.
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["name", "mean", "mcse_mean", "sd", "mcse_sd"])?;
    for parameter in &report.parameters {
        let name = inert_in_spreadsheets(&parameter.name);
        writer.serialize((
            name,
            parameter.mean,
            parameter.mcse_mean,
            parameter.sd,
            parameter.mcse_sd,
        ))?;
    }
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}

/// A leading apostrophe keeps a spreadsheet from running the cell as a formula.
fn inert_in_spreadsheets(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}
