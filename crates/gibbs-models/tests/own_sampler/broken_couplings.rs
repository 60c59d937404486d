//! Hand-written couplings that are wrong on purpose.

use gibbs_models::FaultKind::{ChainsDoNotMeet, ChainsPart, HiddenInput, MarginalChanged};
use gibbs_models::{
    Chains, Checker, Design, LANES, Lanes, Linear, Logistic, Prior, Probit, Sampler, Settings,
    Spare, SweepError,
};
use inverse_cdf::normal;

use crate::assert_fault;

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    /// A follower that cannot take the leader's draw makes a fresh one, not one from what is left.
    FreshResidual,
    /// A follower that lands near its leader is moved onto it.
    Snaps,
    /// Now and then, the follower draws by itself.
    Wanders,
    AlwaysMirrored,
    ReadsNeighbour,
    KeepsCount,
}

/// x ← 0.7·x + N(0, 1), coupled by reflection.
struct Autoregression(Flaw);

impl Sampler for Autoregression {
    type Scratch = f64;

    fn parameter_count(&self) -> usize {
        1
    }
    fn row_len(&self) -> usize {
        1
    }
    fn scratch(&self) -> f64 {
        0.0
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        _: &mut f64,
    ) -> Result<(), SweepError> {
        state[0] = row[0].map(|u| 3.0 * normal::quantile(u));
        Ok(())
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        count: &mut f64,
    ) -> Result<(), SweepError> {
        let before = chains.leader[0];
        *count += f64::from(self.0 == Flaw::KeepsCount);
        for lane in 0..LANES {
            let source = if self.0 == Flaw::ReadsNeighbour { lane ^ 1 } else { lane };
            let (mean, score) =
                (0.7 * before[source] + 1e-9 * *count, normal::quantile(row[0][lane]));
            let x = mean + score;
            chains.leader[0][lane] = x;
            let Some(follower) = &mut chains.follower else { continue };
            let other = 0.7 * follower[0][lane];
            let is_accepted = spare().ln() <= 0.5 * (score.powi(2) - (x - other).powi(2));
            follower[0][lane] = match self.0 {
                Flaw::Wanders if spare() < 0.001 => other + normal::quantile(spare()),
                Flaw::AlwaysMirrored if other != mean => other - score,
                Flaw::Snaps if (other - score - x).abs() < 1.0 => x,
                _ if is_accepted => x,
                Flaw::FreshResidual => other + normal::quantile(spare()),
                _ => other - score,
            };
        }
        Ok(())
    }
}

#[test]
fn each_flaw_is_told_in_words() {
    let check = |flaw| Checker::new().max_meeting_time(50).sampler(&Autoregression(flaw));
    check(Flaw::None).unwrap();
    assert_fault(check(Flaw::FreshResidual), MarginalChanged, "the follower's CDF of element 0");
    assert_fault(check(Flaw::Snaps), MarginalChanged, "changes a marginal");
    assert_fault(check(Flaw::Wanders), ChainsPart, "part after meeting");
    assert_fault(check(Flaw::AlwaysMirrored), ChainsDoNotMeet, "after 50 steps");
    assert_fault(check(Flaw::ReadsNeighbour), HiddenInput, "beside other chains");
    assert_fault(check(Flaw::KeepsCount), HiddenInput, "was repeated");
}

#[test]
fn the_regressions_pass() {
    let rows: Vec<f64> = (0..12).flat_map(|row| [1.0, f64::from(row) / 4.0]).collect();
    let (design, y) =
        (Design::from_rows(2, &rows).unwrap(), [0., 0., 1., 0., 0., 1., 0., 1., 1., 0., 1., 1.]);
    let (prior, checker) = (Prior::independent(&[0.0; 2], &[2.0; 2]).unwrap(), Checker::new());
    for settings in [Settings::default(), Settings::paper()] {
        checker.sampler(&Linear::new(design, &y, &prior, None, &settings).unwrap()).unwrap();
        checker.sampler(&Probit::new(design, &y, &prior, &settings).unwrap()).unwrap();
        checker.sampler(&Logistic::new(design, &y, &prior, &settings).unwrap()).unwrap();
    }
}
