//! The densities against their definitions, on random structures.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::{Design, Lanes, Prior, PriorLaw, SpreadPrior, VariancePrior};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::algebra::zeros;
use crate::groups::density::Density;
use crate::groups::parameters::Parameters;
use crate::groups::straightening::straightened;
use crate::groups::{GroupTerm, GroupedRegression, stored};
use crate::reporting::Curve as _;
use crate::{Law, LogDensity, Observations, RegressionModel};

const LAWS: [Option<Law>; 6] = [
    None,
    Some(Law::Logistic),
    Some(Law::Probit),
    Some(Law::Poisson),
    Some(Law::NegativeBinomial(1.0)),
    Some(Law::Ordinal(3)),
];
const SD_MEANS: [f64; 3] = [0.7, 1.1, 0.4];
const PRIOR_LAWS: [PriorLaw; 6] = [
    PriorLaw::Normal { location: 0.3, scale: 0.8 },
    PriorLaw::StudentT { degrees: 3.0, location: 0.0, scale: 1.2 },
    PriorLaw::Exponential { rate: 2.0 },
    PriorLaw::Gamma { shape: 2.0, rate: 3.0 },
    PriorLaw::InverseGamma { shape: 3.0, scale: 2.0 },
    PriorLaw::LogNormal { location: -0.5, scale: 0.7 },
];

struct Table {
    design: Vec<f64>,
    response: Vec<f64>,
    weights: Vec<f64>,
    /// Each has its levels, its width and its columns.
    terms: Vec<(Vec<u32>, usize, Vec<f64>)>,
    lkj_shape: f64,
    stream: Stream,
}

impl Table {
    /// Each of the `shapes` is a number of levels and a width.
    fn new(rows: usize, shapes: &[(u32, usize)], seed: u64) -> Self {
        let mut stream = Stream::new(seed, 0, 0, 0);
        let mut term = |&(levels, width): &(u32, usize)| {
            let levels = (0..rows).map(|_| (stream.uniform() * f64::from(levels)) as u32).collect();
            (
                levels,
                width,
                (0..rows * width)
                    .map(|at| if at % width == 0 { 1.0 } else { 3.0 * stream.uniform() })
                    .collect(),
            )
        };
        let terms = shapes.iter().map(&mut term).collect();
        Self {
            design: (0..rows).flat_map(|_| [1.0, stream.uniform()]).collect(),
            response: (0..rows)
                .map(|row| if row < 3 { row as f64 } else { (3.0 * stream.uniform()).floor() })
                .collect(),
            weights: (0..rows).map(|row| 1.0 + (row % 2) as f64).collect(),
            terms,
            lkj_shape: 1.0,
            stream,
        }
    }

    /// Moves each term's second column this far from 0.
    fn shifted(mut self, distance: f64) -> Self {
        for (_, width, values) in &mut self.terms {
            values
                .chunks_mut(*width)
                .filter_map(|row| row.get_mut(1))
                .for_each(|it| *it += distance);
        }
        self
    }

    fn density(&self, law: Option<Law>) -> Density {
        let (trials, prior) = (
            vec![2.0; self.response.len()],
            Prior::independent(
                &vec![0.0; 2 + usize::from(law == LAWS[5])],
                &vec![2.0; 2 + usize::from(law == LAWS[5])],
            )
            .unwrap(),
        );
        let observations =
            Observations::new(Design::from_rows(2, &self.design).unwrap(), &self.response)
                .with_trials(&trials)
                .with_weights(&self.weights);
        let sd_priors = SD_MEANS.map(|mean| PriorLaw::Exponential { rate: mean.recip() });
        let terms = Vec::from_iter(self.terms.iter().map(|(levels, width, values)| {
            let design = Design::from_rows(*width, values).unwrap();
            GroupTerm::with_priors(levels, design, &sd_priors[..*width], self.lkj_shape)
        }));
        let posterior = match law {
            Some(law) => GroupedRegression::new(law, observations, &terms, &prior),
            None => GroupedRegression::linear(
                observations,
                &terms,
                &prior,
                Some(VariancePrior::new(3.0, 2.0).unwrap()),
            ),
        };
        posterior.unwrap().0
    }

    /// With t priors on the coefficients. The sds have the `laws`, and any spread's root has the first of them.
    fn density_under(&self, kind: usize, laws: &[PriorLaw], lkj_shape: f64) -> Density {
        let prior = &Prior::on_combinations(&[1.0, 0.5, 0.0, 1.0], &[0.0; 2], &[2.0; 2]).unwrap();
        let rows = Observations::new(Design::from_rows(2, &self.design).unwrap(), &self.response);
        let of_spread = SpreadPrior::Root(laws[0]);
        let model = match kind {
            0 => RegressionModel::normal(rows.with_precisions(&self.weights), prior)
                .with_spread_prior(of_spread),
            1 => RegressionModel::normal_with_known_variances(
                rows.with_precisions(&self.weights),
                prior,
            ),
            _ => RegressionModel::new(Law::NegativeBinomial(1.0), rows, prior)
                .with_spread_prior(of_spread),
        };
        let terms = Vec::from_iter(self.terms.iter().map(|(levels, width, values)| {
            let design = Design::from_rows(*width, values).unwrap();
            GroupTerm::with_priors(levels, design, &laws[..*width], lkj_shape)
        }));
        model.with_degrees_of_freedom(&[4.0, 1.0]).grouped(&terms).unwrap().0
    }

    fn point_near_start(&mut self, density: &Density) -> Vec<f64> {
        let centre = |j: usize| density.start.get(j).copied().unwrap_or(0.0);
        (0..density.dimension())
            .map(|j| centre(j) + 0.3 * normal::quantile(self.stream.uniform()))
            .collect()
    }

    /// The slope along a random direction, from the gradient and from a difference.
    fn slopes(&mut self, density: &Density) -> [f64; 2] {
        const STEP: f64 = 1e-5;
        let point = self.point_near_start(density);
        let direction = Vec::from_iter(point.iter().map(|_| self.stream.uniform() - 0.5));
        let points: Vec<Lanes> = point
            .iter()
            .zip(&direction)
            .map(|(x, step)| from_fn(|lane| x + (lane as f64 - 1.0) * STEP * step))
            .collect();
        let mut gradients = zeros(points.len());
        let levels = density.evaluate(&points, &mut gradients, &mut Vec::new());
        [
            gradients.iter().zip(&direction).map(|(slope, step)| slope[1] * step).sum(),
            (levels[2] - levels[0]) / (2.0 * STEP),
        ]
    }

    /// Of a linear model in its parameters, from the dense covariance of the table with its rows repeated.
    fn textbook_density(&self, parameters: &[f64]) -> f64 {
        let rows = Vec::from_iter(
            (0..self.response.len()).flat_map(|row| vec![row; self.weights[row] as usize]),
        );
        let (variance, mut rest) = (parameters[parameters.len() - 1], &parameters[2..]);
        let mut total = -4.0 * variance.ln()
            - 2.0 / variance
            - (parameters[0].powi(2) + parameters[1].powi(2)) / 8.0;
        let mut covariance = variance * DMatrix::identity(rows.len(), rows.len());
        for (levels, width, values) in &self.terms {
            let (sds, correlations) =
                rest.split_off(..width * (width + 1) / 2).unwrap().split_at(*width);
            total -= sds.iter().zip(SD_MEANS).map(|(sd, mean)| sd / mean).sum::<f64>();
            let of_level = DMatrix::from_fn(*width, *width, |a, b| {
                sds[a] * sds[b] * if a == b { 1.0 } else { correlations[a + b - 1] }
            });
            let of_correlations = of_level.determinant() / sds.iter().product::<f64>().powi(2);
            total += (self.lkj_shape - 1.0) * of_correlations.ln();
            let columns = DMatrix::from_fn(rows.len(), *width, |i, j| values[rows[i] * width + j]);
            covariance += (&columns * of_level * columns.transpose())
                .map_with_location(|i, j, it| it * f64::from(levels[rows[i]] == levels[rows[j]]));
        }
        let residual = |&row: &usize| {
            self.response[row] - parameters[0] - parameters[1] * self.design[2 * row + 1]
        };
        let (residuals, cholesky) = (
            DVector::from_iterator(rows.len(), rows.iter().map(residual)),
            covariance.cholesky().unwrap(),
        );
        total - 0.5 * (cholesky.ln_determinant() + residuals.dot(&cholesky.solve(&residuals)))
    }
}

fn parameters(density: &Density, point: &DVector<f64>) -> DVector<f64> {
    let covariances = density.structure.covariances.clone();
    let mut all = zeros(point.len());
    Parameters::new(density.order.clone(), covariances, density.funnel.clone())
        .parameters(&Vec::from_iter(point.iter().map(|&it| [it; _])), &mut all);
    DVector::from_iterator(point.len(), all.iter().map(|it| it[0]))
}

/// Half of the tables are straightened, if they have a term that calls for it. Some of those have far slopes.
fn distances() -> impl Strategy<Value = Option<f64>> {
    prop::option::weighted(0.5, prop::sample::select(&[0.0, 4.0, -6.0][..]))
}

fn straightened_if(distance: Option<f64>, plain: Density) -> Density {
    distance.and_then(|_| straightened(&plain).unwrap()).unwrap_or(plain)
}

fn shapes() -> impl Strategy<Value = Vec<(u32, usize)>> {
    prop::collection::vec((2..12_u32, 1..=3_usize), 1..=3)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 80, ..ProptestConfig::default() })]

    #[test]
    fn a_gradient_matches_its_density(shapes in shapes(), law in prop::sample::select(&LAWS[..]), distance in distances(), seed: u64) {
        let mut table = Table::new(25, &shapes, seed).shifted(distance.unwrap_or(0.0));
        let [claimed, found] = table.slopes(&straightened_if(distance, table.density(law)));
        prop_assert!((claimed - found).abs() < 1e-5 * (1.0 + found.abs()), "{claimed} and {found}");
    }

    #[test]
    fn so_it_does_under_any_priors(
        shapes in shapes(),
        kind in 0..3_usize,
        laws in Just(PRIOR_LAWS.to_vec()).prop_shuffle(),
        lkj_shape in 0.8..5.0_f64,
        distance in distances(),
        seed: u64,
    ) {
        let mut table = Table::new(25, &shapes, seed).shifted(distance.unwrap_or(0.0));
        let density = straightened_if(distance, table.density_under(kind, &laws, lkj_shape));
        let [claimed, found] = table.slopes(&density);
        prop_assert!((claimed - found).abs() < 1e-5 * (1.0 + found.abs()), "{claimed} and {found}");
    }

    #[test]
    fn a_linear_model_has_the_textbook_density(shapes in shapes(), lkj_shape in 0.5..4.0, distance in distances(), seed: u64) {
        let mut table = Table { lkj_shape, ..Table::new(25, &shapes, seed) }.shifted(distance.unwrap_or(0.0));
        let density = straightened_if(distance, table.density(None));
        let [first, second] = [(); 2].map(|()| {
            let point = DVector::from_vec(table.point_near_start(&density));
            let moved = |j: usize, step: f64| parameters(&density, &point.map_with_location(|i, _, it| it + step * f64::from(i == j)));
            let jacobian = DMatrix::from_columns(&Vec::from_iter((0..point.len()).map(|j| (moved(j, 1e-5) - moved(j, -1e-5)) / 2e-5)));
            let lanes = Vec::from_iter(point.iter().map(|&it| [it; _]));
            let ours = density.evaluate(&lanes, &mut zeros(point.len()), &mut Vec::new())[0];
            ours - jacobian.determinant().abs().ln() - table.textbook_density(moved(0, 0.0).as_slice())
        });
        prop_assert!((first - second).abs() < 1e-6, "{first} and {second}");
    }
}

/// Heavy-tailed proposals do reach such points, and a chain would never leave one whose density rounding had raised.
#[test]
fn a_correlation_at_its_bound_is_never_likely() {
    let density = Table::new(200, &[(20, 2)], 1).density(None);
    let level = |correlations: Lanes| {
        let mut points = Vec::from_iter(density.start.iter().map(|&it| [it; _]));
        points[5] = correlations;
        density.evaluate(&points, &mut zeros(6), &mut Vec::new())
    };
    let top = level([density.start[5]; _])[0];
    for step in 0..400 {
        let levels = level(from_fn(|lane| 10.0 + 0.05 * f64::from(step) + 0.006 * lane as f64));
        assert!(levels.iter().all(|it| it.is_nan() || *it < top - 15.0), "{levels:?} at {step}");
    }
}

#[test]
fn the_gradient_also_matches_under_a_factor_that_leaves_out_the_crossing() {
    for law in [None, Some(Law::Poisson)] {
        let mut table = Table::new(2000, &[(400, 1), (200, 2)], 1);
        let density = table.density(law);
        assert_eq!(density.structure.chains, 2);
        let [claimed, found] = table.slopes(&density);
        assert!((claimed - found).abs() < 1e-5 * found.abs(), "{claimed} and {found}");
    }
}

#[test]
fn a_straightened_density_is_made_again_from_its_numbers() {
    let mut table = Table::new(60, &[(4, 3), (9, 1)], 1).shifted(20.0);
    for law in [None, Some(Law::Poisson)] {
        let density = straightened(&table.density(law)).unwrap().unwrap();
        assert!(density.structure.covariances[0].scales.far_slope.is_some());
        let again = stored::read(table.density(law), &stored::write(&density)).unwrap();
        let points = Vec::from_iter(table.point_near_start(&density).into_iter().map(|it| [it; _]));
        let level = |it: &Density| it.evaluate(&points, &mut zeros(points.len()), &mut Vec::new());
        assert_eq!(level(&again), level(&density));
    }
}
