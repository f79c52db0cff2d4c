//! The protocols and the strategies that a request may name.

use std::collections::BTreeMap;

use pp_adversary::Attack;
use pp_core::constants::Profile;
use pp_core::rules::RuleSet;

use crate::failure::{Result, refuse};
use crate::names::NONE;
use crate::protocols::{self, Model, ProtocolEntry, RULES, RulesFiles, STUBBORN};
use crate::strategies::{OPTIMAL, StrategyEntry};
use crate::tactic_file;
use crate::text::{choose, choose_with_aliases, shortened};

/// The protocols and the strategies that a request may name. The default has the built-in ones.
///
/// A name is part of what a seed gives, and of a stored setting's id.
#[derive(Clone)]
pub struct Registry {
    protocols: Vec<ProtocolEntry>,
    strategies: Vec<StrategyEntry>,
    rules: BTreeMap<String, RuleSet>,
}

impl Default for Registry {
    fn default() -> Self {
        Self::of(protocols::built_in())
    }
}

impl Registry {
    pub(crate) fn of(protocols: Vec<ProtocolEntry>) -> Self {
        let strategies = Attack::ALL.iter().map(|attack| (*attack).into());
        let strategies = strategies.chain([StrategyEntry::optimal()]).collect();
        Self { protocols, strategies, rules: BTreeMap::new() }
    }

    /// Refuses a name that is taken, in any spelling that a request may use.
    pub fn add_protocol(&mut self, entry: ProtocolEntry) -> Result<()> {
        let aliases = self.protocols.iter().flat_map(|it| it.aliases).copied();
        let taken = self.protocol_names().into_iter().chain(aliases).chain([RULES]);
        check_name("protocol", entry.name, taken)?;
        for (place, (key, default)) in entry.constants.iter().enumerate() {
            check_name("constant", key, entry.constants[..place].iter().map(|(key, _)| *key))?;
            if !default.is_finite() {
                refuse!("{key} cannot be {default} by default; give a finite number");
            }
        }
        self.protocols.push(entry);
        Ok(())
    }

    /// Refuses a name that is taken, in any spelling that a request may use.
    pub fn add_strategy(&mut self, entry: impl Into<StrategyEntry>) -> Result<()> {
        let entry = entry.into();
        // A program may have used this name before it was built in, and keeps it.
        self.strategies
            .retain(|it| !it.is_optimal() || choose("", entry.name, &[(OPTIMAL, ())]).is_err());
        check_name("strategy", entry.name, self.strategy_names().into_iter().chain([STUBBORN]))?;
        self.strategies.push(entry);
        Ok(())
    }

    /// Lets a request's `rules` name these rules, in place of any file of that name.
    #[doc(hidden)]
    pub fn add_rules(&mut self, name: &str, rules: RuleSet) {
        self.rules.insert(name.into(), rules);
    }

    pub(crate) fn rules(&self, name: &str, files: &mut RulesFiles) -> Result<RuleSet> {
        // Among those that have been read, so that a sweep stores their text too.
        files.read.extend(self.rules.get(name).map(|rules| (name.into(), rules.clone())));
        files.get(name)
    }

    /// What a request's `protocol` may be.
    pub fn protocol_names(&self) -> Vec<&'static str> {
        self.protocols.iter().map(|entry| entry.name).collect()
    }

    /// What a request's `strategy` may be, `none` included.
    pub fn strategy_names(&self) -> Vec<&'static str> {
        self.strategies.iter().map(|entry| entry.name).chain([NONE]).collect()
    }

    pub(crate) fn protocol(&self, word: &str) -> Result<&ProtocolEntry> {
        let entries = || self.protocols.iter();
        let aliases = entries().flat_map(|it| it.aliases.iter().map(move |alias| (*alias, it)));
        let names = Vec::from_iter(entries().map(|it| (it.name, it)));
        choose_with_aliases("protocol", word, &names, &Vec::from_iter(aliases))
    }

    /// A name in the registry, or else a tactic file.
    pub(crate) fn strategy(
        &self,
        word: &str,
        files: &mut RulesFiles,
    ) -> Result<Option<StrategyEntry>> {
        let names = self.strategies.iter().map(|it| (it.name, Some(it))).chain([(NONE, None)]);
        match choose("strategy", word, &Vec::from_iter(names)) {
            Ok(entry) => Ok(entry.cloned()),
            Err(_) if tactic_file::is_file_name(word) => {
                Ok(Some(StrategyEntry::from_file(files.tactic(word)?)))
            }
            Err(_) if files.folder.join(word).is_file() => {
                refuse!(
                    "`{}` is not named as a tactic file; let its name end in .tactic",
                    shortened(word)
                )
            }
            Err(cause) => Err(cause),
        }
    }

    /// Whether a request's strategy is the built-in `optimal`.
    pub(crate) fn is_optimal(&self, word: Option<&str>) -> bool {
        let names = Vec::from_iter(self.strategies.iter().map(|it| (it.name, it.is_optimal())));
        word.is_some_and(|word| choose("strategy", word, &names).unwrap_or(false))
    }

    /// The protocols that pass a test at an ordinary size, for a refusal to suggest.
    pub(crate) fn protocols_that(&self, test: impl Fn(&Model) -> bool) -> Vec<&'static str> {
        let passes = |entry: &&ProtocolEntry| {
            entry.model(1000, Profile::Practical, &[]).is_ok_and(|model| test(&model))
        };
        self.protocols.iter().filter(passes).map(|entry| entry.name).collect()
    }
}

fn check_name<'a>(what: &str, name: &str, taken: impl Iterator<Item = &'a str>) -> Result<()> {
    // Spaces part the words of a seed's label, and a longer word is cut before it is looked up.
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    if !name.starts_with(char::is_alphanumeric) || !name.chars().all(is_plain) || name.len() > 80 {
        refuse!(
            "a {what} cannot be named `{}`; start with a letter or a digit, and use up to 80 of those and - _ .",
            shortened(name)
        );
    }
    match choose(what, name, &Vec::from_iter(taken.map(|it| (it, it)))) {
        Ok(known) => refuse!("the name `{known}` is taken; give the {what} `{name}` another"),
        Err(_) => Ok(()),
    }
}
