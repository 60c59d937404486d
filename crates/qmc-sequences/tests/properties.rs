//! Periods, stratification and t-values.

use std::collections::HashMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qmc_sequences::{Sobol, Tausworthe, shift};

fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    for candidate in 2..=n.isqrt() {
        while n.is_multiple_of(candidate) {
            factors.push(candidate);
            n /= candidate;
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

/// The t-value of 2^m points in three dimensions, by counting the points in every dyadic box.
fn counted_t_value(points: &[[u32; 3]], m: u32) -> u32 {
    let is_even = |digits: [u32; 3], expected: u32| {
        let mut counts = HashMap::new();
        for point in points {
            *counts
                .entry([0, 1, 2].map(|k| u64::from(point[k]) >> (32 - digits[k])))
                .or_insert(0) += 1;
        }
        counts.values().all(|&count| count == expected)
    };
    let holds = |t: &u32| {
        (0..=m - t).all(|a| (0..=m - t - a).all(|b| is_even([a, b, m - t - a - b], 1 << t)))
    };
    (0..=m).find(holds).unwrap()
}

#[test]
fn every_generator_has_full_period() {
    for degree in 8..=32 {
        let generator = Tausworthe::harase(degree).unwrap();
        let (period, first) = (generator.period(), generator.values_from(0).next());
        assert_eq!(period, (1 << degree) - 1);
        assert_eq!(generator.values_from(period - 1).nth(1), first);
        for prime in prime_factors(period) {
            assert_ne!(generator.values_from(period / prime).next(), first);
        }
    }
}

#[test]
fn successive_pairs_have_t_value_zero() {
    for degree in 8..=32 {
        assert_eq!(Tausworthe::harase(degree).unwrap().t_value(2), Ok(0));
    }
}

#[test]
fn tausworthe_t_values_equal_counted_ones() {
    for degree in 8..=12 {
        let generator = Tausworthe::harase(degree).unwrap();
        let values: Vec<u32> = generator.values_from(0).take((1 << degree) + 1).collect();
        let triples: Vec<_> =
            values.windows(3).map(|w| [w[0], w[1], w[2]]).chain([[0; 3]]).collect();
        assert_eq!(generator.t_value(3), Ok(counted_t_value(&triples, degree)));
    }
}

#[test]
fn shifts_reach_the_last_doubles_but_never_the_ends() {
    assert_eq!(shift::digital(0, 0), f64::EPSILON / 2.0);
    assert_eq!(shift::random(0, u64::MAX), 1.0 - f64::EPSILON / 2.0);
    assert_eq!(shift::digital(3 << 30, 1 << 62), 0.5 + f64::EPSILON / 2.0);
    assert_eq!(shift::random(3 << 30, 1 << 62), f64::EPSILON / 2.0);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn jumping_equals_stepping(degree in 8..=32_u32, start in 0..u64::MAX / 2, steps in 0..2000_usize) {
        let generator = Tausworthe::harase(degree).unwrap();
        prop_assert_eq!(generator.values_from(start).nth(steps), generator.values_from(start + steps as u64).next());
    }

    #[test]
    fn shifted_sobol_points_fill_every_stratum(dimension in 0..300_usize, m in 0..10_u32, offset: u64) {
        let sobol = Sobol::new(dimension + 1).unwrap();
        let mut point = vec![0; dimension + 1];
        for randomize in [shift::digital, shift::random] {
            let mut strata: Vec<u32> = (0..1 << m).map(|index| {
                sobol.point(index, &mut point).unwrap();
                (randomize(point[dimension], offset) * f64::from(1 << m)) as u32
            }).collect();
            strata.sort_unstable();
            prop_assert!(strata.into_iter().eq(0..1 << m));
        }
    }

    #[test]
    fn sobol_t_values_equal_counted_ones(coordinates in prop::array::uniform3(0..40_usize), m in 0..9_u32) {
        let sobol = Sobol::new(40).unwrap();
        let mut point = [0; 40];
        let points: Vec<_> = (0..1 << m).map(|index| {
            sobol.point(index, &mut point).unwrap();
            coordinates.map(|k| point[k])
        }).collect();
        prop_assert_eq!(sobol.t_value(m, &coordinates), Ok(counted_t_value(&points, m)));
    }
}

#[test]
fn a_generator_with_its_first_bit_set_goes_through_the_same_period() {
    let usual = Tausworthe::harase(10).unwrap();
    let shifted = usual.clone().with_first_bit_set();
    let values = Vec::from_iter(shifted.values_from(0).take(1023));
    assert_eq!(values[0] >> 22, 1 << 9);
    let place = usual.values_from(0).take(1023).position(|it| it == values[0]).unwrap();
    assert!(place > 0 && usual.values_from(place as u64).take(1023).eq(values));
}
