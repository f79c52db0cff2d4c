//! A setting as a record states it.

use pp_core::Opinion;
use pp_core::adversary::class::Power;
use pp_core::constants::Profile;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::canonical::{self, hexadecimal};
use crate::output::{Fields, fields};
use crate::{human, names};

/// The version of the record's format.
pub const SCHEMA: u32 = 1;
/// The detail that has the condition of `--until`.
pub const UNTIL: &str = "until";
/// The detail that has the output that a predicate calls for.
pub const RIGHT_OUTPUT: &str = "right_output";
/// The detail that says what counts as a success, where that bears on the results.
pub const CRITERION: &str = "criterion";
/// The detail that identifies a tactic file.
pub const TACTIC_DIGEST: &str = "tactic_digest";

/// What all trials of one setting share. `docs/usage.md` defines each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setting {
    /// The version of the record's format.
    pub schema: u32,
    /// The number of its [`Stream`](crate::Stream), which a later release may have written.
    pub stream: u32,
    /// The protocol's name in the registry, or `rules`.
    pub protocol: String,
    /// The rules file, as the user named it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rules: Option<String>,
    /// The nodes, the faulty ones included.
    pub n: u64,
    /// The nodes with input A, if the protocol has outputs.
    pub a: Option<u64>,
    /// The nodes with input B.
    pub b: Option<u64>,
    /// The majority's lead.
    pub d: Option<u64>,
    /// The nodes that the adversary may corrupt.
    pub f: u64,
    /// The input that has the majority.
    #[serde(default, with = "names")]
    pub majority: Option<Opinion>,
    /// The adversary's class.
    #[serde(with = "names")]
    pub adversary: Option<Power>,
    /// The strategy's name in the registry, a tactic file as the user named it, `stubborn` or `none`.
    pub strategy: String,
    /// The set of constants.
    #[serde(with = "names")]
    pub profile: Profile,
    /// The parallel time at which a trial is cut.
    pub max_time: Option<f64>,
    /// With a trial's number, it fixes the trial.
    pub seed: u64,
    /// The resolved constants, or what identifies the rules and their start.
    pub details: Fields,
}

impl Setting {
    /// The setting as the first part of a flat record.
    pub fn fields(&self) -> Fields {
        let mut flat = fields(self);
        flat.shift_remove("details");
        flat.extend(self.details.clone());
        flat
    }

    /// Equal for two settings exactly if a seed and a stream give them the same records. Stored
    /// sweeps hold it, so it must never change.
    pub(crate) fn id(&self, family: &str) -> String {
        let mut identity = self.fields();
        identity.retain(|key, _| !["schema", "stream", "seed", "rules"].contains(&key.as_str()));
        if self.tactic_file().is_some() {
            // Its digest stands for it, so that the file may move.
            identity.shift_remove("strategy");
        }
        let text = format!("{family} {}", canonical::text(&Value::Object(identity)));
        hexadecimal(xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
    }

    /// The strategy, if it is a tactic file.
    pub fn tactic_file(&self) -> Option<&str> {
        self.details.contains_key(TACTIC_DIGEST).then_some(&self.strategy)
    }

    /// The rules file or the tactic file that it was made from.
    #[doc(hidden)]
    pub fn file(&self) -> Option<&str> {
        self.rules.as_deref().or(self.tactic_file())
    }

    /// A number among the details, or NaN.
    pub fn constant(&self, name: &str) -> f64 {
        self.details.get(name).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }

    #[doc(hidden)]
    pub fn has_constants(&self) -> bool {
        self.details.contains_key("phase_length")
    }

    /// The condition that ends a trial.
    pub fn until(&self) -> Option<&str> {
        self.details.get(UNTIL)?.as_str()
    }

    #[doc(hidden)]
    pub fn has_predicate(&self) -> bool {
        self.details.contains_key(RIGHT_OUTPUT)
    }

    /// What the predicate calls for, or else the majority.
    pub fn right_output(&self) -> Option<Opinion> {
        let named = self.details.get(RIGHT_OUTPUT).and_then(|it| names::deserialize(it).ok());
        named.unwrap_or(self.majority)
    }

    /// Whether one output is right and the other wrong, which a tie or a lack of outputs prevents.
    #[doc(hidden)]
    pub fn has_right_output(&self) -> bool {
        self.has_predicate() || self.d.is_some_and(|d| d > 0)
    }

    /// Whether the nodes never settle, so that a trial is judged by their states at its limit.
    /// One that waits for a condition is unfinished there.
    #[doc(hidden)]
    pub fn is_judged_at_limit(&self) -> bool {
        !self.has_constants() && self.f > 0 && self.until().is_none()
    }

    /// One line for people.
    pub fn describe(&self) -> String {
        self.describe_with(&format!("f = {}", human::count(self.f)))
    }

    /// The same, with other words in place of the number of faults.
    pub(crate) fn describe_with(&self, faults: &str) -> String {
        let mut text = crate::text::printable(self.rules.as_ref().unwrap_or(&self.protocol));
        if self.has_constants() {
            text += &format!(" ({})", self.profile.name());
        }
        text += &format!(", n = {}", human::count(self.n));
        if let Some(d) = self.d {
            text += &format!(", d = {}", human::count(d));
        }
        text += &format!(", {faults}");
        let strategy = crate::text::printable(&self.strategy);
        match (self.f, self.adversary) {
            (0, _) => {}
            (_, None) => text += &format!(", {strategy}"),
            (_, Some(class)) => text += &format!(", {strategy} ({class})"),
        }
        if let Some(right) = self.right_output().filter(|_| self.has_predicate()) {
            text += &format!(", right output {right}");
        }
        if let Some(condition) = self.until() {
            text += &format!(", until {}", crate::text::printable(condition));
        }
        text
    }
}
