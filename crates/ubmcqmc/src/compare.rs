//! `ubmcqmc compare`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::arguments::Format;
use crate::failure::Failure;
use crate::{output, terminal};

pub fn run(paths: &[PathBuf], format: Format) -> Result<(), Failure> {
    let results = paths
        .iter()
        .map(|path| Ok((path.display().to_string(), read(path)?)))
        .collect::<Result<Vec<_>, Failure>>()?;
    let comparison = ubmcqmc_fit::compare(&Vec::from_iter(
        results.iter().map(|(name, json)| (name.as_str(), json.as_str())),
    ))?;
    comparison.warnings().iter().for_each(|warning| terminal::say("warning", warning));
    let text = match format {
        Format::Table => comparison.to_string(),
        Format::Json => comparison.to_json(),
        Format::Csv => comparison.to_csv(),
    };
    output::print_text(text.as_bytes())
}

/// The redirection of Windows PowerShell writes UTF-16.
fn read(path: &Path) -> Result<String, Failure> {
    let bytes = fs::read(path).map_err(|error| {
        Failure::refusal(format!(
            "cannot read {}: {error}; name a file that `ubmcqmc fit --loo --format json` wrote",
            path.display()
        ))
    })?;
    Ok(match bytes.strip_prefix(b"\xff\xfe") {
        Some(rest) => String::from_utf16_lossy(&Vec::from_iter(
            rest.as_chunks().0.iter().copied().map(u16::from_le_bytes),
        )),
        None => String::from_utf8_lossy(&bytes).into_owned(),
    })
}
