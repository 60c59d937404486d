//! Both schemes against the exact posterior of Vaso's intercept.

use ubmcqmc_estimator::{Driver, Pooled, Scheme};

use super::experiment::Experiment;
use crate::figure::{Axis, Figure, Series};
use crate::measured::Measured;
use crate::models::Dataset::Vaso;
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Outcome, Output, Results};
use crate::reproduce::sizes::Sizes;

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "bias",
    title: "Not in the paper: the bias of the two schemes",
    jobs: |sizes| METHODS.into_iter().flat_map(|method| jobs(method, sizes)).collect(),
    findings,
};

const METHODS: [(Scheme, Driver); 4] = [
    (Scheme::Sequential, Driver::Liao),
    (Scheme::Ensemble, Driver::Liao),
    (Scheme::Sequential, Driver::Harase),
    (Scheme::Ensemble, Driver::Harase),
];
const POOL_SIZES: [u64; 6] = [4, 10, 30, 100, 300, 1000];
/// A coverage from fewer intervals says too little.
const LEAST_INTERVALS: u64 = 20;
const LEVEL: f64 = 0.95;

/// In order of N.
fn jobs((scheme, driver): (Scheme, Driver), sizes: &Sizes) -> Vec<Job> {
    let bias = sizes.bias;
    let job = |&points: &u64| {
        let paper = Job::paper(Vaso, driver, points, bias.sequential_replicates);
        let sequential = Job { output: Output::Moments, ..paper };
        let (replicates, steps) = (bias.ensemble_chains / points, Some(paper.burn_in));
        if scheme == Scheme::Ensemble {
            Job { scheme, replicates, steps, ..sequential }
        } else {
            sequential
        }
    };
    if driver == Driver::Liao { bias.liao_points } else { bias.harase_points }
        .iter()
        .map(job)
        .collect()
}

fn label(job: &Job) -> String {
    format!("{} {:?}", job.scheme, job.driver)
}

/// Each replicate's error in the mean, in posterior sds, and in the variance, as a share of it.
fn errors(outcome: &Outcome) -> [Vec<f64>; 2] {
    let exact = &Vaso.paper_coefficients()[0];
    let (means, squares) = (outcome.column(0), outcome.column(Vaso.paper_coefficients().len()));
    let variance = |(mean, square): (&f64, f64)| square - exact.mean * (2.0 * mean - exact.mean);
    [
        means.iter().map(|mean| (mean - exact.mean) / exact.sd).collect(),
        means
            .iter()
            .zip(squares)
            .map(|moments| variance(moments) / exact.sd.powi(2) - 1.0)
            .collect(),
    ]
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let mut findings = Findings::new(format!(
        "Vaso's intercept, with the paper's starts, coupling and k = {0}; the ensemble averages {0} \
         steps. A bias of the mean is in posterior sds, and one of the variance is a share of it. \
         The exact values are from importance sampling, and are good to 10⁻⁶ in those units. For \
         coverage, the replicates are split into pools of R, and each pool gives a 95% interval.",
        Vaso.paper_burn_in()
    ));
    by_points(sizes, results, &mut findings);
    by_replicates(sizes, results, &mut findings);
    findings
}

fn by_points(sizes: &Sizes, results: &Results, findings: &mut Findings) {
    let mut table = Table::new("bias", "Bias as N grows", "scheme, driver and N");
    let mut series = Vec::new();
    for (style, method) in METHODS.into_iter().enumerate() {
        let (jobs, mut points) = (jobs(method, sizes), Vec::new());
        for job in &jobs {
            let [mean, variance] = errors(&results[*job]).map(|errors| Measured::mean(&errors));
            table
                .row(format!("{} {}", label(job), job.points))
                .cell("R", Value::Setting(job.replicates as f64))
                .cell("bias of the mean", Value::Estimate(mean))
                .cell("bias of the variance", Value::Estimate(variance))
                .cell(
                    "in standard errors",
                    Value::Text(
                        [mean, variance]
                            .map(|it| format!("{:.1}", it.value / it.error))
                            .join(" / "),
                    ),
                );
            points.push((job.points as f64, variance.abs()));
        }
        series.push(Series::new(label(&jobs[0]), style, points));
    }
    findings.show(table);
    findings.draw(Figure {
        name: "bias".into(),
        title: "Vaso: bias of the intercept's posterior variance".into(),
        x: Axis::powers_of_two("points N (a bar that reaches the floor includes zero)"),
        y: Axis::logarithmic("relative bias, without its sign"),
        series,
        slopes: vec![(0, -1.0)],
        level: None,
    });
}

fn by_replicates(sizes: &Sizes, results: &Results, findings: &mut Findings) {
    let mut table =
        Table::new("coverage", "Error and coverage as R grows", "scheme, driver, N and R");
    let (mut error_series, mut coverage_series) = (Vec::new(), Vec::new());
    for (style, method) in METHODS.into_iter().enumerate() {
        let job = jobs(method, sizes)[0];
        let (name, errors) =
            (format!("{}, N = {}", label(&job), job.points), errors(&results[job]));
        let (mut rmses, mut coverages) = (Vec::new(), Vec::new());
        for size in POOL_SIZES.into_iter().filter(|size| size * LEAST_INTERVALS <= job.replicates) {
            let [mean, variance] = errors.each_ref().map(|errors| Pools::new(errors, size));
            table
                .row(format!("{} {} R = {size}", label(&job), job.points))
                .cell("pools", Value::Setting(mean.0.len() as f64))
                .cell("RMSE of the mean", Value::Estimate(mean.rmse()))
                .cell(
                    "its error bar",
                    Value::Estimate(mean.root_mean_square(Pooled::standard_error)),
                )
                .cell("coverage of the mean", Value::Estimate(mean.coverage()))
                .cell("coverage of the variance", Value::Estimate(variance.coverage()));
            rmses.push((size as f64, mean.rmse()));
            coverages.push((size as f64, mean.coverage()));
        }
        error_series.push(Series::new(name.clone(), style, rmses));
        coverage_series.push(Series::new(name, style, coverages));
    }
    findings.show(table);
    findings.draw(Figure {
        name: "error-by-replicates".into(),
        title: "Vaso: true error of the intercept's mean".into(),
        x: Axis::logarithmic("replicates R"),
        y: Axis::logarithmic("RMSE in posterior sds"),
        series: error_series,
        slopes: vec![(1, -0.5)],
        level: None,
    });
    findings.draw(Figure {
        name: "coverage".into(),
        title: "Vaso: 95% intervals for the intercept's mean".into(),
        x: Axis::logarithmic("replicates R"),
        y: Axis::share("intervals that hold the exact value"),
        series: coverage_series,
        slopes: Vec::new(),
        level: Some(LEVEL),
    });
}

/// Pooled errors, whose exact value is 0.
struct Pools(Vec<Pooled>);

impl Pools {
    fn new(errors: &[f64], size: u64) -> Self {
        Self(errors.chunks_exact(size as usize).filter_map(Pooled::from_replicates).collect())
    }

    fn mean_of(&self, statistic: impl Fn(&Pooled) -> f64) -> Measured {
        Measured::mean(&self.0.iter().map(statistic).collect::<Vec<_>>())
    }

    fn root_mean_square(&self, statistic: impl Fn(&Pooled) -> f64) -> Measured {
        self.mean_of(|pool| statistic(pool).powi(2)).sqrt()
    }

    fn rmse(&self) -> Measured {
        self.root_mean_square(Pooled::value)
    }

    fn coverage(&self) -> Measured {
        let covers = |[low, high]: [f64; 2]| (low..=high).contains(&0.0);
        self.mean_of(|pool| f64::from(pool.interval(LEVEL).is_some_and(covers)))
    }
}
