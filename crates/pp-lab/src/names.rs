//! The names of `pp-core`'s enums, in requests and in records.

use pp_core::Opinion;
use pp_core::adversary::class::Power;
use pp_core::constants::Profile;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The strategy and the class of a setting without faults.
pub const NONE: &str = "none";

pub const PROFILES: [(&str, Profile); 2] =
    [(Profile::Practical.name(), Profile::Practical), (Profile::Paper.name(), Profile::Paper)];

pub fn classes() -> Vec<(&'static str, Option<Power>)> {
    Power::ALL.iter().map(|class| (class.name(), Some(*class))).chain([(NONE, None)]).collect()
}

/// A type that a record holds as a name, or as null.
pub trait Named: Copy + PartialEq {
    fn all() -> impl Iterator<Item = (Option<&'static str>, Self)>;
}

impl Named for Profile {
    fn all() -> impl Iterator<Item = (Option<&'static str>, Self)> {
        PROFILES.into_iter().map(|(name, profile)| (Some(name), profile))
    }
}

impl Named for Option<Power> {
    fn all() -> impl Iterator<Item = (Option<&'static str>, Self)> {
        classes().into_iter().map(|(name, class)| (Some(name), class))
    }
}

impl Named for Option<Opinion> {
    fn all() -> impl Iterator<Item = (Option<&'static str>, Self)> {
        [(Some("A"), Some(Opinion::A)), (Some("B"), Some(Opinion::B)), (None, None)].into_iter()
    }
}

pub fn serialize<T: Named, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
    T::all().find(|(_, known)| known == value).and_then(|(name, _)| name).serialize(out)
}

pub fn deserialize<'de, T: Named, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    let name = Option::<String>::deserialize(input)?;
    let found = T::all().find(|(known, _)| *known == name.as_deref());
    let unknown = || D::Error::custom(format!("unknown name `{}`", name.unwrap_or_default()));
    found.map(|(_, value)| value).ok_or_else(unknown)
}
