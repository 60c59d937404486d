//! The streamed F_{k:m} against its definition, on chains that are stored as they run.

use std::collections::BTreeMap;
use std::sync::Mutex;

use approx::assert_abs_diff_eq;
use gibbs_models::{Chains, LANES, Lanes, Sampler, Spare, SweepError};
use proptest::prelude::*;
use ubmcqmc_estimator::{Plan, Runner, Scheme, from_fn};

/// One batch's X₀, X₁, … and Y₀, Y₁, …
#[derive(Default)]
struct Paths {
    x: Vec<Lanes>,
    y: Vec<Lanes>,
}

/// Jumps among five states, so that meetings at step 1 occur. It must run one batch at a time.
struct Recorder {
    copy_probability: f64,
    batches: Mutex<Vec<Paths>>,
}

fn jump(u: f64) -> f64 {
    (5.0 * u).floor()
}

impl Sampler for Recorder {
    type Scratch = ();

    fn parameter_count(&self) -> usize {
        1
    }
    fn row_len(&self) -> usize {
        1
    }
    fn scratch(&self) {
        self.batches.lock().unwrap().push(Paths::default());
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        (): &mut (),
    ) -> Result<(), SweepError> {
        state[0] = row[0].map(jump);
        let mut batches = self.batches.lock().unwrap();
        let paths = batches.last_mut().unwrap();
        if paths.x.is_empty() { &mut paths.x } else { &mut paths.y }.push(state[0]);
        Ok(())
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        (): &mut (),
    ) -> Result<(), SweepError> {
        let mut batches = self.batches.lock().unwrap();
        let paths = batches.last_mut().unwrap();
        chains.leader[0] = row[0].map(jump);
        paths.x.push(chains.leader[0]);
        if let Some(follower) = chains.follower {
            follower[0] = std::array::from_fn(|lane| match chains.apart[lane] {
                false => f64::NAN,
                true if spare() < self.copy_probability => chains.leader[0][lane],
                true => 5.0 + spare(),
            });
            paths.y.push(follower[0]);
        }
        Ok(())
    }
}

fn f(x: f64, output: usize) -> f64 {
    [x, x.sin()][output]
}

impl Paths {
    fn meeting_time(&self, lane: usize, lag: usize) -> usize {
        (lag..).find(|&t| self.x[t][lane] == self.y[t - lag][lane]).unwrap()
    }

    /// F_l = f(X_l) + the sum over t = l + L, l + 2L, … below τ of the gap in f, in its two parts.
    fn single_term(&self, lane: usize, lag: usize, l: usize, output: usize) -> [f64; 2] {
        let differences = (l + lag..self.meeting_time(lane, lag))
            .step_by(lag)
            .map(|t| f(self.x[t][lane], output) - f(self.y[t - lag][lane], output));
        [f(self.x[l][lane], output), differences.sum()]
    }
}

/// The recorder's state names a fifth of the unit interval, and 256 points put 50 to 53 in each.
#[test]
fn the_points_start_at_the_burn_in_or_at_step_one() {
    for (drives_burn_in, first, last) in [(false, 200, 455), (true, 1, 256)] {
        let plan =
            Plan::builder().scheme(Scheme::Sequential).points(256).replicates(8).burn_in(200);
        let plan = plan.drives_burn_in(drives_burn_in).bias_correction(false).build().unwrap();
        let recorder = Recorder { copy_probability: 1.0, batches: Mutex::default() };
        Runner::new().estimate(&recorder, &from_fn(1, |x, _| x[0]), &plan).unwrap();
        let path = &recorder.batches.into_inner().unwrap()[0].x;
        assert_eq!((path.len() - 1, plan.steps() as usize), (last, last - 199));
        for (lane, state) in (0..LANES).flat_map(|lane| (0..5).map(move |state| (lane, state))) {
            let visits = path[first..].iter().filter(|x| x[lane] == f64::from(state)).count();
            assert!((50..=53).contains(&visits), "{visits} visits");
        }
    }
    let too_long = Plan::builder().scheme(Scheme::Sequential).points(4).burn_in(5);
    assert!(too_long.drives_burn_in(true).build().is_err());
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn streaming_equals_the_mean_of_the_single_term_estimators(
        burn_in in prop_oneof![Just(0), 0..30_usize],
        steps in prop_oneof![1..5_usize, 1..150_usize],
        lag in prop_oneof![Just(1), 2..40_usize],
        chains in 2..=LANES,
        copy_probability in prop_oneof![0.01..0.1, 0.1..1.0],
        scheme in prop_oneof![Just(Scheme::Ensemble), Just(Scheme::Sequential)],
        seed: u64,
    ) {
        let (points, replicates) = if scheme == Scheme::Ensemble { (chains, 2) } else { (steps, chains) };
        let plan = Plan::builder().scheme(scheme).points(points as u64).replicates(replicates as u64);
        let plan = plan.burn_in(burn_in as u64).steps(steps as u64).lag(lag as u64).seed(seed).build().unwrap();
        prop_assert_eq!(&plan.to_builder().build().unwrap(), &plan);
        let recorder = Recorder { copy_probability, batches: Mutex::default() };
        let estimate = Runner::new().threads(1).estimate(&recorder, &from_fn(2, |x, j| f(x[0], j)), &plan).unwrap();

        let batches = recorder.batches.into_inner().unwrap();
        let pairs: Vec<(&Paths, usize)> = batches.iter().flat_map(|paths| (0..chains).map(move |lane| (paths, lane))).collect();
        prop_assert_eq!(estimate.replicates().len(), replicates);
        for (replicate, pairs) in estimate.replicates().iter().zip(pairs.chunks(pairs.len() / replicates)) {
            for (part, streamed) in [replicate.mcmc_part(), replicate.correction()].into_iter().enumerate() {
                for (output, &streamed) in streamed.iter().enumerate() {
                    let terms = pairs.iter().flat_map(|&(paths, lane)| (burn_in..burn_in + steps).map(move |l| paths.single_term(lane, lag, l, output)[part]));
                    assert_abs_diff_eq!(streamed, terms.sum::<f64>() / (pairs.len() * steps) as f64, epsilon = 1e-10);
                }
            }
        }

        let (mut histogram, mut sweeps) = (BTreeMap::new(), 0);
        for time in pairs.iter().map(|(paths, lane)| paths.meeting_time(*lane, lag)) {
            *histogram.entry(time as u64).or_insert(0) += 1;
            sweeps += 2 * (time - lag) + lag + (burn_in + steps - 1).saturating_sub(time);
        }
        prop_assert!(estimate.diagnostics().meeting_times().histogram().eq(histogram));
        prop_assert_eq!(estimate.diagnostics().sweeps(), sweeps as u64);
    }
}
