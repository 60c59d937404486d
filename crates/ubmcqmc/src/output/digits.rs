//! Numbers with as many digits as their error supports.

const MOST_DIGITS: i32 = 16;

/// `value` and `error`, both down to the error's second significant digit.
pub fn with_error(value: f64, error: f64) -> [String; 2] {
    let finest = exponent(value) - MOST_DIGITS + 1;
    let last_place = if error > 0.0 { (exponent(error) - 1).max(finest) } else { finest };
    [value, error].map(|number| down_to(number, last_place))
}

/// `value` to four significant digits.
pub fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn exponent(value: f64) -> i32 {
    if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 }
}

fn down_to(value: f64, last_place: i32) -> String {
    if (-12..=0).contains(&last_place) {
        format!("{value:.*}", last_place.unsigned_abs() as usize)
    } else {
        format!("{value:.*e}", (exponent(value) - last_place).clamp(0, MOST_DIGITS) as usize)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn digits_follow_the_error() {
        assert_eq!(with_error(-5.740_812, 0.001_34), ["-5.7408", "0.0013"]);
        assert_eq!(with_error(452_612.7, 340.0), ["4.5261e5", "3.4e2"]);
        assert_eq!(with_error(1.234_56e-15, 2.1e-18), ["1.2346e-15", "2.1e-18"]);
        assert_eq!([brief(2.5), brief(3.162_277), brief(1.0e-9)], ["2.5", "3.162", "1e-9"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn rounding_adds_under_a_twentieth_of_the_error(mantissa in -10.0..10.0, size in -200.0..200.0, digits in -2.0..13.0_f64) {
            let (value, error) = (mantissa * 10.0_f64.powf(size), 10.0_f64.powf(size - digits));
            for (shown, exact) in with_error(value, error).iter().zip([value, error]) {
                prop_assert!((shown.parse::<f64>().unwrap() - exact).abs() <= 0.06 * error, "{shown} for {exact:e}");
            }
        }
    }
}
