//! Both layouts: their formulas, their stratification, and the law of one chain's rows.

use std::ops::Range;

use cud_drivers::{AcrossEnsemble, AlongTime, Driver, Error, PointSet, Rows, Stream};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qmc_sequences::{Sobol, Tausworthe};

type Row = Vec<f64>;

/// The rows of `chains` chains, indexed by step and then chain.
fn read(mut rows: impl Rows, set: &PointSet, chains: usize, steps: u64) -> Vec<Vec<Row>> {
    let mut buffer = vec![[0.0; 8]; set.row_len()];
    let step = |_| {
        let mut table = Vec::new();
        for first in (0..chains).step_by(8) {
            rows.fill(first, &mut buffer).unwrap();
            assert!(buffer.as_flattened().iter().all(|&u| u > 0.0 && u < 1.0));
            table.extend(
                (0..8.min(chains - first))
                    .map(|lane| buffer.iter().map(|column| column[lane]).collect()),
            );
        }
        rows.advance();
        table
    };
    (0..steps).map(step).collect()
}

fn ensemble(
    set: &PointSet,
    seed: u64,
    chains: Range<u64>,
    last_step: u64,
    steps: u64,
) -> Vec<Vec<Row>> {
    let count = (chains.end - chains.start) as usize;
    read(AcrossEnsemble::new(set, seed, 0, chains, last_step).unwrap(), set, count, steps)
}

/// The rows of replicate 2, read in a group that starts at `first_replicate`.
fn timeline(
    set: &PointSet,
    seed: u64,
    first_replicate: u64,
    first_step: u64,
    steps: u64,
) -> Vec<Row> {
    let rows = AlongTime::new(set, seed, first_replicate..3, first_step).unwrap();
    let table = read(rows, set, 3 - first_replicate as usize, steps);
    table.into_iter().map(|mut chains| chains.pop().unwrap()).collect()
}

fn is_stratified(rows: &[Row]) -> bool {
    (0..rows[0].len()).all(|column| {
        let mut strata: Vec<usize> =
            rows.iter().map(|row| (row[column] * rows.len() as f64) as usize).collect();
        strata.sort_unstable();
        strata.into_iter().eq(0..rows.len())
    })
}

fn digits(u: f64) -> u32 {
    (u * 2.0_f64.powi(32)) as u32
}

fn quasi_random() -> impl Strategy<Value = (Driver, u64)> {
    prop_oneof![
        (8..11).prop_map(|n| (Driver::Harase, 1_u64 << n)),
        (0..11).prop_map(|n| (Driver::Liao, 1_u64 << n))
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn each_step_of_an_ensemble_has_one_point_per_stratum((driver, points) in quasi_random(), columns in 1..40_usize, seed: u64) {
        let steps = ensemble(&PointSet::new(driver, points, columns).unwrap(), seed, 0..points, 2, 4);
        prop_assert!(steps[..3].iter().all(|rows| is_stratified(rows)));
        prop_assert!(points < 32 || !is_stratified(&steps[3]));
    }

    #[test]
    fn a_timeline_has_one_point_per_stratum_between_iid_rows((driver, points) in quasi_random(), columns in 1..40_usize, first_step in 0..5_u64, seed: u64) {
        let set = PointSet::new(driver, points, columns).unwrap();
        let rows = timeline(&set, seed, 0, first_step, first_step + points + 3);
        let (before, rest) = rows.split_at(first_step as usize);
        let (during, after) = rest.split_at(points as usize);
        prop_assert!(is_stratified(during));
        let iid = timeline(&PointSet::new(Driver::Iid, 1, columns).unwrap(), seed, 0, 0, first_step + 3);
        prop_assert_eq!([before, after].concat(), iid);
        prop_assert_eq!(timeline(&set, seed, 2, first_step, rows.len() as u64), rows);
    }

    #[test]
    fn grouping_does_not_change_a_chains_rows((driver, points) in quasi_random(), columns in 1..20_usize, cut: prop::sample::Index, seed: u64) {
        let set = PointSet::new(driver, points, columns).unwrap();
        let cut = cut.index(points as usize);
        let (whole, part) = (ensemble(&set, seed, 0..points, 2, 3), ensemble(&set, seed, cut as u64..points, 2, 3));
        prop_assert!(whole.iter().zip(&part).all(|(whole, part)| whole[cut..] == part[..]));
    }

    #[test]
    fn harase_ensembles_follow_their_formula(columns in prop_oneof![1..=60_usize, 270..=315_usize], seed: u64) {
        let values: Vec<u32> = Tausworthe::harase(8).unwrap().values_from(0).take(255).collect();
        let steps = ensemble(&PointSet::new(Driver::Harase, 256, columns).unwrap(), seed, 0..256, 2, 3);
        for (step, rows) in steps.iter().enumerate() {
            for (chain, column) in (0..255).flat_map(|chain| (0..columns).map(move |column| (chain, column))) {
                let unshifted = digits(rows[chain][column]) ^ digits(rows[255][column]);
                prop_assert_eq!(unshifted, values[(chain + step * columns + column) % 255]);
            }
        }
    }

    #[test]
    fn nearby_steps_of_a_harase_ensemble_never_share_leading_values(columns in prop_oneof![15..600_usize, Just(85), Just(255), Just(761)]) {
        let steps = ensemble(&PointSet::new(Driver::Harase, 256, columns).unwrap(), 1, 0..256, 4, 5);
        let unshifted = |rows: &Vec<Row>| (0..15).map(|j| digits(rows[0][j]) ^ digits(rows[255][j])).collect::<Vec<_>>();
        prop_assert_eq!(steps.iter().flat_map(unshifted).collect::<std::collections::HashSet<_>>().len(), 5 * 15);
    }

    #[test]
    fn liao_takes_each_sobol_point_once_for_any_size(points in 1..700_u64, seed: u64) {
        let sobol = Sobol::new(3).unwrap();
        let originals: Vec<[u32; 3]> = (0..points as u32).map(|index| {
            let mut point = [0; 3];
            sobol.point(index, &mut point).unwrap();
            point
        }).collect();
        let rows = ensemble(&PointSet::new(Driver::Liao, points, 3).unwrap(), seed, 0..points, 0, 1).remove(0);
        let is_origin = |origin: &Row| {
            let unshifted: Vec<_> = rows.iter().map(|row| [0, 1, 2].map(|j| digits(row[j]).wrapping_sub(digits(origin[j])))).collect();
            originals.iter().all(|point| unshifted.contains(point))
        };
        prop_assert!(rows.iter().any(is_origin));
    }

    #[test]
    fn filling_a_slice_equals_drawing_one_by_one(length in 0..200_usize, seed: u64) {
        let (mut stream, mut filled) = (Stream::new(seed, 1, 2, 3), vec![0.0; length]);
        stream.clone().fill(&mut filled);
        prop_assert!(filled.iter().all(|&u| u == stream.uniform()));
    }
}

#[test]
fn harase_timelines_make_short_loops_when_the_width_divides_the_period() {
    let values: Vec<u32> = Tausworthe::harase(8).unwrap().values_from(0).take(255).collect();
    for (columns, loops) in [(4, 1), (15, 15), (42, 3), (255, 255)] {
        let rows = timeline(&PointSet::new(Driver::Harase, 256, columns).unwrap(), 1, 0, 0, 256);
        for (index, row) in rows[1..].iter().enumerate() {
            let start = index / (255 / loops) + index % (255 / loops) * columns;
            assert!(
                (0..columns)
                    .all(|j| digits(row[j]) ^ digits(rows[0][j]) == values[(start + j) % 255])
            );
        }
    }
}

/// The correlation of two uniform samples, in units of its standard error under independence.
fn correlation_score(pairs: impl ExactSizeIterator<Item = (f64, f64)>) -> f64 {
    let count = pairs.len() as f64;
    pairs.map(|(a, b)| 12.0 * (a - 0.5) * (b - 0.5)).sum::<f64>() / count.sqrt()
}

#[test]
fn liao_columns_past_the_sobol_table_are_stratified_and_unrelated_to_their_twins() {
    let set = PointSet::new(Driver::Liao, 512, Sobol::MAX_DIMENSION + 20).unwrap();
    let rows = ensemble(&set, 1, 0..512, 0, 1).remove(0);
    assert!(is_stratified(&rows));
    for column in 0..20 {
        let score = correlation_score(
            rows.iter().map(|row| (row[column], row[column + Sobol::MAX_DIMENSION])),
        );
        assert!(score.abs() < 4.5, "column {column}: {score} standard errors");
    }
}

/// What exact unbiasedness rests on: a chi-square test of successive values, to 4.5 standard errors.
#[test]
fn one_chain_of_an_ensemble_sees_independent_uniform_rows() {
    const SIDE: usize = 16;
    for (driver, points) in
        [(Driver::Iid, 5), (Driver::Harase, 256), (Driver::Liao, 1), (Driver::Liao, 300)]
    {
        for chain in [0, points - 1] {
            let steps = ensemble(
                &PointSet::new(driver, points, 1).unwrap(),
                1,
                chain..chain + 1,
                u64::MAX,
                51_200,
            );
            let mut counts = [0.0; SIDE * SIDE];
            for pair in steps.chunks(2) {
                let [a, b] = [0, 1].map(|step| (pair[step][0][0] * SIDE as f64) as usize);
                counts[a * SIDE + b] += 1.0;
            }
            let chi_square: f64 =
                counts.iter().map(|count| (count - 100.0) * (count - 100.0) / 100.0).sum();
            let score = (chi_square - 255.0) / 510.0_f64.sqrt();
            assert!(score.abs() < 4.5, "{driver}, chain {chain}: {score} standard errors");
        }
    }
}

/// Under a good random order, the correlation of two steps across the chains has variance about 1/N.
#[test]
fn liao_orders_of_successive_steps_are_unrelated() {
    const PAIRS: u64 = 1000;
    for points in [64, 300, 1024] {
        let steps = ensemble(
            &PointSet::new(Driver::Liao, points, 1).unwrap(),
            1,
            0..points,
            u64::MAX,
            2 * PAIRS,
        );
        let scores = steps
            .chunks(2)
            .map(|pair| correlation_score(pair[0].iter().zip(&pair[1]).map(|(a, b)| (a[0], b[0]))));
        let variance = scores.map(|score| score * score).sum::<f64>() / PAIRS as f64;
        let score = (variance - 1.0) / (2.0 / PAIRS as f64).sqrt();
        assert!(score.abs() < 4.5, "{points} points: {score} standard errors");
    }
}

#[test]
fn impossible_requests_are_errors() {
    let sizes = [
        (Driver::Harase, 1000),
        (Driver::Harase, 128),
        (Driver::Harase, 1 << 33),
        (Driver::Liao, 0),
        (Driver::Iid, u64::MAX),
    ];
    for (driver, points) in sizes {
        assert_eq!(
            PointSet::new(driver, points, 3).unwrap_err(),
            Error::UnsupportedSize { driver, points }
        );
    }
    assert_eq!(PointSet::new(Driver::Iid, 4, 0).unwrap_err(), Error::UnsupportedRowLen(0));
    let set = PointSet::new(Driver::Liao, 4, 3).unwrap();
    assert_eq!(
        AcrossEnsemble::new(&set, 1, 0, 2..5, 9).unwrap_err(),
        Error::InvalidChains { start: 2, end: 5 }
    );
    let filled = AlongTime::new(&set, 1, 0..1, 0).unwrap().fill(0, &mut [[0.0; 8]; 2]);
    assert_eq!(filled, Err(Error::LengthMismatch { expected: 3, found: 2 }));
}
