//! The default prior of a residual variance, where the data cannot scale the usual one.
//!
//! The usual one is an inverse gamma law of shape 2 around an estimate, so it says as much as four rows that gave that estimate.

use inverse_cdf::gamma;
use model_frame::Frame;

use super::residual_freedom::{Freedom, residual_freedom};
use super::scale::PriorScale;
use crate::digits::brief;
use crate::families::Kernel;
use crate::messages::Notes;
use crate::parameters::{Distribution, Prior, Source, Subject};
use crate::problem::{Description, Numbers};
use crate::sampling::gibbs::default_variance_prior;

/// Without groups the usual prior gives the classical standard errors, so it is kept down to a degree fewer.
const LEAST_FREEDOM: f64 = 3.0;
const LEAST_FREEDOM_IN_GROUPS: f64 = 4.0;
/// With this, the residuals bound the variance from above.
const CONFIDENCE: f64 = 0.99;

/// It leaves the prior unsettled wherever the estimate is sound, or is 0 and must be refused.
pub(crate) fn choose_variance_prior(
    description: &mut Description,
    numbers: &Numbers,
    frame: &Frame,
    notes: &mut Notes<'_>,
) {
    let unsettled =
        description.parameters.spread().filter(|_| description.parameters.is_unsettled());
    let least =
        if description.model.has_groups() { LEAST_FREEDOM_IN_GROUPS } else { LEAST_FREEDOM };
    if let (Kernel::Normal(measure), Some(place)) = (description.model.kernel(), unsettled)
        && let Some(freedom) = residual_freedom(description, numbers, measure, least)
        && (freedom.squares > 0.0 || freedom.degrees < 1.0)
        && let Ok(without_groups) = default_variance_prior(description, numbers, measure)
        && let Some((law, subject)) =
            wider(description, frame, &freedom, without_groups.scale(), notes)
    {
        description.parameters.0[place].prior = Prior { law, subject, source: Source::Default };
    }
}

/// `without_groups` is the scale of the usual prior in the model without any group terms.
fn wider(
    description: &Description,
    frame: &Frame,
    freedom: &Freedom,
    without_groups: f64,
    notes: &mut Notes<'_>,
) -> Option<(Distribution, Subject)> {
    let finding = finding(freedom);
    let largest = match freedom.degrees {
        ..1.0 => f64::INFINITY,
        degrees => 0.5 * freedom.squares / gamma::quantile(0.5 * degrees, 1.0 - CONFIDENCE),
    };
    if description.model.has_groups() && largest > without_groups {
        // With fewer, the rows or their weights are too few for anything, which has its own warning.
        if freedom.without_groups >= 1.0 {
            notes.warn(format!(
                "{finding} within the groups, so the priors decide much of how the variance splits between them and sigma2"
            ));
        }
        // An exponential prior would let the variance near 0, where the rows within groups squeeze the coefficients into a funnel.
        return Some((
            Distribution::InverseGamma { shape: 2.0, scale: without_groups },
            Subject::Itself,
        ));
    } else if freedom.degrees < 1.0 {
        return None;
    } else if description.has_paper_settings {
        notes.warn(format!(
            "{finding} for the residuals, and the default prior of sigma2 uses their estimate again, so the intervals are too narrow; state that prior"
        ));
        return None;
    }
    // A prior far wider than the residuals allow would give the variance a tail that no run can follow.
    let of_response =
        PriorScale::new(description.model.family.law(), frame, false).of_residuals(frame);
    let law = Distribution::Exponential { rate: of_response.min(largest.sqrt()).recip() };
    law.on_positive()?.check().ok()?;
    notes.note(format!("{finding} for the residuals, so sigma gets a wide default prior, on which the intervals depend"));
    Some((law, Subject::Root))
}

fn finding(freedom: &Freedom) -> String {
    match brief(freedom.degrees.max(0.0), 2).as_str() {
        "0" => "no degrees of freedom are left".to_owned(),
        "1" => "only 1 degree of freedom is left".to_owned(),
        count => format!("only {count} degrees of freedom are left"),
    }
}
