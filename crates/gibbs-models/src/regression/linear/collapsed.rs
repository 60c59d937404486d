use std::array::from_fn;

use coupling::Spare;
use inverse_cdf::elementary::ln;

use super::diagonalized::Diagonalized;
use super::gibbs::{Linear, check_weights};
use super::spline::Spline;
use crate::sampler::check_length;
use crate::{
    Chains, ControlVariates, Design, LANES, Lanes, ModelError, NormalApproximation, Prior,
    RegressionScratch, Sampler, SpreadPrior, SweepError, Transform,
};

/// Of ln σ². It is 10 to the power ±200, as far as the square of any moderate value reaches.
const RANGE: [f64; 2] = [-460.0, 460.0];

/// The model of [`Linear`], with any prior on σ².
///
/// A sweep moves σ² with β integrated out, and then draws β given it. The move is a Metropolis step whose proposal is
/// all but the marginal posterior, so states are nearly independent, and two chains meet at once. A row holds p uniforms
/// for β, one for the proposal and one for its acceptance. A sweep takes time O(p).
#[derive(Debug, Clone)]
pub struct CollapsedLinear {
    /// Only its law of β given σ² is used.
    linear: Linear,
    prior: SpreadPrior,
    proposal: Spline,
    /// Roughly the mean and sd of ln σ².
    log_variance: [f64; 2],
}

impl CollapsedLinear {
    /// Prepares the sampler, in time O(np² + p³). Any `weights` are those of [`Linear::weighted`]. It is for the caller
    /// to know that the posterior is proper.
    ///
    /// # Errors
    /// It fails as [`Linear::weighted`] does.
    pub fn new(
        design: Design<'_>,
        response: &[f64],
        weights: Option<&[f64]>,
        prior: &Prior,
        variance_prior: SpreadPrior,
    ) -> Result<Self, ModelError> {
        let (law, power) = variance_prior.parts();
        law.check()?;
        weights.map_or(Ok(()), |all| check_weights(design, all))?;
        let prior = prior.for_columns(design.column_count())?;
        let (model, coordinates) = Diagonalized::new(design, response, weights, prior)?;
        let mut work = vec![[0.0; LANES]; 2 * design.column_count()];
        let proposal = Spline::new(RANGE, law.typical().ln() / power, |at| {
            [
                log_marginal(&model, variance_prior, at, &mut work),
                marginal_slope(&model, variance_prior, at),
            ]
        });
        let proposal = proposal.ok_or(ModelError::Overflow)?;
        let [low, middle, high] = [0.1587, 0.5, 0.8413].map(|it| proposal.quantile(it)[0]);
        let log_variance = [middle, 0.5 * (high - low)];
        let linear = Linear::for_coefficients(model, coordinates, log_variance)?;
        Ok(Self { linear, prior: variance_prior, proposal, log_variance })
    }

    /// σ², and the logarithm of its marginal density over the proposal's.
    fn propose(&self, uniforms: Lanes, work: &mut [Lanes]) -> [Lanes; 2] {
        let proposals = uniforms.map(|it| self.proposal.quantile(it));
        let logs = proposals.map(|[at, _]| at);
        let levels = log_marginal(&self.linear.model, self.prior, logs, work);
        [logs.map(f64::exp), from_fn(|lane| levels[lane] - proposals[lane][1])]
    }

    fn draw_coefficients(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        work: &mut [Lanes],
    ) -> Result<(), SweepError> {
        let p = self.linear.columns();
        self.linear.coefficient_laws(state[p], work).draw(&row[..p], &mut state[..p])
    }

    /// The part of a state that [`Linear`] has too.
    fn common<'a>(&self, state: &'a [Lanes]) -> Result<&'a [Lanes], SweepError> {
        check_length("state", self.state_len(), state.len())
            .map(|()| &state[..self.parameter_count()])
    }
}

/// The log posterior of ln σ², up to a constant. `work` needs two elements for each coefficient.
fn log_marginal(
    model: &Diagonalized,
    prior: SpreadPrior,
    logs: Lanes,
    work: &mut [Lanes],
) -> Lanes {
    let variance = logs.map(f64::exp);
    let (spreads, log_spreads) = work.split_at_mut(model.gains.len());
    let mut sum = variance.map(|it| model.least_squares / it);
    for (spread, (gain, target)) in spreads.iter_mut().zip(model.terms()) {
        *spread = variance.map(|it| model.prior_precision * it + gain * gain);
        sum = from_fn(|lane| sum[lane] + model.prior_precision * target * target / spread[lane]);
    }
    ln(spreads.as_flattened(), log_spreads.as_flattened_mut())
        .unwrap_or_else(|_| sum = [f64::NAN; LANES]);
    let sum = log_spreads.iter().fold(sum, |sum, log| from_fn(|lane| sum[lane] + log[lane]));
    let spare_rows = model.rows - model.gains.len() as f64;
    let [of_prior, _] = prior.log_density(logs);
    from_fn(|lane| of_prior[lane] - 0.5 * (spare_rows * logs[lane] + sum[lane]))
}

/// Its derivative.
fn marginal_slope(model: &Diagonalized, prior: SpreadPrior, logs: Lanes) -> Lanes {
    let variance = logs.map(f64::exp);
    let spare_rows = model.rows - model.gains.len() as f64;
    let mut sum = variance.map(|it| spare_rows - model.least_squares / it);
    for (gain, target) in model.terms() {
        sum = from_fn(|lane| {
            let own = model.prior_precision * variance[lane];
            let inverse = (own + gain * gain).recip();
            sum[lane] + own * inverse * (1.0 - target * target * inverse)
        });
    }
    let [_, of_prior] = prior.log_density(logs);
    from_fn(|lane| of_prior[lane] - 0.5 * sum[lane])
}

/// A state is that of [`Linear`], and then the log weight of its σ².
impl Sampler for CollapsedLinear {
    type Scratch = RegressionScratch;

    fn parameter_count(&self) -> usize {
        self.linear.parameter_count()
    }

    fn state_len(&self) -> usize {
        self.parameter_count() + 1
    }

    fn row_len(&self) -> usize {
        self.parameter_count() + 1
    }

    fn sweep_cost(&self) -> u64 {
        self.linear.sweep_cost() + 500
    }

    fn scratch(&self) -> RegressionScratch {
        self.linear.scratch()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let p = self.linear.columns();
        scratch.check(self, 2 * p, &mut Chains::single(state), row)?;
        [state[p], state[p + 1]] = self.propose(row[p], &mut scratch.work[0]);
        self.draw_coefficients(state, row, &mut scratch.work[0])
    }

    /// Both chains take the same uniforms, so they meet when both accept.
    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        _: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let p = self.linear.columns();
        scratch.check(self, 2 * p, &mut chains, row)?;
        let [variance, log_weight] = self.propose(row[p], &mut scratch.work[0]);
        let thresholds = row[p + 1].map(f64::ln);
        for state in [chains.leader].into_iter().chain(chains.follower) {
            for lane in 0..LANES {
                if thresholds[lane] < log_weight[lane] - state[p + 1][lane] {
                    state[p][lane] = variance[lane];
                    state[p + 1][lane] = log_weight[lane];
                }
            }
            self.draw_coefficients(state, row, &mut scratch.work[0])?;
        }
        Ok(())
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        self.linear.parameters(self.common(state)?, out)
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let p = self.linear.columns();
        self.linear.conditional_moments(self.common(state)?, means, sds, scratch)?;
        means[p] = state[p];
        sds[p] = [0.0; LANES];
        Ok(())
    }

    fn transform(&self, parameter: usize) -> Transform {
        if parameter == self.linear.columns() { Transform::Exp } else { Transform::Identity }
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        self.linear.normal_approximation()
    }

    fn control_variates_cost(&self) -> u64 {
        self.linear.control_variates_cost() + 500
    }

    /// Those of σ² are Stein's terms that would leave no noise if its posterior were an inverse gamma law.
    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        self.linear.control_variates(self.common(state)?, out, scratch)?;
        let (model, p) = (&self.linear.model, self.linear.columns());
        let [centre, sd] = self.log_variance;
        let logs = state[p].map(f64::ln);
        let squares = model.sum_of_squares(&state[..p]);
        let [_, of_prior] = self.prior.log_density(logs);
        out.deviations[p] = logs.map(|it| (it - centre) / sd);
        out.scores[p] = from_fn(|lane| {
            sd * (of_prior[lane] + 0.5 * (squares[lane] / state[p][lane] - model.rows))
        });

        let shape = (sd.powi(-2) + 0.5).max(5.0);
        let slopes = marginal_slope(model, self.prior, logs);
        for lane in 0..LANES {
            // In units of the median, which is near the scale over the shape less a third.
            let variance = (logs[lane] - centre).exp();
            let first = variance * (1.0 + slopes[lane]) / (shape - 1.0);
            let second = (variance * variance * (2.0 + slopes[lane]) + (shape - 1.0 / 3.0) * first)
                / (shape - 2.0);
            out.means[p][lane] = (variance - 1.0 + first) / sd;
            out.squares[p][lane] = ((variance - 1.0).powi(2) + second - 2.0 * first) / (sd * sd);
        }
        Ok(())
    }
}
