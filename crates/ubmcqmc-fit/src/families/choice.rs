//! The family of a fit whose user named none.

use model_frame::Frame;

use super::Family;
use super::binary::two_values;
use crate::{Error, ErrorKind, Message, Setting, Specification};

impl Family {
    /// The one that was named, or that an option calls for. Options that it lacks are refused.
    pub(crate) fn implied_by(given: &Specification) -> Result<Option<Self>, Message> {
        let particular = [
            (given.variance_prior.is_some(), Setting::VariancePrior, "residual variance"),
            (given.dispersion_prior.is_some(), Setting::DispersionPrior, "dispersion"),
            (!given.levels.is_empty(), Setting::Levels, "ordered categories"),
            (given.event.is_some(), Setting::Event, "event"),
        ];
        let used = || particular.into_iter().filter(|(is_given, ..)| *is_given);
        let only_taker = |(_, setting, _)| {
            let mut takers =
                Self::ALL.iter().filter(|it| it.rules().own_settings().contains(&setting));
            takers.next().filter(|_| takers.next().is_none()).copied()
        };
        let Some(family) = given.family.or_else(|| used().find_map(only_taker)) else {
            return Ok(None);
        };
        if let Some((_, setting, subject)) =
            used().find(|it| !family.rules().own_settings().contains(&it.1))
        {
            let model = family.with_article();
            return Err(message!("{model} has no {subject}; remove ", setting));
        } else if given.ratios {
            family.ratio_name()?;
        }
        Ok(Some(family))
    }

    /// What the exponential of a coefficient is called.
    pub(crate) fn ratio_name(self) -> Result<&'static str, Message> {
        let model = self.with_article();
        self.rules().link().ratio_name().ok_or_else(|| {
            message!("the coefficients of {model} are not logarithms of odds ratios or of rate ratios; remove ", Setting::Ratios)
        })
    }

    pub(crate) fn suited_to(frame: &Frame, given: &Specification) -> Result<Self, Error> {
        if frame.failures().is_some() {
            return Ok(Self::Logistic);
        }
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
