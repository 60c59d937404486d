//! The paper's appendix.

use ubmcqmc_estimator::Driver;

use super::experiment::{DRIVERS, Experiment, power};
use crate::measured::{Measured, sd};
use crate::models::Dataset::{self, Boston, Pima, Vaso};
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Output, Results, method_name};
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
        DRIVERS.map(|driver| Job {
            burn_in,
            drives_burn_in,
            output: Output::MeansAndSlip,
            ..paper(driver)
        })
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
         rule elsewhere, they drive steps k to m. At k = 1 the cases are one experiment, run twice.\n\n\
         **The slip.** The authors have published their MATLAB scripts, without which these tables could not \
         have been traced. The scripts sum a slice of each chain's states, and MATLAB sums a slice of one \
         row along that row. So in two terms of a pair that meets after step k, each coefficient becomes \
         the sum of the whole state. It is an easy slip to make, and it leaves the method and its theory \
         as they are. Our own numbers are the correct estimator's. The lines *with the slip* add that \
         error to the very same chains, and are shown wherever it changes a number.",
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
            let [rmses, slipped] = [0, 1].map(|half| {
                jobs.map(|job| {
                    let outcome = &results[job].halves()[half];
                    Vec::from_iter(outcome.groups(replicates).map(|group| group.rmse().value))
                })
            });
            for (index, driver) in DRIVERS.into_iter().enumerate() {
                let method = method_name(driver);
                let cv_column = format!("{method} CV");
                let both = |value: &dyn Fn(&[Vec<f64>; 3]) -> Value| [&rmses, &slipped].map(value);
                if driver == Driver::Iid {
                    row.cell_and_slip(
                        "ubMCMC RMSE",
                        both(&|all| Value::Estimate(Measured::mean(&all[0]))),
                    )
                    .scatters_by(&[&cv_column]);
                } else {
                    let factor = both(&|all| {
                        Value::Factor(Measured::mean(&all[0]) / Measured::mean(&all[index]))
                    });
                    row.cell_and_slip(&format!("{method} RRF"), factor)
                        .scatters_by(&["ubMCMC CV", &cv_column]);
                }
                let cv = |rmses: &[f64]| sd(rmses) / Measured::mean(rmses).value;
                row.cell_and_slip(
                    &cv_column,
                    both(&|all| Value::Estimate(Measured::jackknife(&all[index], cv))),
                );
            }
            let corrected = jobs.map(|job| results[job].corrected_pairs(burn_in).to_string());
            row.cell("corrected pairs", Value::Text(corrected.join(" / ")));
        }
        findings.show(table);
    }
    findings
}
