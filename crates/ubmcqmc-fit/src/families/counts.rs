//! Poisson and negative binomial regression.

use gibbs_models::ModelError;
use metropolis_models::{GroupTerm, GroupedRegression, Law, Observations, Regression};
use model_frame::{Frame, FrameOptions};

use super::counting::{check_counts, check_sizes, mean_of, offset_of, refuse_words};
use super::rules::{MakeDensity, Response, Rules};
use super::{Link, Noise};
use crate::messages::Notes;
use crate::problem::{Description, DispersionPrior, Numbers, PriorScale, Statement};
use crate::{Block, Error, Setting, Specification};

/// Exposures that differ by a factor of e to this power were surely meant to be logged.
const WIDEST_OFFSETS: f64 = 40.0;

pub(super) enum CountRules {
    Poisson,
    NegativeBinomial,
}

impl Rules for CountRules {
    fn name(&self) -> &'static str {
        match self {
            Self::Poisson => "poisson",
            Self::NegativeBinomial => "negative-binomial",
        }
    }

    fn aliases(&self) -> &'static [&'static str] {
        match self {
            Self::Poisson => &[],
            Self::NegativeBinomial => &["negbin", "negative_binomial"],
        }
    }

    fn own_settings(&self) -> &'static [Setting] {
        match self {
            Self::Poisson => &[],
            Self::NegativeBinomial => &[Setting::DispersionPrior],
        }
    }

    fn adjust_frame(&self, options: &mut FrameOptions, _: &Specification) {
        options.has_counts = true;
    }

    fn adjust_statement(&self, model: &mut Statement, _: &Frame, given: &Specification) {
        if let Self::NegativeBinomial = self {
            model.dispersion_prior =
                Some(DispersionPrior { mean: given.dispersion_prior.unwrap_or(1.0) });
        }
    }

    fn response(
        &self,
        frame: &Frame,
        _: &Specification,
        notes: &mut Notes<'_>,
    ) -> Result<Response, Error> {
        refuse_words(frame, "a model of counts")?;
        let (subject, values) =
            (format!("the response `{}`", frame.response_name()), frame.response());
        let advice = message!(
            "for a rate, give the count as the response and add offset(log(exposure)), or else use ",
            Setting::Family.set_to("linear")
        );
        check_counts(&subject, values, frame, advice)?;
        check_sizes(frame, |row| values[row])?;
        let [least, most] = offset_range(frame);
        if most - least > WIDEST_OFFSETS {
            notes.warn(format!(
                "the offset runs from {least} to {most}, and is added to the logarithm of the mean; for an exposure t, write offset(log(t))"
            ));
        }
        Ok(Response { values: values.to_vec(), ..Response::default() })
    }

    /// The centre is the logarithm of the rate in all rows together, so the exposure's unit does not
    /// matter. Without an intercept nothing is centred, and the prior must reach that far instead.
    fn prior_scale(&self, frame: &Frame) -> PriorScale {
        let ([_, top], rows) = (
            offset_range(frame),
            frame.weights().map_or(frame.lines().len() as f64, |all| all.iter().sum()),
        );
        let count =
            Some(frame.response_summary().mean).filter(|&mean| mean > 0.0).unwrap_or(0.5 / rows);
        let centre =
            count.ln() - top - mean_of(frame, |row| (offset_of(frame, row) - top).exp()).ln();
        PriorScale { centre, unit: if frame.has_intercept() { 1.0 } else { centre.hypot(1.0) } }
    }

    fn further_parameters(&self, model: &Statement) -> Vec<(String, Block)> {
        Vec::from_iter(model.dispersion_prior.map(|_| ("dispersion".to_owned(), Block::Dispersion)))
    }

    fn check_identified(
        &self,
        description: &Description,
        numbers: &Numbers,
    ) -> Result<(), ModelError> {
        numbers.observations()?.check_identified(law(description))
    }

    fn extreme(&self, _: &Frame, value: f64) -> Option<&'static str> {
        (value == 0.0).then_some("is always 0")
    }

    fn density(&self) -> Option<MakeDensity> {
        Some(|description, numbers| {
            Ok(Box::new(Regression::new(
                law(description),
                numbers.observations()?,
                &description.coefficient_prior()?,
            )?))
        })
    }

    fn grouped(
        &self,
        description: &Description,
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
    ) -> Result<GroupedRegression, ModelError> {
        GroupedRegression::new(
            law(description),
            observations,
            terms,
            &description.coefficient_prior()?,
        )
    }

    fn link(&self) -> Link {
        Link::Log
    }

    fn noise(&self) -> Noise {
        match self {
            Self::Poisson => Noise::Poisson,
            Self::NegativeBinomial => Noise::NegativeBinomial,
        }
    }

    fn cause_of_slow_mixing(&self, description: &Description) -> String {
        let cause = if description.is_separated {
            "because the counts of some rows can all be fitted by a mean of 0"
        } else {
            "as it does when there are few counts for many coefficients"
        };
        cause.to_owned()
    }
}

fn law(description: &Description) -> Law {
    description
        .model
        .dispersion_prior
        .map_or(Law::Poisson, |prior| Law::NegativeBinomial(prior.mean))
}

fn offset_range(frame: &Frame) -> [f64; 2] {
    let offsets = frame.offsets().unwrap_or(&[0.0]);
    [f64::min, f64::max].map(|pick| offsets.iter().copied().fold(offsets[0], pick))
}
