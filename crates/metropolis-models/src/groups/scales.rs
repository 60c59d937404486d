//! What a term's coordinates mean, and how that is stored.

use gibbs_models::Transform;

use super::far_slope::FarSlope;

#[derive(Debug, Clone)]
pub(super) struct Scales {
    /// From each sd's coordinate. With a far slope, the first is that of c.
    pub(super) sds: Vec<Transform>,
    pub(super) far_slope: Option<FarSlope>,
}

impl Scales {
    pub(super) fn logarithmic(width: usize, far_slope: Option<FarSlope>) -> Self {
        Self { sds: vec![Transform::Exp; width], far_slope }
    }

    /// The scale on which the sd of a `column` is summarized.
    pub(super) fn of_parameter(&self, column: usize) -> Transform {
        if column == 0 && self.far_slope.is_some() { Transform::Exp } else { self.sds[column] }
    }

    /// Two for each column: its ramp, or 0 and the mean of a far slope, or else zeros.
    pub(super) fn to_numbers(&self) -> Vec<f64> {
        let of_scale = |transform: &Transform| match *transform {
            Transform::Ramp { scale, power } => [scale, power],
            _ => [0.0; 2],
        };
        let mut numbers = Vec::from_iter(self.sds.iter().flat_map(of_scale));
        if let Some(FarSlope { column, mean }) = self.far_slope {
            numbers[2 * column + 1] = mean;
        }
        numbers
    }

    /// Takes other scales of the same width from the front of `numbers`.
    pub(super) fn read(&mut self, numbers: &mut &[f64]) -> Option<()> {
        *self = Self::logarithmic(self.sds.len(), None);
        let (pairs, _) = numbers.split_off(..2 * self.sds.len())?.as_chunks();
        for (column, &[scale, second]) in pairs.iter().enumerate() {
            if scale > 0.0 {
                self.sds[column] = Transform::Ramp { scale, power: second };
            } else if column > 0 && second != 0.0 {
                self.far_slope = Some(FarSlope { column, mean: second });
            }
        }
        Some(())
    }
}
