//! Small models with group terms, written out from their definitions.

use cud_drivers::Stream;
use inverse_cdf::{gamma, logistic, normal};
use statrs::function::gamma::ln_gamma;
use ubmcqmc_fit::{Column, Data, Family, Specification};

use crate::calibration::{self, TRIALS};

const PRIOR_SD: f64 = 0.7;
const SD_MEAN: f64 = 0.6;
const VARIANCE_PRIOR: (f64, f64) = (5.0, 6.0);

/// A column of the table, from the number of the row.
type Variable = fn(usize) -> f64;

const ONE: Variable = |_| 1.0;
const X: Variable = |row| (row % 5) as f64 / 2.0 - 0.5;
const Z: Variable = |row| (row * row % 7) as f64 / 3.0 - 1.0;
const OFFSET: Variable = |row| (row % 4) as f64 / 4.0;
const A: Variable = |row| (row % 3) as f64;
const C: Variable = |row| (row / 3 % 2) as f64;
const A_AND_C: Variable = |row| 2.0 * A(row) + C(row);

pub struct Model {
    pub family: Family,
    terms: &'static str,
    /// For each term, its grouping, its number of levels and its columns.
    groups: &'static [(Variable, usize, &'static [Variable])],
}

pub const MODELS: [Model; 9] = [
    Model { family: Family::Linear, terms: "(x + z | a)", groups: &[(A, 3, &[ONE, X, Z])] },
    Model {
        family: Family::Logistic,
        terms: "(1 | c) + (1 | a)",
        groups: &[(C, 2, &[ONE]), (A, 3, &[ONE])],
    },
    Model {
        family: Family::Probit,
        terms: "(1 | a/c)",
        groups: &[(A, 3, &[ONE]), (A_AND_C, 6, &[ONE])],
    },
    Model { family: Family::Poisson, terms: "(x | a)", groups: &[(A, 3, &[ONE, X])] },
    Model {
        family: Family::NegativeBinomial,
        terms: "(x || a)",
        groups: &[(A, 3, &[ONE]), (A, 3, &[X])],
    },
    Model {
        family: Family::Ordinal,
        terms: "(1 | a) + (0 + z | c)",
        groups: &[(A, 3, &[ONE]), (C, 2, &[Z])],
    },
    Model { family: Family::Lognormal, terms: "(1 | a)", groups: &[(A, 3, &[ONE])] },
    Model { family: Family::Gamma, terms: "(x | a)", groups: &[(A, 3, &[ONE, X])] },
    Model {
        family: Family::Beta,
        terms: "(1 | a) + (1 | c)",
        groups: &[(A, 3, &[ONE]), (C, 2, &[ONE])],
    },
];

/// A draw from the prior. Its lists are in the order of a report.
pub struct Truth {
    pub parameters: Vec<f64>,
    pub effects: Vec<f64>,
    /// For each term, the effects of all its levels, and then of a new one.
    of_terms: Vec<Vec<f64>>,
}

/// The rows of a lower triangular root of a correlation matrix, which rejection finds, and its correlations. It is uniform,
/// or else LKJ(2), whose density is the determinant.
fn correlations(width: usize, is_uniform: bool, stream: &mut Stream) -> ([[f64; 3]; 3], Vec<f64>) {
    loop {
        let all = [0, 1, 2].map(|pair| {
            if pair < width * (width - 1) / 2 { 2.0 * stream.uniform() - 1.0 } else { 0.0 }
        });
        let rest = (1.0 - all[0] * all[0]).sqrt();
        let partial = (all[2] - all[0] * all[1]) / rest;
        let last = 1.0 - all[1] * all[1] - partial * partial;
        if last > 0.0 && (is_uniform || stream.uniform() < rest * rest * last) {
            return (
                [[1.0, 0.0, 0.0], [all[0], rest, 0.0], [all[1], partial, last.sqrt()]],
                all[..width * (width - 1) / 2].to_vec(),
            );
        }
    }
}

impl Model {
    /// If so, its sds are half-normal too, and its correlations are LKJ(2).
    pub fn has_stated_priors(&self) -> bool {
        !calibration::statements(self.family).is_empty()
    }

    /// Moves a response of 0, 1 or 2 into the family's support.
    pub fn response(&self, y: f64) -> f64 {
        if self.has_stated_priors() { 0.25 * (y + 1.0) } else { y }
    }

    pub fn draw(&self, stream: &mut Stream) -> Truth {
        let linear = 2 + usize::from(self.family == Family::Ordinal);
        let mut parameters =
            Vec::from_iter((0..linear).map(|_| PRIOR_SD * normal::quantile(stream.uniform())));
        parameters[1..].sort_by(f64::total_cmp);
        let (mut effects, mut of_terms) = (Vec::new(), Vec::new());
        for (_, levels, columns) in self.groups {
            let sd = |uniform: f64| match self.has_stated_priors() {
                true => SD_MEAN * normal::quantile(uniform).abs(),
                false => -SD_MEAN * uniform.ln(),
            };
            let sds = Vec::from_iter(columns.iter().map(|_| sd(stream.uniform())));
            let (root, correlations) = correlations(sds.len(), !self.has_stated_priors(), stream);
            let mut own = Vec::new();
            for _ in 0..=*levels {
                let scores = [0, 1, 2].map(|at| {
                    if at < sds.len() { normal::quantile(stream.uniform()) } else { 0.0 }
                });
                own.extend(
                    sds.iter()
                        .zip(root)
                        .map(|(sd, row)| sd * (0..3).map(|at| row[at] * scores[at]).sum::<f64>()),
                );
            }
            effects.extend(&own[..levels * sds.len()]);
            parameters.extend(sds.into_iter().chain(correlations));
            of_terms.push(own);
        }
        if self.has_stated_priors() {
            let [widening, spread] = calibration::draw_stated(self.family, stream);
            parameters[1] *= widening;
            parameters.push(spread);
        }
        parameters.extend(match self.family {
            Family::Linear => {
                Some(VARIANCE_PRIOR.1 / gamma::quantile(VARIANCE_PRIOR.0, stream.uniform()))
            }
            Family::NegativeBinomial => Some(-stream.uniform().ln()),
            _ => None,
        });
        Truth { parameters, effects, of_terms }
    }

    /// If the row `is_new`, so are all its levels.
    pub fn predictor(&self, truth: &Truth, row: usize, is_new: bool) -> f64 {
        let [first, second] = [truth.parameters[0], truth.parameters[1]];
        let mut sum = OFFSET(row)
            + if self.family == Family::Ordinal { first * X(row) } else { first + second * X(row) };
        for ((grouping, levels, columns), effects) in self.groups.iter().zip(&truth.of_terms) {
            let level = if is_new { *levels } else { grouping(row) as usize };
            sum += columns
                .iter()
                .zip(&effects[level * columns.len()..])
                .map(|(column, effect)| column(row) * effect)
                .sum::<f64>();
        }
        sum
    }

    /// In an ordinal model, the probability of the lowest category.
    pub fn mean_response(&self, truth: &Truth, predictor: f64) -> f64 {
        match self.family {
            Family::Linear => predictor,
            Family::Logistic | Family::Beta => logistic::cdf(predictor),
            Family::Lognormal => (predictor + 0.5 * truth.parameters[3]).exp(),
            Family::Probit => normal::cdf(predictor),
            Family::Ordinal => logistic::cdf(truth.parameters[1] - predictor),
            _ => predictor.exp(),
        }
    }

    /// Up to a constant.
    pub fn log_likelihood(&self, truth: &Truth, row: usize, y: f64) -> f64 {
        let (predictor, last) =
            (self.predictor(truth, row, false), truth.parameters[truth.parameters.len() - 1]);
        let mean = self.mean_response(truth, predictor);
        match self.family {
            Family::Linear => -0.5 * (last.ln() + (y - mean).powi(2) / last),
            Family::Lognormal => -0.5 * (last.ln() + (y.ln() - predictor).powi(2) / last),
            Family::Gamma => ((y / (last * mean)).ln() - y / mean) / last - ln_gamma(1.0 / last),
            Family::Beta => {
                let [a, b] = [mean / last, (1.0 - mean) / last];
                a * y.ln() + b * (1.0 - y).ln() + ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b)
            }
            Family::Poisson => y * predictor - mean,
            Family::NegativeBinomial => {
                ln_gamma(y + 1.0 / last) - ln_gamma(1.0 / last) + y * (last * mean).ln()
                    - (y + 1.0 / last) * (last * mean).ln_1p()
            }
            Family::Ordinal => {
                let up_to = [0.0, mean, logistic::cdf(truth.parameters[2] - predictor), 1.0];
                (up_to[y as usize + 1] - up_to[y as usize]).ln()
            }
            _ => (mean.powf(y) * (1.0 - mean).powf(TRIALS - y)).ln(),
        }
    }

    pub fn simulate(&self, truth: &Truth, row: usize, stream: &mut Stream) -> f64 {
        let (predictor, last) =
            (self.predictor(truth, row, false), &truth.parameters[truth.parameters.len() - 1..]);
        match self.family {
            Family::Ordinal => {
                calibration::draw(self.family, predictor, &truth.parameters[1..3], stream)
            }
            Family::Poisson => calibration::draw(self.family, predictor, &[], stream),
            _ => calibration::draw(self.family, predictor, last, stream),
        }
    }

    pub fn specification(&self, seed: u64) -> Specification {
        let has_trials = matches!(self.family, Family::Logistic | Family::Probit);
        let response = if has_trials { format!("cbind(y, {TRIALS} - y)") } else { "y".to_owned() };
        let mut given = Specification::new(format!("{response} ~ x + offset(t) + {}", self.terms));
        (given.family, given.seed) = (Some(self.family), Some(seed));
        (given.prior_sd, given.group_sd_prior) = (Some(PRIOR_SD), Some(SD_MEAN));
        given.variance_prior = (self.family == Family::Linear).then_some(VARIANCE_PRIOR);
        if self.has_stated_priors() {
            given.group_sd_prior = None;
            given.priors = calibration::statements(self.family);
            given.priors.push(format!("sd ~ normal(0, {SD_MEAN})"));
            given.priors.extend((self.groups[0].2.len() > 1).then(|| "cor ~ lkj(2)".to_owned()));
        }
        given
    }
}

/// The levels of the rows from `first_new` on are new.
pub fn table(response: &[f64], first_new: usize) -> Data<'static> {
    let column = |name: &str, variable: Variable, shift: f64| {
        Column::numbers(
            name,
            (0..response.len()).map(|row| variable(row) + shift * f64::from(row >= first_new)),
        )
    };
    Data::columns([
        Column::numbers("y", response.iter().copied()),
        column("x", X, 0.0),
        column("z", Z, 0.0),
        column("t", OFFSET, 0.0),
        column("a", A, 10.0),
        column("c", C, 10.0),
    ])
}
