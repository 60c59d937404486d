//! The error as N grows, for each kind of regression.

use ubmcqmc_estimator::Driver;

use super::experiment::{DRIVERS, Experiment, power, rate_row};
use crate::figure::{Axis, Figure, Series};
use crate::measured::Measured;
use crate::models::Dataset::{self, Boston, California, German, Mroz, Pima, Vaso};
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Outcome, Results, method_name};
use crate::reproduce::sizes::Sizes;

pub(super) const LINEAR: Experiment = Experiment {
    name: "linear",
    title: "Linear regression: Boston and California",
    jobs: |sizes| jobs([Boston, California], sizes),
    findings: |sizes, results| Runs { sizes, results }.findings("linear", [Boston, California]),
};

pub(super) const PROBIT: Experiment = Experiment {
    name: "probit",
    title: "Probit regression: Vaso and Mroz",
    jobs: |sizes| jobs([Vaso, Mroz], sizes),
    findings: |sizes, results| Runs { sizes, results }.findings("probit", [Vaso, Mroz]),
};

pub(super) const LOGISTIC: Experiment = Experiment {
    name: "logistic",
    title: "Logistic regression: Pima and German",
    jobs: |sizes| jobs([Pima, German], sizes),
    findings: |sizes, results| Runs { sizes, results }.findings("logistic", [Pima, German]),
};

fn jobs(datasets: [Dataset; 2], sizes: &Sizes) -> Vec<Job> {
    let mut jobs = Vec::new();
    for (dataset, &points) in
        datasets.into_iter().flat_map(|it| sizes.points.iter().map(move |n| (it, n)))
    {
        jobs.extend(DRIVERS.map(|driver| Job::paper(dataset, driver, points, sizes.replicates)));
    }
    jobs
}

struct Runs<'a> {
    sizes: &'a Sizes,
    results: &'a Results,
}

impl Runs<'_> {
    fn outcome(&self, dataset: Dataset, driver: Driver, points: u64) -> &Outcome {
        &self.results[Job::paper(dataset, driver, points, self.sizes.replicates)]
    }

    fn totals(&self, dataset: Dataset, driver: Driver) -> Vec<(f64, Measured)> {
        let point = |&points: &u64| (points as f64, self.outcome(dataset, driver, points).rmse());
        self.sizes.points.iter().map(point).collect()
    }

    fn findings(&self, name: &str, datasets: [Dataset; 2]) -> Findings {
        let [first, second] = datasets.map(Dataset::paper_burn_in);
        let pairs = |least_time: &dyn Fn(&Job) -> u64| {
            let of_job = |job: &Job| {
                self.results[*job]
                    .meeting_times
                    .range(least_time(job)..)
                    .map(|it| it.1)
                    .sum::<u64>()
            };
            jobs(datasets, self.sizes).iter().map(of_job).sum::<u64>()
        };
        let (late, all) = (pairs(&|job| job.burn_in + 1), pairs(&|_| 0));
        let mut findings = Findings::new(format!(
            "R = {}, with k = {first} and {second}. A worst gap is the largest distance of a pooled \
             mean from its exact value, in standard errors. Corrected pairs are those that had not \
             met by step k + 1; one is enough to raise a small RMSE. [The slip](#the-length-of-the-burn-in-and-what-drives-it) \
             in the authors' scripts would touch {late} of these {all} pairs.",
            self.sizes.replicates
        ));
        findings.show(self.reduction_table(name, datasets));
        for dataset in datasets {
            findings.show(self.total_table(dataset));
            findings.draw(self.total_figure(dataset));
            findings.draw(self.component_figure(dataset));
            findings.attach(self.component_table(dataset));
        }
        findings
    }

    fn reduction_table(&self, name: &str, datasets: [Dataset; 2]) -> Table {
        let mut table = Table::new(name, "Reduction factors and run times", "data and N");
        for dataset in datasets {
            for &points in self.sizes.tabled_points {
                let [iid, harase, _] = DRIVERS.map(|driver| self.outcome(dataset, driver, points));
                table
                    .row(format!("{dataset} {}", power(points)))
                    .cell("ubMCMC RMSE", Value::Estimate(iid.rmse()))
                    .cell("ubMCMC seconds", Value::Seconds(iid.seconds_per_replicate()))
                    .cell("ubMCQMC-H RRF", Value::Factor(iid.rmse() / harase.rmse()))
                    .cell("ubMCQMC-H seconds", Value::Seconds(harase.seconds_per_replicate()));
            }
        }
        table
    }

    fn total_table(&self, dataset: Dataset) -> Table {
        let name = format!("{}-total", dataset.slug());
        let mut table = Table::new(&name, &format!("Total RMSE on {dataset}"), "N");
        for &points in self.sizes.points {
            let outcomes =
                DRIVERS.map(|driver| (method_name(driver), self.outcome(dataset, driver, points)));
            let row = table.row(power(points));
            for (method, outcome) in outcomes {
                row.cell(method, Value::Estimate(outcome.rmse()));
            }
            let each = |show: &dyn Fn(&Outcome) -> String| {
                Value::Text(outcomes.map(|(_, outcome)| show(outcome)).join(" / "))
            };
            row.cell(
                "worst gaps",
                each(&|it| format!("{:.1}", it.worst_score(dataset.paper_coefficients()))),
            )
            .cell(
                "corrected pairs",
                each(&|it| it.corrected_pairs(dataset.paper_burn_in()).to_string()),
            );
        }
        let row = table.row(rate_row(self.sizes));
        for driver in DRIVERS {
            row.cell(
                method_name(driver),
                Value::Rate(Measured::rate(&self.totals(dataset, driver))),
            );
        }
        table
    }

    fn component_table(&self, dataset: Dataset) -> Table {
        let name = format!("{}-components", dataset.slug());
        let mut table = Table::new(
            &name,
            &format!("RMSE of each coefficient on {dataset}"),
            "coefficient and N",
        );
        for output in 0..dataset.paper_coefficients().len() {
            for &points in self.sizes.points {
                let row = table.row(format!("coefficient {} at {}", output + 1, power(points)));
                for driver in DRIVERS {
                    let rmse = self.outcome(dataset, driver, points).component_rmse(output);
                    row.cell(method_name(driver), Value::Estimate(rmse));
                }
            }
        }
        table
    }

    fn total_figure(&self, dataset: Dataset) -> Figure {
        let series = |(style, driver)| {
            let points = self.totals(dataset, driver);
            let label =
                format!("{}, slope {:.2}", method_name(driver), Measured::rate(&points).value);
            Series::new(label, style, points)
        };
        Figure {
            name: format!("{}-total", dataset.slug()),
            title: format!("{dataset}: total RMSE of the posterior means"),
            x: Axis::powers_of_two("points N"),
            y: Axis::logarithmic("total RMSE"),
            series: DRIVERS.into_iter().enumerate().map(series).collect(),
            slopes: vec![(0, -0.5), (1, -1.0)],
            level: None,
        }
    }

    fn component_figure(&self, dataset: Dataset) -> Figure {
        let mut series = Vec::new();
        for (marker, &points) in self.sizes.tabled_points.iter().enumerate() {
            for (colour, driver) in [Driver::Iid, Driver::Harase].into_iter().enumerate() {
                let outcome = self.outcome(dataset, driver, points);
                let point = |j: usize| {
                    ((j + 1) as f64, Measured::new(outcome.component_rmse(j).value, 0.0))
                };
                let values = (0..dataset.paper_coefficients().len()).map(point).collect();
                let label = format!("{}, N = {points}", method_name(driver));
                series.push(Series { marker, ..Series::new(label, colour, values) });
            }
        }
        Figure {
            name: format!("{}-components", dataset.slug()),
            title: format!("{dataset}: RMSE of each posterior mean"),
            x: Axis::counting("coefficient"),
            y: Axis::logarithmic("RMSE"),
            series,
            slopes: Vec::new(),
            level: None,
        }
    }
}
