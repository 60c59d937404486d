use crate::maximal::accepts;
use crate::{Coupling, Error, Leader, NormalLaw, Spare};

/// The reflection-maximal coupling of two normal laws with one covariance (Bou-Rabee, Eberle and
/// Zimmer, Ann. Appl. Probab. 30, 2020).
///
/// It meets as often as [`Maximal`](crate::Maximal) and needs no loop. When it fails, the draws
/// differ only along the line between the means, so chains in many dimensions stay close.
///
/// It fails with [`Error::CovariancesDiffer`] or [`Error::Incomparable`].
#[derive(Debug, Clone, Default)]
pub struct Reflection {
    scratch: Vec<f64>,
}

impl Reflection {
    /// Makes the coupling.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<L: NormalLaw + ?Sized> Coupling<L> for Reflection {
    fn couple(
        &mut self,
        leader: Leader<'_, L>,
        law: &L,
        value: &mut [f64],
        spare: Spare<'_>,
    ) -> Result<bool, Error> {
        leader.check_follower(law, value)?;
        let dimension = value.len();
        self.scratch.resize(3 * dimension, 0.0);
        let (gap, rest) = self.scratch.split_at_mut(dimension);
        let (white_gap, score) = rest.split_at_mut(dimension);

        leader.law().mean(score);
        law.mean(gap);
        for ((gap, mean), x) in gap.iter_mut().zip(&mut *score).zip(leader.value()) {
            (*gap, *mean) = (*mean - *gap, x - *mean);
        }
        value.copy_from_slice(score);
        white_gap.copy_from_slice(gap);
        leader.law().whiten(score);
        law.whiten(value);
        law.whiten(white_gap);
        // The deviation points anywhere, so its length shows any difference in covariance.
        if (dot(score, score) - dot(value, value)).abs() > 1e-9 * dot(score, score) {
            return Err(Error::CovariancesDiffer);
        }

        let (along, gap_squared) = (dot(value, white_gap), dot(white_gap, white_gap));
        value.copy_from_slice(leader.value());
        if accepts(-along - 0.5 * gap_squared, spare)? {
            return Ok(true);
        }
        for (y, gap) in value.iter_mut().zip(&*gap) {
            *y -= (1.0 + 2.0 * along / gap_squared) * gap;
        }
        Ok(false)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
