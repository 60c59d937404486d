//! Regression on ordered categories, under proportional odds.

use gibbs_models::ModelError;
use metropolis_models::{GroupTerm, GroupedRegression, Law, Observations, Regression};
use model_frame::{Frame, FrameOptions};

use super::counting::{
    check_sizes, mean_of, offset_of, refuse_trials, rows_where, warn_of_single_rows,
};
use super::rules::{MakeDensity, Response, Rules};
use super::{Link, Noise};
use crate::messages::Notes;
use crate::problem::{Description, Numbers, PriorScale, Statement};
use crate::{Block, Error, ErrorKind, Setting, Specification};

/// A response with more is a measurement, and most of its cut points would rest on a row or two.
const MOST_CATEGORIES: usize = 60;

pub(super) struct OrdinalRules;

impl Rules for OrdinalRules {
    fn name(&self) -> &'static str {
        "ordinal"
    }

    fn aliases(&self) -> &'static [&'static str] {
        &["ordered"]
    }

    fn own_settings(&self) -> &'static [Setting] {
        &[Setting::Levels]
    }

    fn adjust_frame(&self, options: &mut FrameOptions, given: &Specification) {
        options.categories = Some(given.levels.clone());
    }

    fn adjust_statement(&self, model: &mut Statement, frame: &Frame, _: &Specification) {
        model.levels = Some(frame.categories().to_vec());
    }

    fn response(
        &self,
        frame: &Frame,
        _: &Specification,
        notes: &mut Notes<'_>,
    ) -> Result<Response, Error> {
        refuse_trials(frame)?;
        let (name, categories, values) =
            (frame.response_name(), frame.categories(), frame.response());
        match categories {
            [only] => {
                return Err(ErrorKind::Data.because(format!(
                    "the response `{name}` is {only:?} in every row used; check the column"
                )));
            }
            _ if categories.len() > MOST_CATEGORIES => {
                let count = categories.len();
                return Err(ErrorKind::Data.because(message!(
                    "the response `{name}` has {count} different values, past the limit of {MOST_CATEGORIES} categories; merge neighbouring ones, or use ",
                    Setting::Family.set_to("linear")
                )));
            }
            _ => check_sizes(frame, |_| 1.0)?,
        }
        let size = |category: usize| rows_where(frame, |row| values[row] == category as f64);
        let listed =
            categories.iter().enumerate().map(|(at, level)| format!("{level:?} ({})", size(at)));
        notes
            .note(format!("the categories of `{name}` are {}", Vec::from_iter(listed).join(" < ")));
        Ok(Response { values: values.to_vec(), ..Response::default() })
    }

    fn prior_scale(&self, frame: &Frame) -> PriorScale {
        PriorScale { centre: -mean_of(frame, |row| offset_of(frame, row)), unit: 1.0 }
    }

    fn further_parameters(&self, model: &Statement) -> Vec<(String, Block)> {
        let cut = |pair: &[String]| (format!("cut[{}|{}]", pair[0], pair[1]), Block::CutPoint);
        model.categories().windows(2).map(cut).collect()
    }

    fn check_identified(
        &self,
        description: &Description,
        numbers: &Numbers,
    ) -> Result<(), ModelError> {
        numbers.observations()?.check_identified(law(description))
    }

    fn extreme(&self, frame: &Frame, value: f64) -> Option<&'static str> {
        (value == 0.0 || value + 1.0 == frame.categories().len() as f64)
            .then_some("takes only its lowest or its highest value")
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

    fn check_groups(&self, description: &Description, notes: &mut Notes<'_>) -> Result<(), Error> {
        warn_of_single_rows(description, notes);
        Ok(())
    }

    fn link(&self) -> Link {
        Link::Logit
    }

    fn noise(&self) -> Noise {
        Noise::Categorical
    }

    fn cause_of_slow_mixing(&self, description: &Description) -> String {
        let cause = if description.is_separated {
            "because the categories are separated"
        } else {
            "as it does when many categories have only a row or two, and should be merged"
        };
        cause.to_owned()
    }
}

fn law(description: &Description) -> Law {
    Law::Ordinal(description.model.categories().len())
}
