use std::collections::BTreeSet;

use cud_drivers::Stream;
use gibbs_models::Settings;
use ubmcqmc_estimator::{Driver, Pilot, Runner};

use super::EXPERIMENTS;
use crate::models::Dataset;
use crate::reproduce::output::{Findings, Printed, Value};
use crate::reproduce::runs::{Job, Laboratory, Outcome};
use crate::reproduce::sizes::Sizes;

/// Noise in the shape of the job's results.
fn noise(job: &Job, stream: &mut Stream) -> Outcome {
    let outputs = job.output_count();
    let replicates = (0..job.replicates).map(|_| (0..outputs).map(|_| stream.uniform()).collect());
    let meeting_times = [(3, job.replicates - 1), (9, 1)].into();
    Outcome { replicates: replicates.collect(), meeting_times, sweeps: 1000, seconds: 1.0 }
}

fn findings_from_noise(sizes: &Sizes) -> Vec<Findings> {
    let mut stream = Stream::new(1, 0, 0, 0);
    let findings = EXPERIMENTS.iter().map(|experiment| {
        let outcomes =
            (experiment.jobs)(sizes).into_iter().map(|job| (job, noise(&job, &mut stream)));
        (experiment.findings)(sizes, &outcomes.collect())
    });
    findings.collect()
}

#[test]
fn a_full_run_meets_every_printed_number_with_the_papers_settings() {
    let (printed, mut met) = (Printed::load().unwrap(), BTreeSet::new());
    for table in findings_from_noise(&Sizes::FULL).iter().flat_map(Findings::tables) {
        for (row, cell) in table.cells() {
            let Some(entry) = printed.get(table, row, &cell.column) else { continue };
            assert!(met.insert((table.name.clone(), row.label.clone(), cell.column.clone())));
            if let Value::Setting(setting) = cell.value {
                assert!((setting - entry.number).abs() <= entry.half_unit, "{}", row.label);
            }
        }
    }
    assert_eq!(met.len(), printed.count());
}

#[test]
fn both_sizes_make_the_same_tables_and_figures() {
    let [full, quick] = [Sizes::FULL, Sizes::QUICK].map(|sizes| {
        let findings = findings_from_noise(&sizes);
        let tables = findings.iter().flat_map(Findings::tables).map(|it| it.name.clone());
        let figures = findings.iter().flat_map(Findings::figures).inspect(|it| {
            assert!(!it.to_svg().unwrap().contains("NaN"), "{}", it.name);
        });
        [tables.collect::<BTreeSet<_>>(), figures.map(|it| it.name.clone()).collect()]
    });
    assert_eq!(full, quick);
    assert_eq!(full[1].len(), 13 + 4);
}

/// A printed factor rests on 100 replicates, so it has a standard error of 10%. We allow 3.
#[test]
fn harases_points_cut_the_error_as_published() {
    let folder = tempfile::tempdir().unwrap();
    let mut laboratory = Laboratory::open(folder.path(), 1).unwrap();
    for (table, dataset) in [("linear", Dataset::Boston), ("probit", Dataset::Vaso)] {
        let jobs =
            [Driver::Iid, Driver::Harase].map(|driver| Job::paper(dataset, driver, 1024, 1000));
        laboratory.complete(&jobs).unwrap();
        let results = laboratory.recall(&jobs).unwrap().unwrap();
        let ours = (results[jobs[0]].rmse() / results[jobs[1]].rmse()).value;
        let printed = printed_number(table, &format!("{dataset} 2^10"), "ubMCQMC-H RRF");
        assert!((ours / printed).ln().abs() < 0.3, "{dataset}: {ours}, not {printed}");
    }
}

/// The 99% quantile of 1,000 times with a geometric tail has a standard error of about 7%, so a
/// ratio of two has 10%. We allow 3, which also covers one step on Boston and California.
#[test]
fn the_pilot_finds_the_published_burn_in() {
    let (runner, pilot, paper) = (Runner::new(), Pilot::new(1), Settings::paper());
    for dataset in Dataset::ALL {
        let times = runner.pilot(&dataset.paper_sampler(&paper).unwrap(), &pilot);
        let ours = times.unwrap().suggested_burn_in() as f64;
        let printed = printed_number("pilot", &dataset.to_string(), "k");
        assert!((ours / printed).ln().abs() < 0.3, "{dataset}: {ours}, not {printed}");
    }
}

fn printed_number(table: &str, row: &str, column: &str) -> f64 {
    Printed::load().unwrap().find([table, row, column]).unwrap().number
}
