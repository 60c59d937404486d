//! A prior as it is typed, such as `slopes ~ normal(0, 1)`.

use std::fmt;
use std::str::FromStr;

use crate::Block;
use crate::parameters::{Class, Distribution};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PriorStatement {
    /// Only the parameters' names can say what this means, unless it is a class.
    pub(crate) left: String,
    pub(crate) law: Distribution,
}

impl PriorStatement {
    pub(crate) fn class(&self) -> Option<Class> {
        Class::named(&self.left)
    }

    /// Refuses a law that a parameter of this block cannot have.
    pub(crate) fn check_support(&self, block: Block) -> Result<(), String> {
        let Self { left, law } = self;
        let (suits, kind, choices) = if block == Block::GroupCorrelation {
            (law.lkj_shape().is_some(), "a correlation", "lkj(shape), such as lkj(2)")
        } else if block.is_always_positive() {
            let choices = "normal, student_t, cauchy, exponential, gamma, inv_gamma, lognormal or flat, such as exponential(1)";
            (law.on_positive().is_some(), "positive", choices)
        } else {
            let suits = law.as_student_t().is_some() || *law == Distribution::Flat;
            (suits, "of either sign", "normal, student_t, cauchy or flat, such as normal(0, 1)")
        };
        suits.then_some(()).ok_or_else(|| {
            format!("`{left}` is {kind}, so it cannot have that law; give it {choices}")
        })
    }
}

/// An error gives the cause and the right form.
impl FromStr for PriorStatement {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // A name may hold a tilde, but a law never does.
        let parts = text.rsplit_once('~').map(|(left, law)| (left.trim(), law.trim()));
        let (left, law) = parts
            .filter(|(left, law)| !left.is_empty() && !law.is_empty())
            .ok_or("expected a name, `~` and a law, such as slopes ~ normal(0, 1)")?;
        if left.split_once('~').is_some_and(|(_, rest)| rest.contains(");")) {
            return Err("that is more than one statement; give each on its own".to_owned());
        }
        let statement = Self { left: left.to_owned(), law: law.trim_end_matches(';').parse()? };
        statement.class().map_or(Ok(()), |class| statement.check_support(class.block))?;
        Ok(statement)
    }
}

impl fmt::Display for PriorStatement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ~ {}", self.left, self.law)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const NUMBER: &str = r" ?-?[0-9]{1,3}(\.[0-9]{0,17})?(e-?[0-9]{1,2}|/[0-9])? ?";

    fn near_statements() -> impl Strategy<Value = String> {
        let left = r"slopes|sd|cor|sigma|`sd`|sd\(1\|g\)|g\[a~b\]|é| ";
        let law = "normal|student_t|cauchy|exponential|gamma|inv_gamma|lognormal|lkj|flat";
        (left, law, prop::collection::vec(NUMBER, 0..4))
            .prop_map(|(left, law, numbers)| format!("{left}~ {law}({})", numbers.join(",")))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 4000, ..ProptestConfig::default() })]

        #[test]
        fn any_text_is_refused_in_words_or_reads_back_as_it_prints(
            text in prop_oneof![near_statements(), r"(normal|flat|lkj|inf|nan|[x~(),;/` 0-9e.é-]){0,14}", r"\PC{0,20}"],
        ) {
            match text.parse::<PriorStatement>() {
                Ok(statement) => prop_assert_eq!(statement.to_string().parse(), Ok(statement)),
                Err(cause) => prop_assert!(cause.contains([';', ','])),
            }
        }

        #[test]
        fn every_digit_survives_printing(location in -1e100..1e100_f64, exponent in -99.0..99.0_f64) {
            let law = Distribution::StudentT { degrees: 3.5, location, scale: 10_f64.powf(exponent) };
            prop_assert_eq!(law.to_string().parse(), Ok(law));
        }
    }
}
