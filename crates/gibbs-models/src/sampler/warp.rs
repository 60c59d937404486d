/// The distance from 0, in standard deviations, over which the slope changes.
const WIDTH: f64 = 2.5;

/// A smooth increasing map that makes a skewed, roughly standardized variable nearly standard normal.
///
/// It is y = shift + scale · (x − skew · (√(2.5² + x²) − 2.5)). Far out it is linear, with the slope
/// scale · (1 − skew) on the right and scale · (1 + skew) on the left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Warp {
    shift: f64,
    scale: f64,
    skew: f64,
}

impl Warp {
    /// This map changes nothing.
    pub const IDENTITY: Self = Self { shift: 0.0, scale: 1.0, skew: 0.0 };

    /// Makes the map from its shift, scale and skew. It gives `None` unless the shift is within ±10⁶,
    /// the scale is from 10⁻⁶ to 10⁶, and the skew is within ±0.99.
    pub fn new([shift, scale, skew]: [f64; 3]) -> Option<Self> {
        let is_valid = shift.abs() <= 1e6 && (1e-6..=1e6).contains(&scale) && skew.abs() <= 0.99;
        is_valid.then_some(Self { shift, scale, skew })
    }

    /// Returns the shift, the scale and the skew.
    pub fn parts(self) -> [f64; 3] {
        [self.shift, self.scale, self.skew]
    }

    /// Returns y at `x`, with its first and second derivatives.
    #[inline(always)]
    pub fn at(self, x: f64) -> [f64; 3] {
        let root = (WIDTH * WIDTH + x * x).sqrt();
        let inverse = root.recip();
        [
            self.shift + self.scale * (x - self.skew * (root - WIDTH)),
            self.scale * (1.0 - self.skew * x * inverse),
            -self.scale * self.skew * WIDTH * WIDTH * inverse * inverse * inverse,
        ]
    }

    /// Returns the x that is mapped to `y`.
    #[inline(always)]
    pub fn inverse(self, y: f64) -> f64 {
        let (level, rest) =
            ((y - self.shift) / self.scale - self.skew * WIDTH, 1.0 - self.skew * self.skew);
        (level + self.skew * (level * level + rest * WIDTH * WIDTH).sqrt()) / rest
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn the_inverse_and_the_derivatives_are_those_of_the_map(shift in -2.0..2.0, scale in 0.1..3.0, skew in -0.99..0.99, x in -30.0..30.0_f64) {
        let warp = Warp::new([shift, scale, skew]).unwrap();
        let [below, [y, slope, bend], above] = [-1e-5, 0.0, 1e-5].map(|step| warp.at(x + step));
        approx::assert_abs_diff_eq!(warp.inverse(y), x, epsilon = 1e-9);
        approx::assert_abs_diff_eq!((above[0] - below[0]) / 2e-5, slope, epsilon = 1e-7);
        approx::assert_abs_diff_eq!((above[1] - below[1]) / 2e-5, bend, epsilon = 1e-7);
    }
}
