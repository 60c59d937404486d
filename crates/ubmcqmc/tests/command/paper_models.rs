//! The six models of Du and He, as the reference file states them.

use std::path::{Path, PathBuf};

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Model {
    pub name: String,
    file: String,
    pub rows: usize,
    pub args: Vec<String>,
    pub parameters: Vec<Exact>,
}

#[derive(Deserialize)]
pub struct Exact {
    pub r_name: String,
    pub mean: f64,
    pub mean_error: f64,
    pub sd: f64,
    pub sd_error: f64,
    #[serde(rename = "q2.5")]
    pub lower: f64,
    pub q50: f64,
    #[serde(rename = "q97.5")]
    pub upper: f64,
}

impl Model {
    pub fn named(name: &str) -> Self {
        let all: Vec<Self> =
            serde_json::from_str(include_str!("../../../../datasets/posteriors.json")).unwrap();
        all.into_iter().find(|model| model.name == name).unwrap()
    }

    pub fn path(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../datasets").join(&self.file)
    }
}
