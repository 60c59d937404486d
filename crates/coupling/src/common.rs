use crate::error::check_length;
use crate::{Coupling, Error, Law, Leader, Spare};

/// Draws the follower with the leader's uniforms.
///
/// Chains coupled this way usually draw together geometrically, but meet only by rounding.
#[derive(Debug, Clone, Copy, Default)]
pub struct CommonRandomNumbers;

impl<L: Law + ?Sized> Coupling<L> for CommonRandomNumbers {
    fn couple(
        &mut self,
        leader: Leader<'_, L>,
        law: &L,
        value: &mut [f64],
        _: Spare<'_>,
    ) -> Result<bool, Error> {
        leader.check_follower(law, value)?;
        check_length(law.uniform_count(), leader.uniforms())?;
        law.draw(leader.uniforms(), value);
        Ok(value == leader.value())
    }
}
