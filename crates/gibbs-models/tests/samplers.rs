//! What every sampler promises, and what the constructors refuse.

use approx::assert_relative_eq;
use cud_drivers::Stream;
use gibbs_models::{
    Chains, CouplingMethod, Design, LANES, Lanes, Linear, Logistic, ModelError, Prior, Probit,
    Sampler, Settings, SweepError, VariancePrior,
};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Moves a batch of pairs with IID rows.
struct Pairs<'a, S: Sampler> {
    sampler: &'a S,
    stream: Stream,
    scratch: S::Scratch,
    row: Vec<Lanes>,
    leader: Vec<Lanes>,
    follower: Vec<Lanes>,
}

impl<'a, S: Sampler> Pairs<'a, S> {
    fn start(sampler: &'a S, seed: u64) -> Self {
        let (mut stream, mut scratch) = (Stream::new(seed, 0, 0, 0), sampler.scratch());
        let mut row = vec![[0.0; LANES]; sampler.row_len()];
        let [leader, follower] = [(); 2].map(|()| {
            let mut state = vec![[0.0; LANES]; sampler.state_len()];
            stream.fill(row.as_flattened_mut());
            sampler.start(&mut state, &row, &mut || stream.uniform(), &mut scratch).unwrap();
            state
        });
        Self { sampler, stream, scratch, row, leader, follower }
    }

    fn sweep(&mut self) {
        self.stream.fill(self.row.as_flattened_mut());
        let chains = Chains::coupled(&mut self.leader, &mut self.follower, [true; LANES]);
        self.sampler
            .sweep(chains, &self.row, &mut || self.stream.uniform(), &mut self.scratch)
            .unwrap();
    }

    fn have_met(&self, lane: usize) -> bool {
        self.leader.iter().zip(&self.follower).all(|(x, y)| x[lane] == y[lane])
    }
}

fn check_promises(sampler: &impl Sampler, seed: u64) {
    let mut pairs = Pairs::start(sampler, seed);
    let mut have_met = [false; LANES];
    for _ in 0..200 {
        // The leaders, alone and with their lanes reversed, must make the same move.
        let reversed = |state: &[Lanes]| -> Vec<Lanes> {
            state.iter().map(|lanes| std::array::from_fn(|lane| lanes[LANES - 1 - lane])).collect()
        };
        let mut alone = reversed(&pairs.leader);
        pairs.sweep();
        sampler
            .sweep(
                Chains::single(&mut alone),
                &reversed(&pairs.row),
                &mut || f64::NAN,
                &mut sampler.scratch(),
            )
            .unwrap();
        assert_eq!(reversed(&alone), pairs.leader);

        for (lane, had_met) in have_met.iter_mut().enumerate() {
            assert!(pairs.have_met(lane) || !*had_met, "chains parted after meeting");
            *had_met = pairs.have_met(lane);
        }
    }
    assert_eq!(have_met, [true; LANES]);
}

fn check_conditional_moments(sampler: &impl Sampler, columns: usize) {
    let Pairs { leader, mut scratch, .. } = Pairs::start(sampler, 1);
    let blank = || vec![[0.0; LANES]; sampler.parameter_count()];
    let (mut means, mut sds) = (blank(), blank());
    sampler.conditional_moments(&leader, &mut means, &mut sds, &mut scratch).unwrap();
    let mut draw = |raised: Option<usize>| {
        let (mut state, mut row, mut out) =
            (leader.clone(), vec![[0.5; LANES]; sampler.row_len()], blank());
        raised.into_iter().for_each(|column| row[column] = [normal::cdf(1.0); LANES]);
        sampler.sweep(Chains::single(&mut state), &row, &mut || 0.5, &mut scratch).unwrap();
        sampler.parameters(&state, &mut out).unwrap();
        DVector::from_column_slice(out[..columns].as_flattened())
    };
    let centre = draw(None);
    let variances: DVector<f64> =
        (0..columns).map(|j| (draw(Some(j)) - &centre).map(|x| x * x)).sum();
    assert_relative_eq!(means[..columns].as_flattened(), centre.as_slice(), epsilon = 1e-12);
    assert_relative_eq!(
        sds[..columns].as_flattened(),
        variances.map(f64::sqrt).as_slice(),
        epsilon = 1e-12
    );
}

/// An intercept and normal predictors, with coin flips for a response.
fn random_data(rows: usize, columns: usize, seed: u64) -> (Vec<f64>, Vec<f64>) {
    let mut stream = Stream::new(seed, 0, 0, 1);
    let values = (0..rows * columns)
        .map(|at| if at % columns == 0 { 1.0 } else { normal::quantile(stream.uniform()) })
        .collect();
    (values, (0..rows).map(|_| stream.uniform().round()).collect())
}

fn standard_prior(columns: usize) -> Prior {
    Prior::independent(&vec![0.0; columns], &vec![1.0; columns]).unwrap()
}

/// E[β | σ²]: what a sweep draws when all its uniforms are ½. Also that σ².
fn conditional_mean(linear: &Linear) -> (DVector<f64>, f64) {
    let mut pairs = Pairs::start(linear, 1);
    let mut parameters = vec![[0.0; LANES]; linear.parameter_count()];
    linear.parameters(&pairs.leader, &mut parameters).unwrap();
    let variance = parameters[parameters.len() - 1][0];
    pairs.row.fill([0.5; LANES]);
    linear
        .sweep(Chains::single(&mut pairs.leader), &pairs.row, &mut || 0.5, &mut pairs.scratch)
        .unwrap();
    linear.parameters(&pairs.leader, &mut parameters).unwrap();
    (
        DVector::from_iterator(
            parameters.len() - 1,
            parameters.iter().take(parameters.len() - 1).map(|lanes| lanes[0]),
        ),
        variance,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 24, ..ProptestConfig::default() })]

    #[test]
    fn chains_meet_stay_together_and_never_disturb_a_leader(rows in 30..150_usize, columns in 1..7_usize, is_paper: bool, seed: u64) {
        let (values, response) = random_data(rows, columns, seed);
        let (design, prior) = (Design::from_rows(columns, &values).unwrap(), standard_prior(columns));
        let settings = if is_paper { Settings::paper() } else { Settings::default() };
        check_promises(&Linear::new(design, &response, &prior, None, &settings).unwrap(), seed);
        check_promises(&Probit::new(design, &response, &prior, &settings).unwrap(), seed);
        check_promises(&Logistic::new(design, &response, &prior, &settings).unwrap(), seed);
    }

    /// A draw is affine in its normal scores, so unit scores give the columns of a covariance's root.
    #[test]
    fn conditional_moments_are_those_of_the_next_draw(rows in 30..150_usize, columns in 1..14_usize, seed: u64) {
        let (values, response) = random_data(rows, columns, seed);
        let (design, prior) = (Design::from_rows(columns, &values).unwrap(), standard_prior(columns));
        let settings = Settings::default();
        check_conditional_moments(&Linear::new(design, &response, &prior, None, &settings).unwrap(), columns);
        check_conditional_moments(&Probit::new(design, &response, &prior, &settings).unwrap(), columns);
        check_conditional_moments(&Logistic::new(design, &response, &prior, &settings).unwrap(), columns);
    }

    /// Columns up to 10²⁴ apart in size; with few rows, more columns than rows.
    #[test]
    fn the_linear_conditional_mean_solves_the_normal_equations(rows in 1..20_usize, columns in 1..9_usize, spread in 0.0..12.0_f64, seed: u64) {
        let (values, response) = random_data(rows, columns, seed);
        let spread = if rows < 2 * columns { spread / 12.0 } else { spread };
        let sizes = DVector::from_fn(columns, |j, _| 10.0_f64.powf(spread * (j as f64 * 2.4).cos()));
        let matrix = DMatrix::from_row_slice(rows, columns, &values) * DMatrix::from_diagonal(&sizes);
        let (by_rows, prior_mean) = (matrix.transpose(), DVector::from_fn(columns, |j, _| 0.1 / sizes[j].max(1.0)));
        let prior = Prior::independent(prior_mean.as_slice(), &vec![2.0; columns]).unwrap();
        let design = Design::from_rows(columns, by_rows.as_slice()).unwrap();
        let linear = Linear::new(design, &response, &prior, VariancePrior::new(3.0, 1.0).ok(), &Settings::default()).unwrap();

        let (mean, variance) = conditional_mean(&linear);
        let precision = matrix.tr_mul(&matrix) / variance + DMatrix::identity(columns, columns) / 4.0;
        let exact = precision.clone().cholesky().unwrap().solve(&(by_rows * DVector::from_vec(response) / variance + prior_mean / 4.0));
        for j in 0..columns {
            assert_relative_eq!(mean[j], exact[j], epsilon = 1e-9 / precision[(j, j)].sqrt());
        }
    }

    #[test]
    fn separation_is_refused_exactly_when_the_outcomes_do_not_overlap(points in prop::collection::vec((0..6, any::<bool>()), 2..9)) {
        let xs = |outcome: bool| points.iter().filter(move |point| point.1 == outcome).map(|point| point.0);
        prop_assume!(points.iter().any(|point| point.0 != points[0].0));
        let overlap = |high, low| xs(high).any(|a| xs(low).any(|b| a > b));
        let values: Vec<f64> = points.iter().flat_map(|point| [1.0, f64::from(point.0)]).collect();
        let response: Vec<f64> = points.iter().map(|point| f64::from(point.1)).collect();
        for error in binary_errors(2, &values, &response, &Prior::flat()) {
            prop_assert_eq!(matches!(error, Some(ModelError::Separated { .. })), !(overlap(true, false) && overlap(false, true)));
        }
    }
}

fn binary_errors(
    columns: usize,
    values: &[f64],
    response: &[f64],
    prior: &Prior,
) -> [Option<ModelError>; 2] {
    let design = Design::from_rows(columns, values).unwrap();
    [
        Probit::new(design, response, prior, &Settings::default()).err(),
        Logistic::new(design, response, prior, &Settings::default()).err(),
    ]
}

#[test]
fn one_perfect_subgroup_in_a_large_table_is_named() {
    let (mut values, mut response) = random_data(3000, 4, 1);
    for (row, (values, y)) in values.chunks_mut(4).zip(&mut response).enumerate() {
        values[2] = f64::from(row < 2);
        *y = y.max(values[2]);
    }
    assert_eq!(
        binary_errors(4, &values, &response, &Prior::flat()),
        [(); 2].map(|()| Some(ModelError::Separated { columns: vec![2] }))
    );
    assert_eq!(binary_errors(4, &values, &response, &standard_prior(4)), [None, None]);
}

#[test]
fn a_singular_design_is_refused_under_a_flat_prior_only() {
    let (mut values, response) = random_data(700, 4, 1);
    values.chunks_mut(4).for_each(|row| row[3] = 7.0 + 0.1 * row[1]);
    let singular = Some(ModelError::SingularDesign { column: 3, others: vec![0, 1] });
    let linear = |prior| {
        Linear::new(
            Design::from_rows(4, &values).unwrap(),
            &response,
            prior,
            None,
            &Settings::default(),
        )
        .err()
    };
    let (flat, proper) = (Prior::flat(), standard_prior(4));
    assert_eq!(binary_errors(4, &values, &response, &flat), [singular.clone(), singular.clone()]);
    assert_eq!(binary_errors(4, &values, &response, &proper), [None, None]);
    assert_eq!([linear(&flat), linear(&proper)], [singular, None]);
}

#[test]
fn invalid_inputs_are_typed_errors() {
    assert!(matches!(
        Design::from_rows(2, &[1.0, 2.0, 1.0, f64::NAN]),
        Err(ModelError::InvalidDesignValue { row: 1, column: 1, .. })
    ));
    assert!(matches!(Design::from_rows(0, &[1.0]), Err(ModelError::DesignShape { .. })));
    let probit = |response: &[f64], prior: &Prior| {
        binary_errors(1, &[1.0; 2], response, prior)[0].clone().unwrap()
    };
    assert_eq!(
        probit(&[0.0, 2.0], &Prior::flat()),
        ModelError::ResponseNotBinary { row: 1, value: 2.0 }
    );
    assert!(matches!(
        probit(&[0.0, f64::INFINITY], &Prior::flat()),
        ModelError::InvalidResponseValue { row: 1, .. }
    ));
    assert!(matches!(
        probit(&[0.0], &Prior::flat()),
        ModelError::LengthMismatch { input: "response", .. }
    ));
    assert!(matches!(
        probit(&[0.0, 1.0], &standard_prior(3)),
        ModelError::LengthMismatch { input: "prior mean", .. }
    ));
    let invalid_priors = [
        Prior::independent(&[0.0], &[0.0]),
        Prior::independent(&[f64::NAN], &[1.0]),
        Prior::normal(&[0.0; 2], &[1.0, 2.0, 2.0, 1.0]),
        Prior::normal(&[0.0; 2], &[1.0, 0.5, 0.0, 1.0]),
        Prior::on_combinations(&[1.0; 4], &[0.0; 2], &[1.0; 2]),
    ];
    assert!(invalid_priors.iter().all(|prior| matches!(prior, Err(ModelError::InvalidPrior(_)))));
    let design = Design::from_rows(1, &[1.0; 2]).unwrap();
    assert!(matches!(
        Logistic::new(design, &[0.0, 1.0], &Prior::flat(), &Settings::paper()),
        Err(ModelError::InvalidStart(_))
    ));

    let probit = Probit::new(design, &[0.0, 1.0], &Prior::flat(), &Settings::paper()).unwrap();
    let result = probit.sweep(
        Chains::single(&mut [[0.0; LANES]; 2]),
        &[[0.5; LANES]],
        &mut || 0.5,
        &mut probit.scratch(),
    );
    assert!(matches!(
        result,
        Err(SweepError::LengthMismatch { buffer: "row", expected: 3, found: 1 })
    ));
}

#[test]
fn sweeps_do_not_allocate() {
    fn allocations(sampler: &impl Sampler) -> u64 {
        let (mut pairs, fresh) = (Pairs::start(sampler, 1), Pairs::start(sampler, 2));
        // The couplings size their buffers the first time that they are used.
        (0..30).for_each(|_| pairs.sweep());
        pairs.follower = fresh.follower;
        allocation_counter::measure(|| (0..30).for_each(|_| pairs.sweep())).count_total
    }
    let (values, response) = random_data(100, 4, 1);
    let (design, prior) = (Design::from_rows(4, &values).unwrap(), standard_prior(4));
    for coupling in [CouplingMethod::TwoScale, CouplingMethod::Maximal] {
        let mut settings = Settings::default();
        settings.coupling = coupling;
        assert_eq!(
            allocations(&Linear::new(design, &response, &prior, None, &settings).unwrap()),
            0
        );
        assert_eq!(allocations(&Probit::new(design, &response, &prior, &settings).unwrap()), 0);
        assert_eq!(allocations(&Logistic::new(design, &response, &prior, &settings).unwrap()), 0);
    }
}
