use std::array::from_fn;

use crate::Error;
use crate::harase::{FIRST_DEGREE, GENERATORS};
use crate::t_value::t_value;

/// A Tausworthe generator whose whole period is used as a point set.
///
/// A shift register of degree n gives bits b₀, b₁, … from the state 0 … 0 1. Value i holds the 32
/// bits from b_(i·g) on, so value 0 is v₁ in Harase's notation. With the zero vector, the 2ⁿ − 1
/// runs of s successive values form a digital net, for every s.
#[derive(Debug, Clone)]
pub struct Tausworthe {
    register: Register,
    offset: u32,
    first_state: u32,
    /// The next value is linear in the current one: one table for each byte, lowest first.
    successor: Box<[[u32; 256]; 4]>,
}

impl Tausworthe {
    /// Makes Harase's generator of period 2^`degree` − 1 (J. Comput. Appl. Math. 384, 2021).
    ///
    /// # Errors
    /// It fails with [`Error::Degree`] unless `degree` is from 8 to 32.
    pub fn harase(degree: u32) -> Result<Self, Error> {
        let &(recurrence, offset) = degree
            .checked_sub(FIRST_DEGREE)
            .and_then(|row| GENERATORS.get(row as usize))
            .ok_or(Error::Degree(degree))?;
        let register = Register { degree, recurrence };
        let jump = register.power_of_x(offset.into());
        let of_bit: [u32; 32] = from_fn(|bit| register.jump(register.state_of(1 << bit), jump));
        let successor = Box::new(from_fn(|byte| {
            from_fn(|value| {
                let set_bits = (0..8).filter(|bit| (value >> bit) & 1 == 1);
                set_bits.fold(0, |sum, bit| sum ^ of_bit[8 * byte + bit])
            })
        }));
        Ok(Self { register, offset, first_state: 1, successor })
    }

    /// Starts the register from the state 1 0 … 0 instead. The values are the same, from another place in their period.
    #[must_use]
    pub fn with_first_bit_set(self) -> Self {
        Self { first_state: 1 << (self.register.degree - 1), ..self }
    }

    /// Returns the number of values before they repeat.
    pub fn period(&self) -> u64 {
        (1 << self.register.degree) - 1
    }

    /// Returns the endless values from `index` on. The jump takes time O(log period).
    pub fn values_from(&self, index: u64) -> TauswortheValues<'_> {
        let bits = (index % self.period()) * u64::from(self.offset) % self.period();
        let next = self.register.jump(self.first_state, self.register.power_of_x(bits));
        TauswortheValues { successor: &self.successor, next }
    }

    /// Returns the t-value of the net of `dimensions` successive values; 0 is best.
    ///
    /// # Errors
    /// It fails with [`Error::Dimensions`] for none, and [`Error::NetTooLarge`] if the search would
    /// take more than a few seconds.
    pub fn t_value(&self, dimensions: usize) -> Result<u32, Error> {
        // Any `degree` successive runs span the net.
        t_value(self.register.degree, dimensions, |run, k| {
            self.values_from(u64::from(run) + k as u64).next
        })
    }
}

/// The values of a [`Tausworthe`] generator. It never ends.
#[derive(Debug, Clone)]
pub struct TauswortheValues<'a> {
    successor: &'a [[u32; 256]; 4],
    next: u32,
}

impl Iterator for TauswortheValues<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        let value = self.next;
        let parts = self.successor.iter().zip(value.to_le_bytes());
        self.next = parts.fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)]);
        Some(value)
    }
}

/// A linear feedback shift register. A state holds `degree` bits, the oldest highest.
#[derive(Debug, Clone, Copy)]
struct Register {
    degree: u32,
    recurrence: u32,
}

impl Register {
    fn state_of(self, value: u32) -> u32 {
        value >> (32 - self.degree)
    }

    /// The value that starts e bits after `state`, given xᵉ modulo the characteristic polynomial.
    fn jump(self, state: u32, power: u64) -> u32 {
        let mut bits = u64::from(state);
        for _ in self.degree..64 {
            bits = (bits << 1) | u64::from((bits as u32 & self.recurrence).count_ones() & 1);
        }
        let terms = (0..self.degree).filter(|k| (power >> k) & 1 == 1);
        terms.fold(0, |sum, k| sum ^ (bits >> (32 - k)) as u32)
    }

    fn power_of_x(self, exponent: u64) -> u64 {
        let modulus = (1 << self.degree) | u64::from(self.state_of(self.recurrence.reverse_bits()));
        let times_x = |p: u64| (p << 1) ^ ((p >> (self.degree - 1)) * modulus);
        let square =
            |p: u64| (0..self.degree).rev().fold(0, |sum, k| times_x(sum) ^ (((p >> k) & 1) * p));
        (0..self.degree).rev().fold(1, |power, bit| {
            if (exponent >> bit) & 1 == 1 { times_x(square(power)) } else { square(power) }
        })
    }
}
