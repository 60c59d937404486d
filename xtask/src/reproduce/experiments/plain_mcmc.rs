use ubmcqmc_estimator::Driver;

use super::experiment::{Experiment, power, rate_row};
use crate::figure::{Axis, Figure, Series};
use crate::measured::Measured;
use crate::models::Dataset::Boston;
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Results};
use crate::reproduce::sizes::Sizes;

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "plain-mcmc",
    title: "Boston: plain MCMC and MCQMC with a long burn-in",
    jobs: |sizes| sizes.points.iter().flat_map(|&points| methods(points, sizes)).collect(),
    findings,
};

const NAMES: [&str; 3] = ["MCMC", "ubMCQMC-H", "MCQMC-H"];

fn methods(points: u64, sizes: &Sizes) -> [Job; 3] {
    let unbiased = |driver| Job::paper(Boston, driver, points, sizes.replicates);
    let plain =
        |driver| Job { burn_in: sizes.plain_burn_in, bias_correction: false, ..unbiased(driver) };
    [plain(Driver::Iid), unbiased(Driver::Harase), plain(Driver::Harase)]
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let centre = results[methods(sizes.most_points(), sizes)[1]].means();
    let rmse = |job: Job| match &results[job] {
        outcome if job.bias_correction => outcome.rmse(),
        outcome => outcome.pooled_error(outcome.mean_square_about(&centre)),
    };
    let mut table = Table::new("plain-mcmc", "Total RMSE on Boston", "N");
    let mut series: Vec<_> =
        (0..).zip(NAMES).map(|(style, name)| Series::new(name.into(), style, Vec::new())).collect();
    for &points in sizes.points {
        let row = table.row(power(points));
        for (job, series) in methods(points, sizes).into_iter().zip(&mut series) {
            row.cell(&series.label, Value::Estimate(rmse(job)));
            series.points.push((points as f64, rmse(job)));
        }
    }
    let row = table.row(rate_row(sizes));
    for series in &series {
        row.cell(&series.label, Value::Rate(Measured::rate(&series.points)));
    }

    let mut findings = Findings::new(format!(
        "The plain methods discard {} steps and have no correction; ubMCQMC-H discards {}. As in \
         the paper, their errors are taken about ubMCQMC-H's estimate at N = {}. The paper prints \
         no numbers here, and says that MCQMC-H and ubMCQMC-H are alike.",
        sizes.plain_burn_in,
        Boston.paper_burn_in(),
        power(sizes.most_points())
    ));
    findings.show(table);
    findings.draw(Figure {
        name: "plain-mcmc".into(),
        title: "Boston: a long burn-in against the correction".into(),
        x: Axis::powers_of_two("points N"),
        y: Axis::logarithmic("total RMSE"),
        series,
        slopes: vec![(0, -0.5), (1, -1.0)],
        level: None,
    });
    findings
}
