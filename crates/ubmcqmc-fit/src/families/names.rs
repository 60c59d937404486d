use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Family;
use crate::{Error, ErrorKind};

impl Family {
    /// Like "an ordinal model".
    pub(crate) fn with_article(self) -> String {
        let article = if self.name().starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        format!("{article} {self} model")
    }
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let is_named = |family: &Self| family.name() == name || family.aliases().contains(&name);
        Self::ALL.iter().copied().find(is_named).ok_or_else(|| {
            let names = Vec::from_iter(Self::ALL.iter().map(|family| family.name())).join(", ");
            ErrorKind::Specification
                .because(format!("there is no family {name:?}; choose among {names}"))
        })
    }
}

impl Serialize for Family {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Family {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
