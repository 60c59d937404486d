//! The six models of Du and He, as the reference file states them.

use std::path::{Path, PathBuf};

use gibbs_models::{Design, Linear, Logistic, Prior, Probit, Settings, VariancePrior};
use model_frame::{Formula, Frame, ReadOptions, Table};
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
}

impl Model {
    pub fn named(name: &str) -> Self {
        let all: Vec<Self> =
            serde_json::from_str(include_str!("../reference/posteriors.json")).unwrap();
        all.into_iter().find(|model| model.name == name).unwrap()
    }

    pub fn path(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../datasets").join(&self.file)
    }

    fn option(&self, flag: &str) -> Option<&str> {
        self.args.windows(2).find(|pair| pair[0] == flag).map(|pair| pair[1].as_str())
    }

    pub fn frame(&self) -> Frame {
        let table = Table::from_path(self.path(), &ReadOptions::default()).unwrap();
        let frame = Frame::new(&table, &Formula::parse(self.option("--formula").unwrap()).unwrap())
            .unwrap();
        if self.args.iter().any(|flag| flag == "--standardize") {
            frame.standardized().unwrap()
        } else {
            frame
        }
    }

    fn build<S>(&self, new: impl Fn(Design<'_>, &[f64], &Prior) -> S) -> S {
        let frame = self.frame();
        let columns = frame.column_names().len();
        let normal = |sd: &str| {
            Prior::independent(&vec![0.0; columns], &vec![sd.parse().unwrap(); columns]).unwrap()
        };
        let prior = self.option("--prior-sd").map_or(Prior::flat(), normal);
        new(Design::from_rows(columns, frame.design()).unwrap(), frame.response(), &prior)
    }

    pub fn linear(&self, settings: &Settings) -> Linear {
        let (shape, scale) = self.option("--variance-prior").unwrap().split_once(',').unwrap();
        let variance_prior =
            VariancePrior::new(shape.parse().unwrap(), scale.parse().unwrap()).unwrap();
        self.build(|design, y, prior| {
            Linear::new(design, y, prior, Some(variance_prior), settings).unwrap()
        })
    }

    pub fn probit(&self, settings: &Settings) -> Probit {
        self.build(|design, y, prior| Probit::new(design, y, prior, settings).unwrap())
    }

    pub fn logistic(&self, settings: &Settings) -> Logistic {
        self.build(|design, y, prior| Logistic::new(design, y, prior, settings).unwrap())
    }
}
