//! Options as a user of an interpreter writes them.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use ubmcqmc_fit::{Setting, Spelling};

use crate::language::Language;

impl Language {
    /// Reads the keywords of a call from JSON.
    ///
    /// # Errors
    /// It names the first keyword that is wrong.
    pub fn parse<T: DeserializeOwned>(self, json: &str) -> Result<T, String> {
        let all: Map<String, Value> = serde_json::from_str(json).map_err(|it| it.to_string())?;
        for (keyword, value) in &all {
            let alone = Map::from_iter([(keyword.clone(), value.clone())]);
            serde_json::from_value::<T>(alone.into()).map_err(|error| {
                format!("in `{keyword}`: {}", self.reworded(&error.to_string()))
            })?;
        }
        serde_json::from_value(all.into()).map_err(|error| error.to_string())
    }

    fn reworded(self, message: &str) -> String {
        let [no, yes] = self.truths();
        let words = [
            ("expected a nonzero u64", "expected a whole number from 1"),
            ("expected u64", "expected a whole number that is not negative"),
            ("expected f64", "expected a number"),
            ("expected a boolean", &format!("expected {yes} or {no}")),
            ("unknown variant", "there is no choice"),
        ];
        words
            .into_iter()
            .fold(message.to_owned(), |text, (ours, theirs)| text.replace(ours, theirs))
    }

    pub(crate) fn spelling(self) -> Spelling {
        match self {
            Self::Python => |setting, values| Self::Python.keyword(setting, values),
            Self::R => |setting, values| Self::R.keyword(setting, values),
        }
    }

    fn keyword(self, setting: Setting, values: &[String]) -> String {
        let keyword = match setting {
            Setting::Missing => "na",
            Setting::AlsoMissing => "also_na",
            Setting::DecimalMark => "decimal",
            Setting::Contrasts => "contrast",
            Setting::Priors => "prior",
            Setting::PrecisionWeights if self == Self::R => "weights",
            other => other.name(),
        };
        let literal = |value: &String| match value.as_str() {
            "off" if setting == Setting::ControlVariates => self.truths()[0].to_owned(),
            text if matches!(setting, Setting::Priors | Setting::Subset) => format!("{text:?}"),
            _ if value.starts_with('"') || value.parse::<f64>().is_ok() => value.clone(),
            word => format!("{word:?}"),
        };
        let [equals, open, close] = match self {
            Self::Python => ["=", "[", "]"],
            Self::R => [" = ", "c(", ")"],
        };
        let literals = Vec::from_iter(values.iter().map(literal)).join(", ");
        match values {
            [] => format!("`{keyword}`"),
            [_] => format!("`{keyword}{equals}{literals}`"),
            _ => format!("`{keyword}{equals}{open}{literals}{close}`"),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_suggestion_can_be_pasted_into_a_call() {
        let spelled = |setting, values: &[&str]| {
            let values = Vec::from_iter(values.iter().map(|it| it.to_string()));
            [Language::Python, Language::R].map(|it| it.keyword(setting, &values))
        };
        assert_eq!(
            spelled(Setting::Family, &["poisson"]),
            [r#"`family="poisson"`"#, r#"`family = "poisson"`"#]
        );
        assert_eq!(spelled(Setting::Tolerance, &["0.02"])[0], "`tolerance=0.02`");
        assert_eq!(
            spelled(Setting::ControlVariates, &["off"]),
            ["`control_variates=False`", "`control_variates = FALSE`"]
        );
        assert_eq!(
            spelled(Setting::Levels, &["a", "b"]),
            [r#"`levels=["a", "b"]`"#, r#"`levels = c("a", "b")`"#]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_value_is_taken_exactly_or_refused_under_its_keyword(sd in prop::num::f64::NORMAL, seed: i64) {
            match Language::R.parse::<ubmcqmc_fit::Specification>(&format!(r#"{{"prior_sd": {sd:e}, "seed": {seed}}}"#)) {
                Ok(given) => prop_assert_eq!((given.prior_sd, given.seed), (Some(sd), Some(seed.try_into().unwrap()))),
                Err(message) => prop_assert!(seed < 0 && message.starts_with("in `seed`") && !message.contains("u64")),
            }
        }
    }
}
