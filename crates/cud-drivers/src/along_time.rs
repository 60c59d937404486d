use std::ops::Range;

use qmc_sequences::{Tausworthe, TauswortheValues, shift};

use crate::liao::LiaoRows;
use crate::point_set::Construction;
use crate::rows::{group_size, pad};
use crate::stream::Reserved;
use crate::{Error, PointSet, Rows, Stream};

/// Walks each chain through a whole point set, with IID rows before and after.
///
/// Each chain is a replicate with a randomization of its own, and its rows do not depend on the
/// other chains of the group.
///
/// Harase's rows are the zero row, then the generator's values d at a time. If g = gcd(d, N − 1)
/// exceeds 1, that returns to its start after (N − 1)/g rows, so g such loops follow each other,
/// each starting one value later.
#[derive(Debug, Clone)]
pub struct AlongTime<'a> {
    set: &'a PointSet,
    step: u64,
    first_step: u64,
    source: Source<'a>,
    iid: Vec<Stream>,
}

#[derive(Debug, Clone)]
enum Source<'a> {
    Iid,
    Harase { walk: HaraseWalk<'a>, shifts: Vec<Vec<u64>> },
    Liao(Vec<LiaoRows<'a>>),
}

impl<'a> AlongTime<'a> {
    /// Makes the rows of one chain for each of `replicates`. The point set's first row comes at
    /// `first_step`.
    ///
    /// # Errors
    /// It fails with [`Error::InvalidChains`].
    pub fn new(
        set: &'a PointSet,
        seed: u64,
        replicates: Range<u64>,
        first_step: u64,
    ) -> Result<Self, Error> {
        group_size(&replicates, u64::MAX)?;
        let streams = |purpose| {
            replicates.clone().map(move |replicate| Stream::reserved(seed, replicate, 0, purpose))
        };
        let randomizations = streams(Reserved::Randomization);
        let source = match &set.construction {
            Construction::Iid => Source::Iid,
            Construction::Harase(generator) => Source::Harase {
                walk: HaraseWalk::new(generator, set.row_len()),
                shifts: randomizations
                    .map(|mut stream| (0..set.row_len()).map(|_| stream.bits()).collect())
                    .collect(),
            },
            Construction::Liao(sobol) => Source::Liao(
                randomizations.map(|mut stream| LiaoRows::new(set, sobol, &mut stream)).collect(),
            ),
        };
        Ok(Self { set, step: 0, first_step, source, iid: streams(Reserved::IidRows).collect() })
    }

    /// Which row of the point set this step takes, if any.
    fn row(&self) -> Option<u64> {
        self.step.checked_sub(self.first_step).filter(|&row| row < self.set.points())
    }
}

impl Rows for AlongTime<'_> {
    fn fill<const LANES: usize>(
        &mut self,
        first: usize,
        out: &mut [[f64; LANES]],
    ) -> Result<(), Error> {
        self.set.check_buffer(out.len())?;
        let used_lanes = LANES.min(self.iid.len().saturating_sub(first));
        let row = self.row();
        for lane in 0..used_lanes {
            let chain = first + lane;
            match (&mut self.source, row) {
                (Source::Harase { walk, shifts }, Some(_)) => {
                    for ((column, &value), &offset) in
                        out.iter_mut().zip(&walk.row).zip(&shifts[chain])
                    {
                        column[lane] = shift::digital(value, offset);
                    }
                }
                (Source::Liao(chains), Some(row)) => chains[chain].fill_lane(row, lane, out)?,
                _ => out.iter_mut().for_each(|column| column[lane] = self.iid[chain].uniform()),
            }
        }
        pad(used_lanes, out);
        Ok(())
    }

    fn advance(&mut self) {
        self.step += 1;
        if let (Some(row @ 1..), Source::Harase { walk, .. }) = (self.row(), &mut self.source) {
            walk.read_row(row - 1);
        }
    }
}

#[derive(Debug, Clone)]
struct HaraseWalk<'a> {
    generator: &'a Tausworthe,
    upcoming: TauswortheValues<'a>,
    rows_per_loop: u64,
    row: Vec<u32>,
}

impl<'a> HaraseWalk<'a> {
    fn new(generator: &'a Tausworthe, columns: usize) -> Self {
        let rows_per_loop = generator.period() / gcd(generator.period(), columns as u64);
        Self { generator, upcoming: generator.values_from(0), rows_per_loop, row: vec![0; columns] }
    }

    /// Reads the rows after the zero row, which must be asked for in order.
    fn read_row(&mut self, index: u64) {
        if index.is_multiple_of(self.rows_per_loop) {
            self.upcoming = self.generator.values_from(index / self.rows_per_loop);
        }
        for (slot, value) in self.row.iter_mut().zip(&mut self.upcoming) {
            *slot = value;
        }
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
