use gibbs_models::PolyaGammaMethod;
use ubmcqmc_estimator::Driver;

use super::experiment::Experiment;
use crate::measured::Measured;
use crate::models::Dataset::{self, Boston, California, German, Mroz, Pima, Vaso};
use crate::models::Family;
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Outcome, Results, method_name};
use crate::reproduce::sizes::{LongChains, Sizes};

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "efficiency", title: "Loss of efficiency in short chains", jobs, findings };

/// The paper's replicates, and its long chains too. It prints the variance of their mean.
const PAPER_REPLICATES: u64 = 1000;

/// ubMCMC and ubMCQMC-L, at the lengths that the paper chose.
fn short_chains(dataset: Dataset, sizes: &Sizes) -> [Job; 2] {
    let (iid, liao) = match dataset {
        Boston => (120, 6),
        California => (210, 6),
        Vaso => (820, 32),
        Mroz => (600, 16),
        Pima => (640, 26),
        German => (3900, 64),
    };
    [(Driver::Iid, iid), (Driver::Liao, liao)]
        .map(|(driver, points)| Job::paper(dataset, driver, points, sizes.efficiency_replicates))
}

/// Every exact Pólya-Gamma sampler gives the same chain in law, so this takes the fastest.
fn long_chains(dataset: Dataset, sizes: &Sizes) -> Job {
    let LongChains { count, burn_in, steps } = sizes.long_chains;
    let unbiased = Job::paper(dataset, Driver::Iid, steps, count);
    Job { burn_in, bias_correction: false, polya_gamma: PolyaGammaMethod::Inversion, ..unbiased }
}

fn jobs(sizes: &Sizes) -> Vec<Job> {
    let of =
        |dataset| short_chains(dataset, sizes).into_iter().chain([long_chains(dataset, sizes)]);
    Dataset::ALL.into_iter().flat_map(of).collect()
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let LongChains { count, burn_in, steps } = sizes.long_chains;
    let mut findings = Findings::new(format!(
        "The loss is a replicate's cost times its total variance, over V∞, the asymptotic variance \
         of plain MCMC. Cost is in sweeps, and is doubled for logistic ubMCQMC-L as in the paper. \
         R = {}, and the variance shown is that of a mean of {PAPER_REPLICATES}.\n\n\
         V∞ is {steps} times the total variance of the averages of {count} plain chains of {steps} \
         steps, after a burn-in of {burn_in}. The paper's chains have 500,000. A chain of n steps \
         with autocorrelation time T gives a V∞ that is short by about T/2n, which the first table \
         shows beside the standard error.",
        sizes.efficiency_replicates
    ));
    let asymptotic = |dataset| variance(&results[long_chains(dataset, sizes)]) * steps as f64;

    let mut table = Table::new("asymptotic-variance", "Asymptotic variance of plain MCMC", "data");
    for dataset in Dataset::ALL {
        let posterior: f64 =
            dataset.paper_coefficients().iter().map(|exact| exact.sd.powi(2)).sum();
        let time = asymptotic(dataset) * posterior.recip();
        table
            .row(dataset.to_string())
            .cell("V∞", Value::Estimate(asymptotic(dataset)))
            .cell("T", Value::Estimate(time))
            .cell("shortfall", Value::Text(format!("{:.2}%", 50.0 * time.value / steps as f64)));
    }
    findings.show(table);

    let families =
        [("linear", [Boston, California]), ("probit", [Vaso, Mroz]), ("logistic", [Pima, German])];
    for (family, datasets) in families {
        let (name, title) =
            (format!("efficiency-{family}"), format!("Loss of efficiency, {family} regression"));
        let mut table = Table::new(&name, &title, "data and method");
        for dataset in datasets {
            let [iid, liao] = short_chains(dataset, sizes);
            for job in [iid, liao] {
                let (cost, variance) = (cost(&job, &results[job]), variance(&results[job]));
                let row = table
                    .row(format!("{dataset} {}", method_name(job.driver)))
                    .cell("k", Value::Setting(job.burn_in as f64))
                    .cell("N", Value::Setting(job.points as f64))
                    .cell("cost", Value::Estimate(cost))
                    .cell("variance", Value::Estimate(variance * (PAPER_REPLICATES as f64).recip()))
                    .cell("loss", Value::Estimate(cost * variance / asymptotic(dataset)));
                if job == iid {
                    row.cell(
                        "saving factor",
                        Value::Setting(iid.points as f64 / liao.points as f64),
                    );
                }
            }
        }
        findings.show(table);
    }
    findings
}

fn variance(outcome: &Outcome) -> Measured {
    outcome.total_variance().with_sizes(outcome.count(), PAPER_REPLICATES)
}

/// The mean of 2(τ − 1) + max(1, m + 1 − τ), in units of a plain sweep.
fn cost(job: &Job, outcome: &Outcome) -> Measured {
    let last_step = (job.burn_in + job.points - 1) as f64;
    let sweeps = |time: f64| 2.0 * (time - 1.0) + (last_step + 1.0 - time).max(1.0);
    let costs: Vec<f64> = outcome.sorted_meeting_times().into_iter().map(sweeps).collect();
    let is_doubled = job.dataset.family() == Family::Logistic && job.driver != Driver::Iid;
    Measured::mean(&costs).with_sizes(outcome.count(), PAPER_REPLICATES)
        * if is_doubled { 2.0 } else { 1.0 }
}
