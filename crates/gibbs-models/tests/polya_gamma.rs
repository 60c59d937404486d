//! Each way to draw a Pólya-Gamma variable, against the exact law.

use cud_drivers::Stream;
use gibbs_models::PolyaGammaMethod::{self, *};
use gibbs_models::{LANES, Lanes, SweepError};
use inverse_cdf::{normal, polya_gamma, polya_gamma_proposal};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const METHODS: [PolyaGammaMethod; 5] =
    [Inversion, Devroye, DrivenDraw, DrivenPieceAndDraw, InvertedProposal];

fn draws(method: PolyaGammaMethod, tilts: &[Lanes], stream: &mut Stream) -> Vec<f64> {
    let mut uniforms = vec![[0.0; LANES]; tilts.len() * method.uniform_count()];
    stream.fill(uniforms.as_flattened_mut());
    let mut out = tilts.to_vec();
    method.draw(tilts, &uniforms, &mut || stream.uniform(), &mut out).unwrap();
    out.into_flattened()
}

fn assert_frequency(count: usize, trials: usize, probability: f64, context: &str) {
    let expected = probability * trials as f64;
    let score = (count as f64 - expected) / (expected * (1.0 - probability)).sqrt();
    assert!(score.abs() < 4.5, "{context}: {score:.1} standard errors");
}

/// The tilts lie on both sides of 3.125, where the inverse Gaussian sampler changes, and of 10.6,
/// where the vector path ends. The tolerance of 4.5 standard errors covers 280 comparisons.
#[test]
fn every_method_has_the_exact_cdf() {
    const DRAWS: usize = 1 << 18;
    let tilts = [0.0, -0.9, 3.0, 3.3, -7.0, 10.5, 19.0, 300.0];
    let mut stream = Stream::new(1, 0, 0, 0);
    for method in METHODS {
        let values = draws(method, &vec![tilts; DRAWS], &mut stream);
        for (lane, tilt) in tilts.into_iter().enumerate() {
            for level in [0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999] {
                let bound = polya_gamma::quantile(tilt, level);
                let below = values[lane..].iter().step_by(LANES).filter(|&&x| x <= bound).count();
                assert_frequency(below, DRAWS, level, &format!("{method:?}({tilt}, {level})"));
            }
        }
    }
}

/// The proposal differs from the law by too little for the test above to see. So hold it at one
/// point, and count how often it is replaced. The series gives 3e^(−1/x) of the time below 0.16.
#[test]
fn proposals_are_rejected_at_the_rate_of_the_series() {
    const ROWS: usize = 1 << 17;
    let mut stream = Stream::new(1, 0, 0, 0);
    let (tilts, mut out) = (vec![[1.0; LANES]; ROWS], vec![[0.0; LANES]; ROWS]);
    for u in [0.3, 0.45] {
        let uniforms = vec![[u; LANES]; ROWS];
        InvertedProposal.draw(&tilts, &uniforms, &mut || stream.uniform(), &mut out).unwrap();
        let proposed = polya_gamma_proposal::quantile(1.0, u);
        let replaced = out.as_flattened().iter().filter(|x| (*x - proposed).abs() > 1e-8).count();
        assert_frequency(
            replaced,
            ROWS * LANES,
            3.0 * (-1.0 / proposed).exp(),
            &format!("u = {u}"),
        );
    }
}

#[test]
fn approach_two_reads_a_piece_and_then_a_draw() {
    let (uniforms, mut out) = ([0.01, 0.5, 0.99, 0.01].map(|u| [u; LANES]), [[0.0; LANES]; 2]);
    DrivenPieceAndDraw.draw(&[[0.0; LANES]; 2], &uniforms, &mut || 0.5, &mut out).unwrap();
    let rate = std::f64::consts::PI.powi(2) / 2.0;
    approx::assert_relative_eq!(out[0][0], 0.16 + 2.0_f64.ln() / rate);
    approx::assert_relative_eq!(
        out[1][0],
        0.25 / normal::quantile(0.99 * normal::cdf(-1.25)).powi(2),
        max_relative = 1e-13
    );
}

#[test]
fn bad_input_is_an_error_or_nan() {
    let mut out = [[0.0; LANES]];
    let stuck = Devroye.draw(&[[3.0; LANES]], &[], &mut || 0.999, &mut out);
    assert!(matches!(stuck, Err(SweepError::NothingAccepted)));
    let short = DrivenDraw.draw(&[[0.0; LANES]], &[], &mut || 0.5, &mut out);
    assert!(matches!(short, Err(SweepError::LengthMismatch { buffer: "row", .. })));
    for method in METHODS {
        let tilts = [[f64::NAN; LANES], [f64::INFINITY; LANES]];
        assert!(draws(method, &tilts, &mut Stream::new(1, 0, 0, 0)).iter().all(|x| x.is_nan()));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn draws_are_positive_and_finite(tilt in prop_oneof![-40.0..40.0, prop::num::f64::POSITIVE], seed: u64) {
        for method in METHODS {
            let values = draws(method, &[[tilt; LANES]; 4], &mut Stream::new(seed, 0, 0, 0));
            prop_assert!(values.iter().all(|x| x.is_finite() && *x > 0.0), "{method:?}: {values:?}");
        }
    }
}
