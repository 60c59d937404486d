//! Numbers with as many digits as their error supports.

const MOST_DIGITS: i32 = 16;
/// A person reads no more. A value gets more only if those would not reach a hundredth of the sd that stands beside it.
const READ_DIGITS: i32 = 6;
/// For a value that has no sd beside it.
pub const NO_SD: f64 = f64::MAX;

/// `value` and `error`, both down to the error's second significant digit.
pub fn with_error(value: f64, error: f64, sd: f64) -> [String; 2] {
    let place = last_place(value, error, 2, sd);
    let error = match error {
        0.0 => "0".to_owned(),
        ..1e-5 => format!("{error:.1e}"),
        _ => down_to(error, exponent(error) - 1),
    };
    [down_to(value, place), error]
}

/// `value` down to its error's first significant digit.
pub fn to_its_error(value: f64, error: f64, sd: f64) -> String {
    down_to(value, last_place(value, error, 1, sd))
}

/// The same with up to four decimals, and never 0 or 1, which no run can show.
pub fn probability(value: f64, error: f64) -> String {
    let places = |error: f64| (-exponent(error.max(1e-4))).max(1);
    // The least power of ten above three errors.
    let sure = (places(3.0 * error) - 1).max(1);
    let bound = 10_f64.powi(-sure);
    if value + 3.0 * error < bound {
        format!("<{}", down_to(bound, -sure))
    } else if value - 3.0 * error > 1.0 - bound {
        format!(">{}", down_to(1.0 - bound, -sure))
    } else {
        down_to(value, -places(error))
    }
}

fn last_place(value: f64, error: f64, error_digits: i32, sd: f64) -> i32 {
    // A value that is all but 0 takes its size from the sd.
    let size = if sd == NO_SD { value } else { value.abs().max(sd) };
    let read = (exponent(size) - READ_DIGITS + 1).min(exponent(sd) - 2);
    let finest = read.max(exponent(value) - MOST_DIGITS + 1);
    if error > 0.0 { (exponent(error) + 1 - error_digits).max(finest) } else { finest }
}

/// `value` to so many significant digits.
pub fn brief(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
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
    if (-15..=0).contains(&last_place) {
        let text = format!("{value:.*}", last_place.unsigned_abs() as usize);
        if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
    } else if last_place > 0 && exponent(value) < 7 {
        let unit = 10_f64.powi(last_place);
        format!("{:.0}", (value / unit).round() * unit + 0.0)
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
        assert_eq!(with_error(-5.740_812, 0.001_34, NO_SD), ["-5.7408", "0.0013"]);
        assert_eq!(with_error(452_612.7, 340.0, NO_SD), ["452610", "340"]);
        assert_eq!(with_error(4.526_127e9, 3.4e4, NO_SD), ["4.52613e9", "34000"]);
        assert_eq!(
            [-9.055_578, -1e-4].map(|it| to_its_error(it, 0.006, NO_SD)),
            ["-9.056", "0.000"]
        );
        let shares = [(0.731_24, 0.002), (1.0, 5e-4), (0.0, 1e-7), (0.9985, 5e-4)];
        assert_eq!(
            shares.map(|(p, error)| probability(p, error)),
            ["0.731", ">0.99", "<0.001", ">0.99"]
        );
        assert_eq!(with_error(1.234_56e-15, 2.1e-18, NO_SD), ["1.2346e-15", "2.1e-18"]);
        assert_eq!([2.5, 3.162_277, 1.0e-9].map(|it| brief(it, 4)), ["2.5", "3.162", "1e-9"]);
    }

    #[test]
    fn six_digits_are_enough_unless_the_sd_is_finer() {
        assert_eq!(with_error(0.812_345_678_9, 1.7e-11, 0.3), ["0.812346", "1.7e-11"]);
        assert_eq!(with_error(3e-14, 1.7e-15, 0.3), ["0.000000", "1.7e-15"]);
        assert_eq!(with_error(2_010.123_456_78, 1e-9, 0.002)[0], "2010.12346");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn rounding_is_small_beside_the_error_or_the_sd(mantissa in -10.0..10.0, size in -200.0..200.0, digits in -2.0..13.0_f64) {
            let (value, error) = (mantissa * 10.0_f64.powf(size), 10.0_f64.powf(size - digits));
            for (shown, (exact, allowed)) in with_error(value, error, 1e4 * error).iter().zip([(value, 60.0), (error, 0.06)]) {
                prop_assert!((shown.parse::<f64>().unwrap() - exact).abs() <= allowed * error, "{shown} for {exact:e}");
            }
        }
    }
}
