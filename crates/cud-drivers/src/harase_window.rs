use qmc_sequences::{Tausworthe, TauswortheValues, shift};

use crate::Stream;

/// The run of the generator that a group of chains reads at one step: `values[chain + column]`.
#[derive(Debug, Clone)]
pub(crate) struct HaraseWindow<'a> {
    values: Vec<u32>,
    upcoming: TauswortheValues<'a>,
    shifts: Vec<u64>,
    stride: usize,
}

impl<'a> HaraseWindow<'a> {
    pub(crate) fn new(
        generator: &'a Tausworthe,
        first_chain: u64,
        chains: usize,
        columns: usize,
        stream: &mut Stream,
    ) -> Self {
        let stride = stride(columns as u64, generator.period()) as usize;
        let mut upcoming = generator.values_from(first_chain);
        let values = upcoming.by_ref().take(chains + stride).collect();
        Self { values, upcoming, shifts: (0..columns).map(|_| stream.bits()).collect(), stride }
    }

    pub(crate) fn advance(&mut self, stream: &mut Stream) {
        self.values.drain(..self.stride);
        self.values.extend(self.upcoming.by_ref().take(self.stride));
        self.shifts.fill_with(|| stream.bits());
    }

    pub(crate) fn fill<const LANES: usize>(
        &self,
        first: usize,
        used_lanes: usize,
        has_last_chain: bool,
        out: &mut [[f64; LANES]],
    ) {
        // A full batch gets its own copy of the loop, whose constant length lets it vectorize.
        if used_lanes == LANES {
            self.fill_lanes(first, LANES, out);
        } else {
            self.fill_lanes(first, used_lanes, out);
        }
        if has_last_chain && used_lanes > 0 {
            for (column, &offset) in out.iter_mut().zip(&self.shifts) {
                column[used_lanes - 1] = shift::digital(0, offset);
            }
        }
    }

    #[inline(always)]
    fn fill_lanes<const LANES: usize>(&self, first: usize, lanes: usize, out: &mut [[f64; LANES]]) {
        let windows = self.values[first..].windows(lanes.max(1));
        for ((column, values), &offset) in out.iter_mut().zip(windows).zip(&self.shifts) {
            for (uniform, &value) in column.iter_mut().zip(values) {
                *uniform = shift::digital(value, offset);
            }
        }
    }
}

/// The least stride from `columns` on under which the leading columns of nearby steps do not share
/// values. Where two columns do, the product of their effects is not averaged over the chains at all.
fn stride(columns: u64, period: u64) -> u64 {
    const NEARBY_STEPS: u64 = 4;
    let leading = columns.min(period / 16);
    let is_clear = |stride: &u64| {
        (1..=NEARBY_STEPS)
            .all(|lag| (leading..=period - leading).contains(&(lag * stride % period)))
    };
    (columns..columns + period).find(is_clear).unwrap_or(columns)
}
