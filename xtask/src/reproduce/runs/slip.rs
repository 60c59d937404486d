//! What the authors' published scripts add to the estimate of a pair that meets after the burn-in.
//!
//! They form each F(l) from the sums of a slice of X's states and a slice of Y's. MATLAB sums a slice of one row along that
//! row. So F(τ − 1) has T(X(τ − 1)) in place of X(τ − 1), and F(τ − 2) has T(Y(τ − 2)) in place of Y(τ − 2), where T is the sum
//! of all of a state's coordinates. Their states hold the latents, or σ², too.

use anyhow::Result;
use coupling::Spare;
use gibbs_models::{Chains, LANES, Lanes, Sampler, SweepError};
use nalgebra::DVector;

use super::conditional::Conditional;
use crate::models::{Dataset, Family};

/// It reports the error as further parameters, one for each coefficient. They are 0 except at the step at which a pair meets,
/// so their average is what the slip adds. A state ends with them, and with the number of its step.
pub(super) struct Slip<S> {
    sampler: S,
    coefficients: usize,
    burn_in: f64,
    latents: Latents,
}

/// Our states hold only the law that the latents give the coefficients, but that law reveals their sum.
enum Latents {
    None,
    /// Its mean is the least-squares fit to them, which has their sum. This holds the sums of the design's columns.
    Utilities(DVector<f64>),
    /// Its precision for the intercept is their sum, plus this precision of the prior.
    Weights(f64),
}

impl<S: Sampler> Slip<S> {
    pub fn new(sampler: S, dataset: Dataset, burn_in: u64) -> Result<Self> {
        let coefficients = dataset.paper_coefficients().len();
        let latents = match dataset.family() {
            Family::Probit => {
                let frame = dataset.frame()?;
                Latents::Utilities(
                    frame.design().chunks(coefficients).map(DVector::from_column_slice).sum(),
                )
            }
            Family::Logistic => {
                Latents::Weights(dataset.option("--prior-sd")?.parse::<f64>()?.powi(-2))
            }
            _ => Latents::None,
        };
        Ok(Self { sampler, coefficients, burn_in: burn_in as f64, latents })
    }

    /// T less each coefficient.
    fn excess(
        &self,
        state: &[Lanes],
        lane: usize,
        spare: Spare<'_>,
        scratch: &mut S::Scratch,
    ) -> Result<Vec<f64>, SweepError> {
        let mut parameters = vec![[0.0; LANES]; self.sampler.parameter_count()];
        self.sampler.parameters(state, &mut parameters)?;
        let mut law =
            || Conditional::after(&self.sampler, state, lane, self.coefficients, spare, scratch);
        let of_latents = match &self.latents {
            Latents::None => 0.0,
            Latents::Utilities(column_sums) => law()?.mean.dot(column_sums),
            Latents::Weights(of_prior) => law()?
                .root
                .try_inverse()
                .map_or(f64::NAN, |it| it.column(0).norm_squared() - of_prior),
        };
        let total = of_latents + parameters.iter().map(|it| it[lane]).sum::<f64>();
        Ok(parameters[..self.coefficients].iter().map(|it| total - it[lane]).collect())
    }
}

impl<S: Sampler> Sampler for Slip<S> {
    type Scratch = S::Scratch;

    fn parameter_count(&self) -> usize {
        self.sampler.parameter_count() + self.coefficients
    }

    fn state_len(&self) -> usize {
        self.sampler.state_len() + self.coefficients + 1
    }

    fn row_len(&self) -> usize {
        self.sampler.row_len()
    }

    fn sweep_cost(&self) -> u64 {
        self.sampler.sweep_cost()
    }

    fn scratch(&self) -> S::Scratch {
        self.sampler.scratch()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut S::Scratch,
    ) -> Result<(), SweepError> {
        let (own, rest) = state.split_at_mut(self.sampler.state_len());
        rest.fill([0.0; LANES]);
        self.sampler.start(own, row, spare, scratch)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut S::Scratch,
    ) -> Result<(), SweepError> {
        let Chains { leader, follower, apart, .. } = chains;
        let (leader, rest) = leader.split_at_mut(self.sampler.state_len());
        let step = rest[self.coefficients][0] + 1.0;
        rest.fill([0.0; LANES]);
        rest[self.coefficients] = [step; LANES];
        let Some((follower, followers_rest)) = follower.map(|it| it.split_at_mut(leader.len()))
        else {
            return self.sampler.sweep(Chains::single(leader), row, spare, scratch);
        };
        let before = [leader.to_vec(), follower.to_vec()];
        self.sampler.sweep(Chains::coupled(leader, follower, apart), row, spare, scratch)?;
        let has_just_met = |&lane: &usize| {
            apart[lane] && leader.iter().zip(&*follower).all(|(x, y)| x[lane] == y[lane])
        };
        for lane in (0..LANES).filter(has_just_met) {
            for (state, lag, sign) in [(&before[0], 1.0, 1.0), (&before[1], 2.0, -1.0)] {
                if step - lag >= self.burn_in {
                    let excess = self.excess(state, lane, spare, scratch)?;
                    rest.iter_mut().zip(excess).for_each(|(sum, it)| sum[lane] += sign * it);
                }
            }
        }
        followers_rest.copy_from_slice(rest);
        Ok(())
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        let (own, rest) = state.split_at(self.sampler.state_len());
        let (parameters, errors) = out.split_at_mut(self.sampler.parameter_count());
        errors.copy_from_slice(&rest[..self.coefficients]);
        self.sampler.parameters(own, parameters)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use gibbs_models::Settings;
    use inverse_cdf::{polya_gamma, positive_normal};

    use super::*;

    /// A sweep on a row of medians draws each latent at its own median.
    #[test]
    fn the_sum_of_a_state_has_its_latents() {
        for dataset in [Dataset::Vaso, Dataset::Pima] {
            let slip =
                Slip::new(dataset.paper_sampler(&Settings::paper()).unwrap(), dataset, 1).unwrap();
            let (inner, mut scratch) = (&slip.sampler, slip.scratch());
            let row = vec![[0.5; LANES]; inner.row_len()];
            let mut state = vec![[0.0; LANES]; inner.state_len()];
            inner.start(&mut state, &row, &mut || 0.5, &mut scratch).unwrap();
            inner.sweep(Chains::single(&mut state), &row, &mut || 0.5, &mut scratch).unwrap();
            let mut coefficients = vec![[0.0; LANES]; slip.coefficients];
            inner.parameters(&state, &mut coefficients).unwrap();

            let frame = dataset.frame().unwrap();
            let latent = |(values, &y): (&[f64], &f64)| {
                let predictor: f64 =
                    values.iter().zip(&coefficients).map(|(x, it)| x * it[0]).sum();
                let sign = 2.0 * y - 1.0;
                match dataset {
                    Dataset::Vaso => sign * positive_normal::quantile(sign * predictor, 0.5),
                    _ => polya_gamma::quantile(predictor, 0.5),
                }
            };
            let latents: f64 =
                frame.design().chunks(slip.coefficients).zip(frame.response()).map(latent).sum();
            let others: f64 = coefficients[1..].iter().map(|it| it[0]).sum();
            let excess = slip.excess(&state, 0, &mut || 0.5, &mut scratch).unwrap();
            assert_relative_eq!(excess[0], latents + others, max_relative = 1e-6);
        }
    }
}
