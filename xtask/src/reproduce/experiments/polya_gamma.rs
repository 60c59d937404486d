use gibbs_models::PolyaGammaMethod;
use ubmcqmc_estimator::Driver;

use super::experiment::{Experiment, power};
use crate::models::Dataset::Pima;
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Results};
use crate::reproduce::sizes::Sizes;

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "polya-gamma",
    title: "Pima: four ways to draw Pólya-Gamma variables",
    jobs,
    findings,
};

const APPROACHES: [(&str, PolyaGammaMethod); 4] = [
    ("approach 1", PolyaGammaMethod::DrivenDraw),
    ("approach 2", PolyaGammaMethod::DrivenPieceAndDraw),
    ("approach 3", PolyaGammaMethod::InvertedProposal),
    ("inversion", PolyaGammaMethod::Inversion),
];

fn baseline(points: u64, sizes: &Sizes) -> Job {
    Job::paper(Pima, Driver::Iid, points, sizes.replicates)
}

fn driven(polya_gamma: PolyaGammaMethod, points: u64, sizes: &Sizes) -> Job {
    Job { polya_gamma, driver: Driver::Harase, ..baseline(points, sizes) }
}

fn jobs(sizes: &Sizes) -> Vec<Job> {
    let at = |&points: &u64| {
        let approaches = APPROACHES.map(|(_, method)| driven(method, points, sizes));
        approaches.into_iter().chain([baseline(points, sizes)])
    };
    sizes.tabled_points.iter().flat_map(at).collect()
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let mut table = Table::new("polya-gamma", "Reduction factors and run times on Pima", "N");
    for &points in sizes.tabled_points {
        let iid = &results[baseline(points, sizes)];
        let row = table
            .row(power(points))
            .cell("ubMCMC RMSE", Value::Estimate(iid.rmse()))
            .cell("ubMCMC seconds", Value::Seconds(iid.seconds_per_replicate()));
        for (name, method) in APPROACHES {
            let outcome = &results[driven(method, points, sizes)];
            row.cell(&format!("{name} RRF"), Value::Factor(iid.rmse() / outcome.rmse()))
                .cell(&format!("{name} seconds"), Value::Seconds(outcome.seconds_per_replicate()));
        }
    }
    let mut findings = Findings::new(
        "ubMCMC uses Devroye's rejection sampler. The others are ubMCQMC-H, whose points drive the \
         draw from a piece of the proposal (1), the choice of piece as well (2), the proposal's \
         quantile function (3), or that of the law itself. The last is not in the paper."
            .into(),
    );
    findings.show(table);
    findings
}
