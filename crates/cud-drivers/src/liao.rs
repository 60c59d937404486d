use qmc_sequences::{Sobol, shift};

use crate::order::Order;
use crate::{Error, PointSet, Stream};

/// One randomization of Liao's point set: an order of the points and a shift of the columns.
#[derive(Debug, Clone)]
pub(crate) struct LiaoRows<'a> {
    sobol: &'a Sobol,
    /// One for each pass through the Sobol' coordinates, so that repeated columns are unrelated.
    orders: Vec<Order>,
    shifts: Vec<u64>,
    point: Vec<u32>,
}

impl<'a> LiaoRows<'a> {
    pub(crate) fn new(set: &PointSet, sobol: &'a Sobol, stream: &mut Stream) -> Self {
        let mut rows = Self {
            sobol,
            orders: vec![Order::new(set.points()); set.row_len().div_ceil(sobol.dimension())],
            shifts: vec![0; set.row_len()],
            point: vec![0; sobol.dimension()],
        };
        rows.redraw(stream);
        rows
    }

    pub(crate) fn redraw(&mut self, stream: &mut Stream) {
        self.shifts.fill_with(|| stream.bits());
        for order in &mut self.orders {
            order.redraw(stream);
        }
    }

    pub(crate) fn fill_lane<const LANES: usize>(
        &mut self,
        row: u64,
        lane: usize,
        out: &mut [[f64; LANES]],
    ) -> Result<(), Error> {
        let width = self.sobol.dimension();
        for ((order, shifts), columns) in
            self.orders.iter().zip(self.shifts.chunks(width)).zip(out.chunks_mut(width))
        {
            let point = &mut self.point[..columns.len()];
            self.sobol.point(order.at(row), point)?;
            for ((column, &value), &offset) in columns.iter_mut().zip(&*point).zip(shifts) {
                column[lane] = shift::random(value, offset);
            }
        }
        Ok(())
    }
}
