//! Values from other programs.

use approx::assert_relative_eq;
use qmc_sequences::{Error, Sobol, Tausworthe, l2_star_discrepancy};

fn rows(table: &str) -> impl Iterator<Item = Vec<u64>> {
    let number = |field: &str| match field.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).unwrap(),
        None => field.parse().unwrap(),
    };
    table.lines().skip(1).map(move |line| line.split(',').map(number).collect())
}

/// The table is from `scipy.stats.qmc.Sobol(21201, scramble=False, bits=32)`. Its checksum weights
/// coordinate k by k + 1, and its indices 2ʲ − 1 hold every direction number.
#[test]
fn sobol_points_equal_scipys_in_every_dimension() {
    let sobol = Sobol::new(Sobol::MAX_DIMENSION).unwrap();
    let mut point = vec![0; Sobol::MAX_DIMENSION];
    for row in rows(include_str!("reference/sobol.csv")) {
        sobol.point(row[0] as u32, &mut point).unwrap();
        let checksum: u64 = (1..).zip(&point).map(|(weight, &x)| weight * u64::from(x)).sum();
        assert_eq!([point[1].into(), point[99].into(), point[21_200].into(), checksum], row[1..]);
    }
}

#[test]
fn tausworthe_values_equal_those_of_harases_program() {
    let mut degrees = Vec::new();
    for row in rows(include_str!("reference/harase.csv")) {
        let generator = Tausworthe::harase(row[0] as u32).unwrap();
        assert_eq!(generator.values_from(0).take(4).map(u64::from).collect::<Vec<_>>(), row[1..]);
        degrees.push(row[0]);
    }
    assert!(degrees.into_iter().eq(8..=32));
}

#[test]
fn discrepancy_equals_scipys_and_a_closed_form() {
    let sobol = Sobol::new(5).unwrap();
    let mut values = [0; 5 * 64];
    for (index, point) in (0..).zip(values.chunks_mut(5)) {
        sobol.point(index, point).unwrap();
    }
    let values = values.map(|x| f64::from(x) / 2.0_f64.powi(32));
    assert_relative_eq!(
        l2_star_discrepancy(&values, 5).unwrap(),
        0.01561292087409816,
        max_relative = 1e-12
    );

    let midpoints: Vec<f64> = (0..10).map(|i| (f64::from(i) + 0.5) / 10.0).collect();
    let exact = 0.1 / 12.0_f64.sqrt();
    assert_relative_eq!(l2_star_discrepancy(&midpoints, 1).unwrap(), exact, max_relative = 1e-12);
}

#[test]
fn sizes_out_of_range_are_errors() {
    for dimensions in [0, Sobol::MAX_DIMENSION + 1] {
        assert!(matches!(Sobol::new(dimensions), Err(Error::Dimensions { .. })));
    }
    for degree in [0, 7, 33] {
        assert_eq!(Tausworthe::harase(degree).unwrap_err(), Error::Degree(degree));
    }
    let sobol = Sobol::new(2).unwrap();
    assert!(matches!(sobol.point(0, &mut [0; 3]), Err(Error::Dimensions { .. })));
    assert!(matches!(sobol.t_value(4, &[0, 2]), Err(Error::Dimensions { .. })));
    assert!(matches!(sobol.t_value(33, &[0]), Err(Error::NetTooLarge { .. })));
    assert!(matches!(Tausworthe::harase(32).unwrap().t_value(50), Err(Error::NetTooLarge { .. })));
    for (values, dimensions) in [(&[][..], 1), (&[0.5], 0), (&[0.5], 2), (&[f64::NAN], 1)] {
        assert_eq!(l2_star_discrepancy(values, dimensions), Err(Error::NotPoints { dimensions }));
    }
}
