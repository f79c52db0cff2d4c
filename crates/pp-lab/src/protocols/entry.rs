//! A protocol in the registry.

use std::sync::Arc;

use pp_core::Protocol;
use pp_core::constants::{Overrides, Profile};

use super::design::Design;
use super::model::{Build, Facts, Model};
use crate::expression::evaluate;
use crate::failure::{Result, refuse};
use crate::output::Fields;
use crate::text::{choose, listed, shortened};

/// What a setting asks of its protocol.
#[derive(Clone, Debug)]
pub struct Parameters {
    /// The nodes.
    pub n: u64,
    /// The set of constants.
    pub profile: Profile,
    pub(super) overrides: Overrides,
    own: Vec<(&'static str, f64)>,
}

impl Parameters {
    /// The value of one of the entry's [own constants](ProtocolEntry::constant).
    pub fn constant(&self, key: &str) -> Result<f64> {
        match self.own.iter().find(|(known, _)| *known == key) {
            Some((_, value)) => Ok(*value),
            None => {
                refuse!("the protocol reads `{key}`; declare it with `ProtocolEntry::constant`")
            }
        }
    }
}

type Resolve = dyn Fn(&Parameters) -> Result<(Facts, Arc<dyn Build>)> + Send + Sync;

/// A protocol under a name.
#[derive(Clone)]
pub struct ProtocolEntry {
    pub(crate) name: &'static str,
    /// Further names, which no list shows.
    pub(crate) aliases: &'static [&'static str],
    pub(crate) constants: Vec<(&'static str, f64)>,
    details: Fields,
    resolve: Arc<Resolve>,
}

impl ProtocolEntry {
    /// `design` is called for each setting, and may refuse it.
    pub fn new<P: Protocol>(
        name: &'static str,
        design: impl Fn(&Parameters) -> Result<Design<P>> + Send + Sync + 'static,
    ) -> Self {
        let resolve = move |parameters: &Parameters| -> Result<(Facts, Arc<dyn Build>)> {
            let design = design(parameters)?;
            Ok((design.facts.clone(), Arc::new(design)))
        };
        let (constants, details) = (Vec::new(), Fields::new());
        Self { name, aliases: &[], constants, details, resolve: Arc::new(resolve) }
    }

    /// Declares a number of its own, which `set` changes and a sweep can vary. Records have it as
    /// `protocol_KEY`. It hides a constant of the paper that has the same key.
    #[must_use]
    pub fn constant(mut self, key: &'static str, default: f64) -> Self {
        self.constants.push((key, default));
        self
    }

    /// Puts `protocol_KEY` in its records, and so in its settings' ids. An id cannot cover code, so
    /// record a version and raise it with each change: a sweep then never resumes from old trials.
    #[must_use]
    pub fn recording(mut self, key: &str, value: impl Into<serde_json::Value>) -> Self {
        self.details.insert(format!("protocol_{key}"), value.into());
        self
    }

    pub(super) fn also_named(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Whether a value of `--set` changes one of its own constants.
    pub(crate) fn owns(&self, change: &str) -> bool {
        change.split_once('=').is_some_and(|(key, _)| self.place_of(key).is_some())
    }

    /// Its own constants in words, if it has any.
    fn own_keys(&self) -> Option<String> {
        let keys = Vec::from_iter(self.constants.iter().map(|(key, _)| *key));
        (!keys.is_empty())
            .then(|| format!("{} has its own constants, {}", self.name, listed(&keys)))
    }

    fn place_of(&self, key: &str) -> Option<usize> {
        let places = self.constants.iter().map(|(key, _)| *key).zip(0..);
        choose("constant", key, &Vec::from_iter(places)).ok()
    }

    /// The protocol for n nodes. `changes` are the values of `--set`.
    pub(crate) fn model(&self, n: u64, profile: Profile, changes: &[String]) -> Result<Model> {
        let (overrides, own) = (Overrides::default(), self.constants.clone());
        let mut parameters = Parameters { n, profile, overrides, own };
        for change in changes {
            let Some((key, value)) = change.split_once('=') else {
                refuse!("--set `{}` has no value; write KEY=VALUE, as gamma=8", shortened(change));
            };
            let number = evaluate(key, value, &[("n", n)]).map(|number| number.real());
            if let Some(place) = self.place_of(key) {
                parameters.own[place].1 = number?;
                continue;
            }
            // What is no number is a word, or an error that the key's own check will name.
            let value = number.map_or_else(|_| shortened(value), |number| number.to_string());
            if let Err(why) = parameters.overrides.set(&shortened(key), &value) {
                refuse!("{why}{}", self.own_keys().map_or(String::new(), |it| format!("; {it}")));
            }
        }
        let (mut facts, build) = (self.resolve)(&parameters)?;
        let changes_the_clock = !parameters.overrides.entries().is_empty();
        if let Some(own) = self.own_keys().filter(|_| changes_the_clock && facts.clock.is_none()) {
            refuse!("{own}, and none of the paper's; leave the others out of --set");
        }
        let recorded = |(key, value): &(&str, f64)| (format!("protocol_{key}"), (*value).into());
        facts.details.extend(parameters.own.iter().map(recorded));
        facts.details.extend(self.details.clone());
        Ok(Model { name: self.name, facts, rules: None, build })
    }
}
