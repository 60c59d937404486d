//! The bundled models, as the reference files state them. Only those of Du and He have quantiles.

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
    #[serde(rename = "q2.5", default)]
    pub lower: f64,
    #[serde(default)]
    pub q50: f64,
    #[serde(rename = "q97.5", default)]
    pub upper: f64,
}

impl Model {
    pub fn named(name: &str) -> Self {
        let files = [
            include_str!("../../../../datasets/posteriors.json"),
            include_str!("../../../../datasets/hard-posteriors.json"),
            include_str!("../../../../datasets/family-posteriors.json"),
            include_str!("../../../../datasets/group-posteriors.json"),
            include_str!("../../../../datasets/further-posteriors.json"),
        ];
        let mut all =
            files.into_iter().flat_map(|text| serde_json::from_str::<Vec<Self>>(text).unwrap());
        all.find(|model| model.name == name).unwrap()
    }

    pub fn path(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../datasets").join(&self.file)
    }
}
