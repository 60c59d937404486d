//! What the options say of the family, and the family of a fit whose user named none.

use model_frame::{Formula, Frame};

use super::Specification;
use crate::families::{Link, ObservationLaw, Support};
use crate::messages::Notes;
use crate::responses::two_values;
use crate::{Block, Error, ErrorKind, Family, Message, Setting};

/// An option that only some families take.
struct Particular {
    is_given: bool,
    option: Message,
    /// What the others lack.
    subject: &'static str,
    is_taken_by: fn(&dyn ObservationLaw) -> bool,
    /// Without a family, it calls for this one.
    implies: Option<Family>,
}

fn particulars(given: &Specification, formula: &Formula) -> [Particular; 6] {
    let of_rows = |is_given: bool, option: Message| Particular {
        is_given,
        option,
        subject: "variance of its own for each row",
        is_taken_by: |law| law.support() == Support::Real,
        implies: Some(Family::Linear),
    };
    [
        Particular {
            is_given: given.variance_prior.is_some(),
            option: Setting::VariancePrior.into(),
            subject: "residual variance",
            is_taken_by: |law| law.spread() == Some(Block::ResidualVariance),
            implies: Some(Family::Linear),
        },
        Particular {
            is_given: given.dispersion_prior.is_some(),
            option: Setting::DispersionPrior.into(),
            subject: "dispersion",
            is_taken_by: |law| law.spread() == Some(Block::Dispersion),
            implies: Some(Family::NegativeBinomial),
        },
        Particular {
            is_given: !given.levels.is_empty(),
            option: Setting::Levels.into(),
            subject: "ordered categories",
            is_taken_by: |law| law.support() == Support::Categories,
            implies: Some(Family::Ordinal),
        },
        Particular {
            is_given: given.event.is_some(),
            option: Setting::Event.into(),
            subject: "event",
            is_taken_by: |law| law.support() == Support::Successes,
            implies: None,
        },
        of_rows(given.precision_weights.is_some(), Setting::PrecisionWeights.into()),
        of_rows(formula.known_sds().is_some(), message!("se()")),
    ]
}

impl Family {
    /// The one that was named, or that an option calls for. Options that it lacks are refused.
    pub(super) fn implied_by(
        given: &Specification,
        formula: &Formula,
    ) -> Result<Option<Self>, Message> {
        let used = Vec::from_iter(particulars(given, formula).into_iter().filter(|it| it.is_given));
        let Some(family) = given.family.or_else(|| used.iter().find_map(|it| it.implies)) else {
            return Ok(None);
        };
        if let Some(Particular { option, subject, .. }) =
            used.into_iter().find(|it| !(it.is_taken_by)(family.law()))
        {
            let model = family.with_article();
            return Err(message!("{model} has no {subject}; remove ", option));
        } else if given.ratios {
            family.ratio_name()?;
        }
        Ok(Some(family))
    }

    /// What the exponential of a coefficient is called.
    pub(crate) fn ratio_name(self) -> Result<&'static str, Message> {
        let model = self.with_article();
        match self.law().link() {
            Link::Logit => Ok("odds ratio"),
            Link::Log if self.law().support().is_discrete() => Ok("rate ratio"),
            Link::Log => Ok("mean ratio"),
            Link::Identity | Link::Probit => Err(message!(
                "the coefficients of {model} are not logarithms of odds ratios or of rate ratios; remove ",
                Setting::Ratios
            )),
        }
    }

    pub(crate) fn suited_to(
        frame: &Frame,
        given: &Specification,
        notes: &Notes<'_>,
    ) -> Result<Self, Error> {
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
        } else if two_values(values).is_some() || given.event.is_some() {
            return Ok(Self::Logistic);
        } else if values.iter().all(|&y| y >= 0.0 && y.fract() == 0.0) {
            notes.note(message!(
                "`{name}` is whole numbers, and gets a linear model; for counts, give ",
                Setting::Family.set_to("poisson"),
                " or negative-binomial, and for ratings, ordinal"
            ));
        }
        Ok(Self::Linear)
    }
}
