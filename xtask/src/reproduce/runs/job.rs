//! What one run is, and how it is cut into parts.

use gibbs_models::{CouplingMethod, LANES, PolyaGammaMethod, Settings, Start};
use ubmcqmc_estimator::{Driver, Plan, PlanError, Scheme};

use super::hash::hash;
use crate::models::{Dataset, Family};

/// A part draws about this many variables, so a stopped run loses under a minute.
const PART_VARIABLES: u64 = 1 << 29;

/// Everything that determines a run but the seed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Job {
    pub dataset: Dataset,
    pub tuning: Tuning,
    pub polya_gamma: PolyaGammaMethod,
    pub output: Output,
    pub scheme: Scheme,
    pub driver: Driver,
    pub points: u64,
    pub replicates: u64,
    pub burn_in: u64,
    /// M, for an ensemble.
    pub steps: Option<u64>,
    pub bias_correction: bool,
    pub drives_burn_in: bool,
}

/// How chains start and are coupled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tuning {
    Paper,
    /// Starts near the posterior, and the two-scale coupling.
    TwoScale,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    MeetingTimes,
    /// The posterior mean of each coefficient.
    Means,
    /// Those, and then the means of their squares.
    Moments,
    /// Those, and then the same with the [slip](super::slip) of the published scripts.
    MeansAndSlip,
}

/// Some of a job's replicates, with a seed of their own.
pub(super) struct Part {
    pub job: Job,
    pub name: String,
    pub seed: u64,
}

impl Job {
    /// The paper's estimator, with all of the paper's settings.
    pub fn paper(dataset: Dataset, driver: Driver, points: u64, replicates: u64) -> Self {
        Self {
            dataset,
            tuning: Tuning::Paper,
            polya_gamma: match driver {
                Driver::Iid => PolyaGammaMethod::Devroye,
                _ => PolyaGammaMethod::InvertedProposal,
            },
            output: Output::Means,
            scheme: Scheme::Sequential,
            driver,
            points,
            replicates,
            burn_in: dataset.paper_burn_in(),
            steps: None,
            bias_correction: true,
            drives_burn_in: false,
        }
    }

    /// The same with the two-scale coupling, which needs latents drawn by inversion.
    pub fn two_scale(self) -> Self {
        Self { tuning: Tuning::TwoScale, polya_gamma: PolyaGammaMethod::Inversion, ..self }
    }

    /// Jobs have the same name only if they have the same results.
    pub(super) fn name(&self) -> String {
        let Self {
            dataset,
            tuning,
            polya_gamma,
            output,
            scheme,
            driver,
            points,
            replicates,
            burn_in,
            steps,
            bias_correction,
            drives_burn_in,
        } = *self;
        let words = [
            Some(format!("{dataset}-{output:?}-{tuning:?}-{scheme}-{driver}")),
            (dataset.family() == Family::Logistic).then(|| format!("{polya_gamma:?}")),
            Some(format!("n{points}-r{replicates}-k{burn_in}")),
            steps.map(|steps| format!("m{steps}")),
            (!bias_correction).then(|| "uncorrected".into()),
            drives_burn_in.then(|| "throughout".into()),
        ];
        words.into_iter().flatten().collect::<Vec<_>>().join("-").to_lowercase()
    }

    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::paper();
        settings.polya_gamma = self.polya_gamma;
        if self.tuning == Tuning::TwoScale {
            (settings.start, settings.coupling) = (Start::NearPosterior, CouplingMethod::TwoScale);
        }
        settings
    }

    pub(super) fn plan(&self, seed: u64) -> Result<Plan, PlanError> {
        let is_papers = (self.scheme, self.driver) == (Scheme::Sequential, Driver::Harase);
        let plan = Plan::builder()
            .scheme(self.scheme)
            .driver(if is_papers { Driver::HaraseAsDuHe } else { self.driver })
            .points(self.points)
            .replicates(self.replicates)
            .burn_in(self.burn_in)
            .bias_correction(self.bias_correction)
            .drives_burn_in(self.drives_burn_in)
            .seed(seed);
        self.steps.into_iter().fold(plan, |plan, steps| plan.steps(steps)).build()
    }

    pub fn output_count(&self) -> usize {
        self.dataset.paper_coefficients().len() * if self.output == Output::Means { 1 } else { 2 }
    }

    /// The leaders' sweeps in one replicate.
    pub(super) fn planned_sweeps(&self) -> u64 {
        self.steps.map_or(self.burn_in + self.points, |steps| self.points * (self.burn_in + steps))
    }

    pub(super) fn parts(&self, seed: u64) -> Vec<Part> {
        let latents = if self.dataset.family() == Family::Linear { 0 } else { self.dataset.rows() };
        let variables =
            self.planned_sweeps() * (latents + self.dataset.paper_coefficients().len()) as u64;
        let size = (PART_VARIABLES / variables / LANES as u64).max(1) * LANES as u64;
        // One replicate alone has no spread, so a last one joins the part before it.
        let count = (self.replicates - 1).div_ceil(size);
        let part = |index| {
            let replicates = if index + 1 < count { size } else { self.replicates - index * size };
            let name = format!("{}-seed{seed}-part{index}", self.name());
            Part { job: Self { replicates, ..*self }, seed: hash(name.as_bytes()), name }
        };
        (0..count).map(part).collect()
    }

    /// Two tiny jobs that between them use this one's code: its sampler, and its scheme and driver.
    pub(super) fn probes(&self) -> [Self; 2] {
        let sampler = Self { burn_in: 1, ..Self::paper(self.dataset, Driver::Iid, 4, 2) };
        let steps = self.steps.map(|_| 2);
        [
            Self { tuning: self.tuning, polya_gamma: self.polya_gamma, ..sampler },
            Self {
                dataset: Dataset::Boston,
                points: 256,
                replicates: 2,
                burn_in: 2,
                steps,
                ..*self
            },
        ]
    }
}

/// The paper's name for its estimator under this driver.
pub(crate) fn method_name(driver: Driver) -> &'static str {
    match driver {
        Driver::Harase => "ubMCQMC-H",
        Driver::Liao => "ubMCQMC-L",
        _ => "ubMCMC",
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn parts_share_out_the_replicates(dataset in 0..6_usize, degree in 8..22_u32, replicates in 2..200_u64) {
            let parts = Job::paper(Dataset::ALL[dataset], Driver::Harase, 1_u64 << degree, replicates).parts(1);
            prop_assert_eq!(parts.iter().map(|part| part.job.replicates).sum::<u64>(), replicates);
            prop_assert!(parts.iter().all(|part| part.job.plan(part.seed).is_ok()));
            prop_assert_eq!(parts.iter().map(|part| part.seed).collect::<BTreeSet<_>>().len(), parts.len());
        }
    }
}
