//! The protocol of a setting, with its constants.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pp_adversary::Target;
use pp_core::Protocol;
use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};
use pp_core::rules::RuleSet;
use serde_json::json;

use super::expression::evaluate;
use crate::failure::{Failure, Result, refuse};
use crate::output::{Fields, fields};
use crate::text;

const LARGEST_RULES_MB: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Acpd,
    Scfd,
    Combined,
    ThreeState,
    FourState,
}

impl Builtin {
    pub const ALL: [(&str, Self); 5] = [
        ("acpd", Self::Acpd),
        ("scfd", Self::Scfd),
        ("combined", Self::Combined),
        ("three-state", Self::ThreeState),
        ("four-state", Self::FourState),
    ];

    /// The paper's own names, and numerals.
    const ALIASES: [(&str, Self); 5] = [
        ("Asymmetric-C-Partial-D", Self::Acpd),
        ("Symmetric-C-Full-D", Self::Scfd),
        ("Combined-C-D", Self::Combined),
        ("3-state", Self::ThreeState),
        ("4-state", Self::FourState),
    ];

    pub fn named(word: &str) -> Result<Self> {
        text::choose_with_aliases("protocol", word, &Self::ALL, &Self::ALIASES)
    }

    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, kind)| *kind == self).map_or("", |(name, _)| name)
    }
}

#[derive(Clone, Debug)]
pub enum Model {
    Acpd(Constants),
    Scfd(Constants),
    Combined(Box<CombinedConstants>),
    ThreeState,
    FourState,
    Rules { rules: RuleSet, honest: Vec<(u16, u64)>, faulty: Option<u16> },
}

impl Model {
    pub fn builtin(kind: Builtin, n: u64, profile: Profile, changes: &Overrides) -> Result<Self> {
        match kind {
            Builtin::Acpd => Constants::acpd(n, profile, changes).map(Self::Acpd),
            Builtin::Scfd => Constants::scfd(n, profile, changes).map(Self::Scfd),
            Builtin::Combined => {
                CombinedConstants::new(n, profile, changes).map(Box::new).map(Self::Combined)
            }
            Builtin::ThreeState => Ok(Self::ThreeState),
            Builtin::FourState => Ok(Self::FourState),
        }
        .map_err(Failure::input)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Acpd(_) => "acpd",
            Self::Scfd(_) => "scfd",
            Self::Combined(_) => "combined",
            Self::ThreeState => "three-state",
            Self::FourState => "four-state",
            Self::Rules { .. } => "rules",
        }
    }

    /// For the paper's protocols: the constants (of combined, acpd's), and the run's phases.
    pub fn clock(&self) -> Option<(&Constants, u64)> {
        match self {
            Self::Acpd(constants) | Self::Scfd(constants) => {
                Some((constants, constants.max_phases))
            }
            Self::Combined(constants) => Some((&constants.acpd, constants.max_phases)),
            _ => None,
        }
    }

    pub fn target(&self) -> Target {
        match self {
            Self::Acpd(constants) => Target::Acpd(constants.phase_length),
            Self::Scfd(constants) => Target::Scfd(constants.phase_length),
            Self::Combined(constants) => Target::Combined(constants.acpd.phase_length),
            _ => Target::Baseline,
        }
    }

    pub fn state_bits(&self) -> u32 {
        match self {
            Self::Acpd(constants) | Self::Scfd(constants) => constants.state_bits(),
            Self::Combined(constants) => constants.state_bits(),
            Self::ThreeState | Self::FourState => 2,
            Self::Rules { rules, .. } => rules.state_bits(),
        }
    }

    /// What a record says of the protocol besides its name.
    pub fn details(&self) -> Fields {
        let mut details = self.clock().map_or_else(Fields::new, |(constants, max_phases)| {
            let mut shared = fields(json!({
                "c": constants.c,
                "phase_rule": constants.phase_rule.to_string(),
                "phase_length": constants.phase_length,
                "max_phases": max_phases,
            }));
            shared.extend(of_one_part(constants));
            shared
        });
        details.extend(match self {
            Self::Scfd(constants) => fields(json!({ "resolve_first": constants.resolve_first })),
            Self::Combined(constants) => of_combined(constants),
            Self::Rules { rules, honest, faulty } => {
                let name = |state: u16| &rules.names()[usize::from(state)];
                let init = honest.iter().map(|(state, nodes)| format!("{}={nodes}", name(*state)));
                let mut own = fields(json!({
                    "rules_digest": rules_digest(rules),
                    "init": init.collect::<Vec<_>>().join(","),
                    "faulty_state": faulty.map(name),
                }));
                own.extend(
                    rules.predicate().map(|it| ("predicate".into(), it.text.clone().into())),
                );
                own
            }
            _ => Fields::new(),
        });
        details
    }
}

/// Equal for two files with the same rules, however they are spaced and commented.
pub fn rules_digest(rules: &RuleSet) -> String {
    crate::record::hexadecimal(xxhash_rust::xxh3::xxh3_64(rules.to_string().as_bytes()))
}

fn of_one_part(constants: &Constants) -> Fields {
    let Constants { gamma, cycles, c_psi, c_sigma1, c_sigma2, psi, sigma1, sigma2, .. } = constants;
    fields(json!({
        "gamma": gamma, "cycles": cycles,
        "c_psi": c_psi, "c_sigma1": c_sigma1, "c_sigma2": c_sigma2,
        "psi": psi, "sigma1": sigma1, "sigma2": sigma2,
    }))
}

fn of_combined(constants: &CombinedConstants) -> Fields {
    let mut own = fields(json!({
        "z0": constants.z0.to_string(), "z0_threshold": constants.z0_threshold,
        "poll_samples": constants.poll_samples, "poll_phases": constants.poll_phases,
        "coin": constants.coin.to_string(), "c_bias": constants.c_bias,
        "coin_bits": constants.coin_bits,
    }));
    let scfd = of_one_part(&constants.scfd).into_iter();
    own.extend(scfd.map(|(key, value)| (format!("scfd_{key}"), value)));
    own
}

/// Reads the values of `--set`.
pub fn overrides(changes: &[String], n: u64) -> Result<Overrides> {
    let mut overrides = Overrides::default();
    for change in changes {
        let Some((key, value)) = change.split_once('=') else {
            refuse!(
                "--set `{}` has no value; write KEY=VALUE, as gamma=8",
                text::shortened(change)
            );
        };
        // What is no number is a word, or an error that the key's own check will name.
        let number = evaluate(key, value, &[("n", n)]).map(|number| number.real().to_string());
        let (key, value) = (text::shortened(key), number.unwrap_or(text::shortened(value)));
        overrides.set(&key, &value).map_err(Failure::input)?;
    }
    Ok(overrides)
}

/// The rules files that have been read, by the name that the user gave.
#[derive(Default)]
pub struct RulesFiles {
    /// What relative names start from.
    pub folder: PathBuf,
    pub read: BTreeMap<String, RuleSet>,
}

impl RulesFiles {
    pub fn get(&mut self, name: &str) -> Result<RuleSet> {
        if !self.read.contains_key(name) {
            let text = text::read(&self.folder.join(name), LARGEST_RULES_MB)?;
            let rules = RuleSet::parse(&text).map_err(|cause| Failure::input(cause).at(name))?;
            self.read.insert(name.into(), rules);
        }
        Ok(self.read[name].clone())
    }
}
