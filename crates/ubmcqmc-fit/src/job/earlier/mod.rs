//! Reads formats 1 to 4 of a job folder. Nothing writes them, and only the reader of a record imports this.

mod formats;
mod migration;

pub(super) fn read(stored: serde_json::Value) -> serde_json::Result<super::format::Fit> {
    migration::migrate(serde_json::from_value(stored)?).map_err(serde::de::Error::custom)
}
