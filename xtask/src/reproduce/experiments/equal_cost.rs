use ubmcqmc_estimator::{Driver, Scheme};

use super::experiment::{Experiment, power};
use crate::figure::{Axis, Figure, Series};
use crate::models::Dataset::{self, Boston, California, German, Mroz, Pima, Vaso};
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Results};
use crate::reproduce::sizes::Sizes;

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "equal-cost",
    title: "Not in the paper: the two schemes at equal cost",
    jobs,
    findings,
};

const NAMES: [&str; 3] = ["sequential", "ensemble", "two-scale ensemble"];

/// About the pilot rule's k under the two-scale coupling.
fn two_scale_burn_in(dataset: Dataset) -> u64 {
    match dataset {
        Boston => 6,
        California => 4,
        Vaso => 136,
        Mroz | German => 30,
        Pima => 24,
    }
}

/// The ensemble with about the leaders' sweeps of `sequential`, and M from k to 3k.
fn ensemble(sequential: Job, burn_in: u64, sizes: &Sizes) -> Job {
    let budget = sequential.burn_in + sequential.points;
    let points = 1 << (budget / (2 * burn_in)).max(1).ilog2();
    Job {
        scheme: Scheme::Ensemble,
        driver: Driver::best_for(points),
        points,
        replicates: sizes.ensemble_replicates,
        burn_in,
        steps: Some(budget / points - burn_in),
        ..sequential
    }
}

/// ubMCMC, and the methods of [`NAMES`].
fn methods(dataset: Dataset, points: u64, sizes: &Sizes) -> (Job, [Job; 3]) {
    let [iid, sequential] = [Driver::Iid, Driver::Harase]
        .map(|driver| Job::paper(dataset, driver, points, sizes.replicates));
    let two_scale = ensemble(sequential.two_scale(), two_scale_burn_in(dataset), sizes);
    (iid, [sequential, ensemble(sequential, sequential.burn_in, sizes), two_scale])
}

fn cases(sizes: &Sizes) -> impl Iterator<Item = (Dataset, u64)> {
    let budgets = &sizes.tabled_points[1..];
    Dataset::ALL
        .into_iter()
        .flat_map(move |dataset| budgets.iter().map(move |&points| (dataset, points)))
}

fn jobs(sizes: &Sizes) -> Vec<Job> {
    let methods = cases(sizes).map(|(dataset, points)| methods(dataset, points, sizes));
    methods.flat_map(|(iid, others)| others.into_iter().chain([iid])).collect()
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let mut table = Table::new("equal-cost", "Reduction factors at equal cost", "data and sweeps");
    let mut series: Vec<_> =
        (1..).zip(NAMES).map(|(style, name)| Series::new(name.into(), style, Vec::new())).collect();
    for (dataset, points) in cases(sizes) {
        let (iid, others) = methods(dataset, points, sizes);
        let at_unit_cost = |job| results[job].rmse() * results[job].sweeps_per_replicate().sqrt();
        let row = table.row(format!("{dataset} {}", power(points)));
        for (job, series) in others.into_iter().zip(&mut series) {
            let factor = at_unit_cost(iid) / at_unit_cost(job);
            row.cell(&format!("{} RRF", series.label), Value::Estimate(factor));
            if let Some(steps) = job.steps {
                let plan = format!("{:?} {} × ({} + {steps})", job.driver, job.points, job.burn_in);
                row.cell(&format!("{} plan", series.label), Value::Text(plan));
            }
            if points == sizes.most_points() {
                series.points.push(((series.points.len() + 1) as f64, factor));
            }
        }
    }

    let mut findings = Findings::new(format!(
        "Each factor is over ubMCMC. The sequential scheme is ubMCQMC-H, and its bias is not counted \
         against it. The first ensemble has the paper's starts, coupling and k. The second starts \
         near the posterior, couples on two scales and draws by exact inversion. A plan reads \
         N × (k + M), and is sized to the sweeps of one sequential replicate. What difference in \
         cost remains, the followers' too, is priced at 1/√cost. The ensembles have R = {}.",
        sizes.ensemble_replicates
    ));
    findings.show(table);
    findings.draw(Figure {
        name: "equal-cost".into(),
        title: format!("Error reduction at {} sweeps a replicate", sizes.most_points()),
        x: Axis::categories(Dataset::ALL.map(|dataset| dataset.to_string()).into()),
        y: Axis::logarithmic("RMSE of ubMCMC over the method's"),
        series,
        slopes: Vec::new(),
        level: Some(1.0),
    });
    findings
}
