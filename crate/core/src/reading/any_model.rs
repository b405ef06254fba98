//! The name of a model, as a request or an answer carries it.

use std::fmt;

use program::language::Model;
use serde::{Deserialize, Deserializer, Serialize, de};

/// The memory model of a programming language. The explorer runs source code under it, with no calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum LanguageModel {
    #[serde(rename = "c++")]
    Cpp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(untagged)]
pub enum AnyModel {
    Calculus(Model),
    Language(LanguageModel),
}

impl AnyModel {
    pub const CPP: Self = Self::Language(LanguageModel::Cpp);

    pub fn all() -> impl Iterator<Item = Self> {
        Model::ALL.into_iter().map(Self::Calculus).chain([Self::CPP])
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Calculus(model) => model.name(),
            Self::Language(LanguageModel::Cpp) => "c++",
        }
    }

    /// As it stands in a sentence.
    pub fn title(self) -> &'static str {
        match self {
            Self::Calculus(model) => model.title(),
            Self::Language(LanguageModel::Cpp) => "the C++ model",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|model| model.name().eq_ignore_ascii_case(name))
    }

    pub fn of_calculus(self) -> Option<Model> {
        match self {
            Self::Calculus(model) => Some(model),
            Self::Language(_) => None,
        }
    }
}

impl From<Model> for AnyModel {
    fn from(model: Model) -> Self {
        Self::Calculus(model)
    }
}

impl PartialEq<Model> for AnyModel {
    fn eq(&self, other: &Model) -> bool {
        *self == Self::Calculus(*other)
    }
}

impl fmt::Display for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// By hand, as the error of an untagged enum does not list the names.
impl<'de> Deserialize<'de> for AnyModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::all().find(|model| model.name() == name).ok_or_else(|| {
            let known = Vec::from_iter(Self::all().map(|model| format!("`{model}`"))).join(", ");
            de::Error::custom(format!("unknown variant `{name}`, expected one of {known}"))
        })
    }
}
