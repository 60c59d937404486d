//! The paper's appendix.

use ubmcqmc_estimator::Driver;

use super::experiment::{DRIVERS, Experiment, power};
use crate::measured::{Measured, sd};
use crate::models::Dataset::{self, Boston, Pima, Vaso};
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Results, method_name};
use crate::reproduce::sizes::{Appendix, Sizes};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "burn-in",
    title: "The length of the burn-in, and what drives it",
    jobs: |sizes| DATASETS.into_iter().flat_map(|dataset| rows(dataset, sizes)).flatten().collect(),
    findings,
};

const DATASETS: [Dataset; 3] = [Boston, Vaso, Pima];

/// For each case and k, the job of each driver.
fn rows(dataset: Dataset, sizes: &Sizes) -> Vec<[Job; 3]> {
    let Appendix { points, replicates, repeats } = sizes.appendix;
    let quantile = dataset.paper_burn_in() / 2;
    let row = |drives_burn_in, burn_in| {
        let paper = |driver| Job::paper(dataset, driver, points, replicates * repeats);
        DRIVERS.map(|driver| Job { burn_in, drives_burn_in, ..paper(driver) })
    };
    let case =
        |drives_burn_in| [1, quantile, 2 * quantile, 4 * quantile].map(|k| row(drives_burn_in, k));
    [case(true), case(false)].concat()
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let Appendix { points, replicates, repeats } = sizes.appendix;
    let mut findings = Findings::new(format!(
        "N = {}. Each RMSE is the mean of {repeats} repeats with R = {replicates}, and the CV is \
         their sd over that mean. In case 1 the points drive steps 1 to N, so m = N. In case 2, the \
         rule elsewhere, they drive steps k to m. At k = 1 the cases are one experiment, run twice.",
        power(points)
    ));
    for dataset in DATASETS {
        let name = format!("burn-in-{}", dataset.slug());
        let mut table =
            Table::new(&name, &format!("Reduction factors and CVs on {dataset}"), "case and k");
        table.has_paper_sizes = sizes.appendix == Sizes::FULL.appendix;
        for jobs in rows(dataset, sizes) {
            let Job { drives_burn_in, burn_in, .. } = jobs[0];
            let row =
                table.row(format!("case {} k = {burn_in}", if drives_burn_in { 1 } else { 2 }));
            let rmses = jobs.map(|job| {
                results[job].groups(replicates).map(|group| group.rmse().value).collect::<Vec<_>>()
            });
            let baseline = Measured::mean(&rmses[0]);
            for (driver, rmses) in DRIVERS.into_iter().zip(&rmses) {
                let method = method_name(driver);
                let cv_column = format!("{method} CV");
                if driver == Driver::Iid {
                    row.cell("ubMCMC RMSE", Value::Estimate(baseline)).scatters_by(&[&cv_column]);
                } else {
                    row.cell(
                        &format!("{method} RRF"),
                        Value::Factor(baseline / Measured::mean(rmses)),
                    )
                    .scatters_by(&["ubMCMC CV", &cv_column]);
                }
                let cv =
                    Measured::jackknife(rmses, |rmses| sd(rmses) / Measured::mean(rmses).value);
                row.cell(&cv_column, Value::Estimate(cv));
            }
            let corrected = jobs.map(|job| results[job].corrected_pairs(burn_in).to_string());
            row.cell("corrected pairs", Value::Text(corrected.join(" / ")));
        }
        findings.show(table);
    }
    findings
}
