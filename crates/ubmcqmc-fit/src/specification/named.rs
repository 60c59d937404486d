//! Stores the estimator's choices under the names that they display.

use std::fmt::Display;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

fn find<T: Copy + Display, E: Error>(choices: &[T], name: &str) -> Result<T, E> {
    choices.iter().copied().find(|choice| choice.to_string() == name).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(T::to_string).collect();
        E::custom(format!("there is no choice {name:?}; choose among {}", names.join(", ")))
    })
}

pub(super) mod scheme {
    use ubmcqmc_estimator::Scheme;

    use super::{Deserialize, Deserializer, Serializer, find};

    pub fn serialize<S: Serializer>(scheme: &Scheme, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(scheme)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Scheme, D::Error> {
        find(&[Scheme::Ensemble, Scheme::Sequential], &String::deserialize(input)?)
    }
}

pub(super) mod driver {
    use ubmcqmc_estimator::Driver;

    use super::{Deserialize, Deserializer, Serialize, Serializer, find};

    pub fn serialize<S: Serializer>(driver: &Option<Driver>, out: S) -> Result<S::Ok, S::Error> {
        driver.map(|driver| driver.to_string()).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Driver>, D::Error> {
        let name = Option::<String>::deserialize(input)?;
        name.map(|name| find(&[Driver::Harase, Driver::Liao, Driver::Iid], &name)).transpose()
    }
}
