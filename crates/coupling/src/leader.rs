use crate::error::check_length;
use crate::{Error, Law};

/// The first draw of a pair: its law, the uniforms that made it, and its value.
#[derive(Debug)]
pub struct Leader<'a, L: ?Sized> {
    law: &'a L,
    uniforms: &'a [f64],
    value: &'a [f64],
}

impl<'a, L: Law + ?Sized> Leader<'a, L> {
    /// Records that `law` turned `uniforms` into `value`.
    ///
    /// # Errors
    /// It fails with [`Error::LengthMismatch`] if a slice does not fit the law.
    pub fn new(law: &'a L, uniforms: &'a [f64], value: &'a [f64]) -> Result<Self, Error> {
        check_length(law.uniform_count(), uniforms)?;
        check_length(law.dimension(), value)?;
        Ok(Self { law, uniforms, value })
    }

    /// Returns the leader's law.
    pub fn law(&self) -> &'a L {
        self.law
    }

    /// Returns the uniforms behind its draw.
    pub fn uniforms(&self) -> &'a [f64] {
        self.uniforms
    }

    /// Returns the leader's draw.
    pub fn value(&self) -> &'a [f64] {
        self.value
    }

    pub(crate) fn check_follower(&self, law: &L, value: &[f64]) -> Result<(), Error> {
        check_length(law.dimension(), self.value)?;
        check_length(law.dimension(), value)
    }
}

impl<L: ?Sized> Clone for Leader<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: ?Sized> Copy for Leader<'_, L> {}
