//! What a model misses, in a plain sentence.

use super::statistics::Statistic;
use crate::digits::brief;
use crate::families::Support;
use crate::problem::Statement;

/// `typical` is the median over the replicated tables, and the `observed` value lies far from it.
pub(super) fn sentence(
    model: &Statement,
    statistic: Statistic,
    observed: f64,
    typical: f64,
) -> String {
    let falls_short = typical < observed;
    let either = |short: &'static str, over: &'static str| if falls_short { short } else { over };
    let fault = match statistic {
        Statistic::Zeros => format!("too {} zeros", either("few", "many")),
        Statistic::Share(category) => format!(
            "too {} rows in the category {}",
            either("few", "many"),
            model.categories()[category]
        ),
        Statistic::Mean => format!("a mean that is too {}", either("low", "high")),
        Statistic::Sd => format!("too {} spread", either("little", "much")),
        Statistic::Least => format!("a smallest value that is too {}", either("low", "high")),
        Statistic::Greatest => format!("a largest value that is too {}", either("low", "high")),
    };
    let is_share = matches!(statistic, Statistic::Zeros | Statistic::Share(_));
    let digits = (3..15).find(|&it| brief(typical, it) != brief(observed, it)).unwrap_or(3);
    let [typical, observed] = [typical, observed].map(|it| {
        if is_share { format!("{}%", brief(100.0 * it, digits)) } else { brief(it, digits) }
    });
    if model.is_prior_only {
        return format!(
            "The prior gives {fault}: typically {typical}, against {observed} in the data."
        );
    }
    let is_too_narrow =
        falls_short != (statistic == Statistic::Least) && statistic != Statistic::Mean;
    let advice = match (model.family.law().support(), is_too_narrow) {
        (Support::Counts, true) if model.spread().is_none() => {
            " The negative binomial family allows more."
        }
        (Support::Successes, true) => " A group term with a level for each row allows more.",
        (Support::Real, _) if statistic == Statistic::Least && falls_short => {
            " A response with a floor may suit the lognormal, gamma or count families."
        }
        _ => "",
    };
    format!("The model gives {fault}: typically {typical}, against {observed} in the data.{advice}")
}
