//! Every family's law against its own definition: its density fixes all else.

use std::array::from_fn;

use gibbs_models::{Design, LANES, Lanes, Prior, PriorLaw, SpreadPrior};
use inverse_cdf::normal;
use metropolis_models::{Observations, RegressionModel};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{ACCURACY, Conditions, Family, Kernel, Rows, Support};

const CUTS: [f64; 2] = [-0.4, 0.9];
const TRIALS: f64 = 7.0;

/// One row of a family at one state.
#[derive(Debug, Clone, Copy)]
struct Case {
    family: Family,
    predictor: f64,
    log_spread: f64,
}

impl Case {
    fn support(self) -> Support {
        self.family.law().support()
    }

    fn size(self) -> f64 {
        if self.support() == Support::Successes { TRIALS } else { 1.0 }
    }

    fn own(self) -> Vec<f64> {
        if self.support() == Support::Categories {
            CUTS.to_vec()
        } else {
            vec![self.log_spread.exp()]
        }
    }

    fn means(self) -> Vec<f64> {
        let (law, own) = (self.family.law(), self.own());
        law.margins(0..own.len())
            .iter()
            .map(|it| law.link().mean(it.at(self.predictor, &own)))
            .collect()
    }

    fn given(self, means: &[f64]) -> Conditions<'_, f64> {
        Conditions { means, spread: self.log_spread.exp(), size: self.size() }
    }

    fn draw(self, score: f64) -> f64 {
        self.family.law().draw(self.given(&self.means()), score)
    }

    fn cdf(self, y: f64) -> f64 {
        let means = Vec::from_iter(self.means().into_iter().map(|it| [it; LANES]));
        let given =
            Conditions { means: &means, spread: [self.log_spread.exp(); LANES], size: self.size() };
        let mut out = [[0.0; LANES]];
        self.family.law().cdfs(&[y], given, &mut out);
        out[0][0]
    }

    /// The log density of each of the `responses`, and its two slopes.
    fn terms(self, responses: &[f64]) -> [Vec<f64>; 3] {
        let own = Vec::from_iter(self.own().into_iter().map(|it| [it; LANES]));
        let sizes = vec![self.size(); responses.len()];
        let predictors = vec![[self.predictor; LANES]; responses.len()];
        let mut out: [Vec<Lanes>; 3] = from_fn(|_| predictors.clone());
        let rows = Rows { responses, sizes: &sizes, predictors: &predictors, own: &own };
        self.family.law().log_densities(rows, out.each_mut().map(|it| &mut it[..]));
        out.map(|it| it.iter().map(|lanes| lanes[3]).collect())
    }

    /// Points that cover the law, and the probability of each. A continuous law takes Simpson's rule on its straight scale.
    fn masses(self, up_to: f64) -> Vec<[f64; 2]> {
        const STEPS: u32 = 4000;
        let support = self.support();
        let points: Vec<[f64; 2]> = if support.is_discrete() {
            (0..=up_to as u32).map(|y| [y.into(), 1.0]).collect()
        } else {
            let [from, to] = [self.draw(-6.5), up_to].map(|it| support.straight(it, 1.0));
            let width = (to - from) / f64::from(STEPS);
            let point = |step: u32| {
                let at = from + width * f64::from(step);
                let slope = (support.bent(at + 1e-4, 1.0) - support.bent(at - 1e-4, 1.0)) / 2e-4;
                let weight =
                    if step.is_multiple_of(STEPS) { 1.0 } else { f64::from(2 + 2 * (step % 2)) };
                [support.bent(at, 1.0), weight * slope * width / 3.0]
            };
            (0..=STEPS).map(point).collect()
        };
        let [levels, ..] = self.terms(&Vec::from_iter(points.iter().map(|it| it[0])));
        points.iter().zip(levels).map(|([y, weight], level)| [*y, weight * level.exp()]).collect()
    }
}

fn cases() -> impl Strategy<Value = Case> {
    (prop::sample::select(Family::ALL), -1.0..1.0_f64, -9.0..-1.0_f64)
        .prop_map(|(family, predictor, log_spread)| Case { family, predictor, log_spread })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 300, ..ProptestConfig::default() })]

    #[test]
    fn the_slopes_are_those_of_the_log_density(case in cases(), wider in 0.0..3.0_f64, score in -2.0..2.0_f64) {
        const STEP: f64 = 1e-4;
        let y = [case.draw(score)];
        let case = Case { log_spread: case.log_spread + wider, ..case };
        let level = |of_predictor: f64, of_spread: f64| {
            Case { predictor: case.predictor + of_predictor, log_spread: case.log_spread + of_spread, ..case }.terms(&y)[0][0]
        };
        let [_, slope, of_spread] = case.terms(&y);
        for (claimed, rise) in [(slope[0], level(STEP, 0.0) - level(-STEP, 0.0)), (of_spread[0], level(0.0, STEP) - level(0.0, -STEP))] {
            prop_assert!((claimed - rise / (2.0 * STEP)).abs() < 1e-4 * (1.0 + claimed.abs()), "{claimed} and {rise}");
        }
    }

    #[test]
    fn the_density_adds_up_to_the_cdf_and_a_draw_inverts_that(case in cases(), score in -2.5..2.5_f64) {
        let (y, probability) = (case.draw(score), normal::cdf(score));
        let sum: f64 = case.masses(y).iter().map(|it| it[1]).sum();
        prop_assert!((sum - case.cdf(y)).abs() < 2.0 * ACCURACY, "{sum} and {}", case.cdf(y));
        let below = match case.support().is_discrete() {
            true if y == 0.0 => 0.0,
            true => case.cdf(y - 1.0),
            false => case.cdf(y),
        };
        prop_assert!(below - ACCURACY < probability && probability < case.cdf(y) + ACCURACY);
    }

    #[test]
    fn the_density_has_the_mean_and_the_variance_that_the_law_states(case in cases()) {
        let masses = case.masses(case.draw(6.5));
        let moment = |power: i32| masses.iter().map(|[y, mass]| mass * y.powi(power)).sum::<f64>();
        let means = case.means();
        let mean = if case.support() == Support::Categories { means.iter().map(|it| 1.0 - it).sum() } else { case.size() * means[0] };
        let variance = masses.iter().map(|[y, mass]| mass * (y - mean).powi(2)).sum::<f64>();
        prop_assert!((moment(0) - 1.0).abs() < 1e-6 && (moment(1) - mean).abs() < 1e-5);
        prop_assert!((variance / case.family.law().variance(case.given(&means)) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_fast_kernel_is_the_sum_of_the_rows_up_to_a_constant(case in cases()) {
        let rows = Case { log_spread: -1.0, ..case };
        let responses = [-2.5, -1.0, -0.6, -0.2, 0.0, 0.2, 0.6, 1.0, 2.5].map(|score| rows.draw(score));
        let design = Design::from_rows(1, &[1.0; 9]).unwrap();
        let (trials, mut measured) = ([case.size(); 9], responses);
        let flat = &Prior::flat();
        let model = match case.family.law().kernel(CUTS.len() + 1) {
            Kernel::RowByRow => return Ok(()),
            Kernel::Merged(law) => RegressionModel::new(law, Observations::new(design, &responses).with_trials(&trials), flat),
            Kernel::Normal(measure) => {
                measured.iter_mut().for_each(|y| *y = measure(*y));
                RegressionModel::normal(Observations::new(design, &measured), flat)
            }
        };
        let has_spread = case.family.law().spread().is_some();
        let model = if has_spread { model.with_spread_prior(SpreadPrior::Itself(PriorLaw::Flat)) } else { model };
        let density = model.density().unwrap();
        let size = density.dimension();
        let to_coordinates = nalgebra::DMatrix::from_row_slice(size, size, density.basis().unwrap()).try_inverse().unwrap();
        let gap = |case: Case| {
            let parameters = match case.support() {
                Support::Categories => CUTS.map(|cut| cut - case.predictor),
                _ => [case.predictor, case.log_spread],
            };
            let point = &to_coordinates * nalgebra::DVector::from_column_slice(&parameters[..size]);
            let points = Vec::from_iter(point.iter().map(|&it| [it; LANES]));
            let jacobian = if has_spread { case.log_spread } else { 0.0 };
            density.evaluate(&points, &mut points.clone(), &mut Vec::new())[0] - jacobian - case.terms(&responses)[0].iter().sum::<f64>()
        };
        let other = Case { predictor: 0.3, log_spread: 0.5, ..case };
        prop_assert!((gap(case) - gap(other)).abs() < 1e-6, "{} and {}", gap(case), gap(other));
    }
}
