use qmc_sequences::{Sobol, Tausworthe};

use crate::{Driver, Error};

impl Driver {
    /// Chooses Harase's driver if it has a point set of this size, since its points are the more
    /// even, and otherwise Liao's.
    pub fn best_for(points: u64) -> Self {
        Self::Harase.check_points(points).map_or(Self::Liao, |()| Self::Harase)
    }

    /// Checks that the driver has a point set of this size.
    ///
    /// # Errors
    /// It fails with [`Error::UnsupportedSize`] if not.
    pub fn check_points(self, points: u64) -> Result<(), Error> {
        let is_served = match self {
            Self::Harase | Self::HaraseAsDuHe => points.is_power_of_two() && points >= 1 << 8,
            Self::Iid | Self::Liao => points >= 1,
        };
        if is_served && points <= 1 << 32 {
            Ok(())
        } else {
            Err(Error::UnsupportedSize { driver: self, points })
        }
    }
}

/// A point set is N rows of d uniforms that fill the unit cube evenly, before they are randomized.
/// Its memory does not grow with N.
#[derive(Debug, Clone)]
pub struct PointSet {
    pub(crate) construction: Construction,
    points: u64,
    row_len: usize,
}

#[derive(Debug, Clone)]
pub(crate) enum Construction {
    Iid,
    Harase(Tausworthe),
    Liao(Sobol),
}

impl PointSet {
    /// The longest row.
    pub const MAX_ROW_LEN: usize = 1 << 28;

    /// Prepares `points` rows of `row_len` uniforms.
    ///
    /// # Errors
    /// It fails with [`Error::UnsupportedSize`] and [`Error::UnsupportedRowLen`].
    pub fn new(driver: Driver, points: u64, row_len: usize) -> Result<Self, Error> {
        driver.check_points(points)?;
        if !(1..=Self::MAX_ROW_LEN).contains(&row_len) {
            return Err(Error::UnsupportedRowLen(row_len));
        }
        let construction = match driver {
            Driver::Iid => Construction::Iid,
            Driver::Harase => Construction::Harase(Tausworthe::harase(points.ilog2())?),
            Driver::HaraseAsDuHe => {
                Construction::Harase(Tausworthe::harase(points.ilog2())?.with_first_bit_set())
            }
            Driver::Liao => Construction::Liao(Sobol::new(row_len.min(Sobol::MAX_DIMENSION))?),
        };
        Ok(Self { construction, points, row_len })
    }

    /// Returns the number of rows, N.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// Returns the length of a row, d.
    pub fn row_len(&self) -> usize {
        self.row_len
    }

    pub(crate) fn check_buffer(&self, found: usize) -> Result<(), Error> {
        if found == self.row_len {
            Ok(())
        } else {
            Err(Error::LengthMismatch { expected: self.row_len, found })
        }
    }
}
