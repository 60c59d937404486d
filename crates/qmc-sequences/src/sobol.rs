use std::io::{BufRead, BufReader};

use flate2::bufread::GzDecoder;

use crate::Error;
use crate::t_value::t_value;

const BITS: usize = 32;
/// After a header, one line for each dimension from the second: d, s, a, m₁ … mₛ.
const JOE_KUO_TABLE: &[u8] = include_bytes!("../data/new-joe-kuo-6.21201.gz");

/// The first 2³² points of the Sobol' sequence, in Gray code order.
///
/// The direction numbers are those of Joe and Kuo (SIAM J. Sci. Comput. 30, 2008), so the points
/// equal SciPy's unscrambled ones. Point 0 is the origin.
#[derive(Debug, Clone)]
pub struct Sobol {
    dimensions: usize,
    /// One point for each bit of the index.
    directions: Vec<u32>,
}

impl Sobol {
    /// The size of Joe and Kuo's table.
    pub const MAX_DIMENSION: usize = 21_201;

    /// Reads as much of the table as `dimensions` needs.
    ///
    /// # Errors
    /// It fails with [`Error::Dimensions`] unless `dimensions` is from 1 to
    /// [`Self::MAX_DIMENSION`].
    pub fn new(dimensions: usize) -> Result<Self, Error> {
        check_dimensions(dimensions, Self::MAX_DIMENSION)?;
        let van_der_corput = std::array::from_fn(|bit| 1 << (BITS - 1 - bit));
        let lines = BufReader::new(GzDecoder::new(JOE_KUO_TABLE)).lines().skip(1);
        let tabulated = lines.map_while(Result::ok).map(|line| direction_numbers(&line));
        let mut directions = vec![0; BITS * dimensions];
        for (dimension, numbers) in
            (0..dimensions).zip([van_der_corput].into_iter().chain(tabulated))
        {
            for (bit, number) in numbers.into_iter().enumerate() {
                directions[bit * dimensions + dimension] = number;
            }
        }
        Ok(Self { dimensions, directions })
    }

    /// Returns the number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.dimensions
    }

    /// Writes the first `out.len()` coordinates of the point at `index`, in time O(log index) each.
    ///
    /// # Errors
    /// It fails with [`Error::Dimensions`] if `out` is empty or longer than a point.
    pub fn point(&self, index: u32, out: &mut [u32]) -> Result<(), Error> {
        check_dimensions(out.len(), self.dimensions)?;
        out.fill(0);
        let mut gray_code = index ^ (index >> 1);
        while gray_code != 0 {
            let direction = self.direction(gray_code.trailing_zeros());
            for (coordinate, number) in out.iter_mut().zip(direction) {
                *coordinate ^= number;
            }
            gray_code &= gray_code - 1;
        }
        Ok(())
    }

    /// Returns the t-value of the first 2^`log2_points` points, projected on `coordinates` (from
    /// 0).
    ///
    /// Every dyadic box of volume 2^(t − `log2_points`) holds exactly 2^t of them; 0 is best.
    ///
    /// # Errors
    /// It fails with [`Error::Dimensions`] for no coordinate or one that the points lack, and
    /// [`Error::NetTooLarge`] if the search would take more than a few seconds.
    pub fn t_value(&self, log2_points: u32, coordinates: &[usize]) -> Result<u32, Error> {
        let needed = coordinates.iter().max().map_or(0, |last| last.saturating_add(1));
        check_dimensions(needed, self.dimensions)?;
        t_value(log2_points, coordinates.len(), |bit, k| self.direction(bit)[coordinates[k]])
    }

    fn direction(&self, bit: u32) -> &[u32] {
        &self.directions[bit as usize * self.dimensions..][..self.dimensions]
    }
}

fn check_dimensions(requested: usize, available: usize) -> Result<(), Error> {
    if (1..=available).contains(&requested) {
        Ok(())
    } else {
        Err(Error::Dimensions { requested, available })
    }
}

fn direction_numbers(line: &str) -> [u32; BITS] {
    let fields: Vec<u32> = line.split_whitespace().filter_map(|field| field.parse().ok()).collect();
    let (polynomial, initial) = (fields[2], &fields[3..]);
    let degree = initial.len();
    let mut numbers = [0; BITS];
    for bit in 0..BITS {
        numbers[bit] = if bit < degree {
            initial[bit] << (BITS - 1 - bit)
        } else {
            let oldest = numbers[bit - degree];
            (1..degree)
                .filter(|lag| (polynomial >> (degree - 1 - lag)) & 1 == 1)
                .fold(oldest ^ (oldest >> degree), |sum, lag| sum ^ numbers[bit - lag])
        };
    }
    numbers
}
