//! The family of a fit whose user named none.

use model_frame::Frame;

use super::Family;
use super::binary::two_values;
use crate::{Error, ErrorKind, Message, Sampler, Setting, Specification};

impl Family {
    /// The one that was named, or that an option calls for. Options that it lacks are refused.
    pub(crate) fn implied_by(given: &Specification) -> Result<Option<Self>, Message> {
        let Some(family) = given.family.or(given.variance_prior.map(|_| Self::Linear)) else {
            return Ok(None);
        };
        let particular = [
            (given.variance_prior.is_some(), Setting::VariancePrior, "residual variance"),
            (given.event.is_some(), Setting::Event, "event"),
        ];
        if given.sampler == Sampler::Metropolis {
            family.check_has_density()?;
        }
        for (is_given, setting, subject) in particular {
            if is_given && !family.rules().own_settings().contains(&setting) {
                return Err(message!("a {family} model has no {subject}; remove ", setting));
            }
        }
        Ok(Some(family))
    }

    pub(crate) fn check_has_density(self) -> Result<(), Message> {
        match self.rules().density() {
            Some(_) => Ok(()),
            None => Err(message!(
                "a {self} model has only its Gibbs sampler, which is fast; remove ",
                Setting::Sampler
            )),
        }
    }

    pub(crate) fn suited_to(frame: &Frame, given: &Specification) -> Result<Self, Error> {
        let (name, values) = (frame.response_name(), frame.response());
        let first = values[0];
        if values.iter().all(|&value| value == first) {
            return Err(ErrorKind::Data.because(message!(
                "the response `{name}` is {first} in every row used; check the column, or choose a ",
                Setting::Family
            )));
        }
        let is_binary = two_values(values).is_some() || given.event.is_some();
        Ok(if is_binary { Self::Logistic } else { Self::Linear })
    }
}
