//! Each experiment names its jobs, and turns their results into tables and figures. None sees a
//! printed result.

mod bias;
mod burn_in;
mod convergence;
mod efficiency;
mod equal_cost;
mod experiment;
mod pilot;
mod plain_mcmc;
mod polya_gamma;
#[cfg(test)]
mod tests;

pub(crate) use self::experiment::Experiment;

pub(crate) static EXPERIMENTS: [Experiment; 10] = [
    pilot::EXPERIMENT,
    convergence::LINEAR,
    plain_mcmc::EXPERIMENT,
    convergence::PROBIT,
    polya_gamma::EXPERIMENT,
    convergence::LOGISTIC,
    efficiency::EXPERIMENT,
    burn_in::EXPERIMENT,
    bias::EXPERIMENT,
    equal_cost::EXPERIMENT,
];
