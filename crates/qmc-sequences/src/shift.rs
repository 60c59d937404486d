//! Randomizations that make each point uniform and keep the structure of the set.
//!
//! Use one uniformly random `shift` for each coordinate, the same for all points. Results are the
//! midpoints of the 2⁵² equal parts of the unit interval: never 0 or 1, and symmetric about ½.

/// Adds `shift` digit by digit, without carries. This keeps a digital net's t-value.
#[inline]
pub fn digital(value: u32, shift: u64) -> f64 {
    uniform((u64::from(value) << 32) ^ shift)
}

/// Adds `shift` modulo 1: the random shift of Cranley and Patterson.
#[inline]
pub fn random(value: u32, shift: u64) -> f64 {
    uniform((u64::from(value) << 32).wrapping_add(shift))
}

/// Returns the midpoint of the part of the unit interval that holds `fraction` / 2⁶⁴.
#[inline]
pub fn uniform(fraction: u64) -> f64 {
    let between_one_and_two = f64::from_bits(1.0_f64.to_bits() | (fraction >> 12));
    between_one_and_two - (1.0 - f64::EPSILON / 2.0)
}
