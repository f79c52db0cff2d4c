//! What can be checked in a journal line of format 1, which has no checksum.
//!
//! That format is closed, so these rules describe what its writer did, and never change.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::manifest::Entry;
use crate::record::{Outcome, Plurality, TrialResult};
use crate::setting::Setting;

const FIELDS: [&str; 22] = [
    "trial",
    "engine",
    "threads",
    "exact",
    "outcome",
    "decided_a",
    "decided_b",
    "undecided",
    "corrupted",
    "plurality",
    "holding_a",
    "holding_b",
    "clock_spread",
    "branch_poll",
    "branch_agreement",
    "branch_fallback",
    "counts",
    "interactions",
    "parallel_time",
    "digest",
    "timed_out",
    "wall_seconds",
];

/// A damaged name would read as a field that is left out, and so as 0 or as null.
pub fn has_known_names(json: &[u8]) -> bool {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Names<'a> {
        #[serde(rename = "id")]
        _id: IgnoredAny,
        #[serde(borrow)]
        result: BTreeMap<&'a str, IgnoredAny>,
    }
    serde_json::from_slice(json)
        .is_ok_and(|Names { result, .. }| result.keys().all(|name| FIELDS.contains(name)))
}

/// Why no trial of `entry` can have given `result`, if none can.
pub fn contradiction(entry: &Entry, result: &TrialResult) -> Option<&'static str> {
    let TrialResult { decided_a, decided_b, undecided, corrupted, .. } = *result;
    let (setting, sum) =
        (&entry.setting, |nodes: &[u64]| nodes.iter().map(|it| u128::from(*it)).sum::<u128>());
    let honest = sum(&[decided_a, decided_b, undecided]);
    let branches = [result.branch_poll, result.branch_agreement, result.branch_fallback];
    let by_state = result.counts.as_ref().map_or(Some(honest), |counts| {
        counts.values().map(|nodes| nodes.as_u64().map(u128::from)).sum()
    });
    let is_hash =
        |digits: &str| digits.len() == 16 && digits.bytes().all(|it| it.is_ascii_hexdigit());
    let checks = [
        (honest + u128::from(corrupted) == setting.n.into(), "its nodes do not add up to n"),
        (corrupted <= setting.f, "it has more than f faulty nodes"),
        (
            sum(&[result.holding_a, result.holding_b]) <= honest,
            "it has more holders than honest nodes",
        ),
        (
            sum(&branches.map(Option::unwrap_or_default)) <= honest,
            "it has more answers than honest nodes",
        ),
        (by_state == Some(honest), "its states' counts do not add up to the honest nodes"),
        (
            result.plurality == Plurality::of(decided_a, decided_b),
            "its plurality contradicts its counts",
        ),
        (outcome_fits(setting, result), "its outcome contradicts its counts or its limits"),
        (
            result.parallel_time == result.interactions as f64 / setting.n as f64,
            "its parallel time is not its exchanges over n",
        ),
        (
            result.engine.family() == entry.family && result.exact == entry.family.is_exact(),
            "its engine is not its setting's",
        ),
        (result.digest.strip_prefix('x').is_some_and(is_hash), "its digest is no hash"),
    ];
    checks.into_iter().find(|(holds, _)| !holds).map(|(_, fault)| fault)
}

fn outcome_fits(setting: &Setting, result: &TrialResult) -> bool {
    let (a, b) = (result.decided_a, result.decided_b);
    let finished = match setting.d {
        None => Outcome::Silent,
        Some(_) if a > 0 && b > 0 => Outcome::Split,
        Some(_) if result.undecided > 0 || a.max(b) == 0 => Outcome::Undecided,
        Some(_) if !setting.has_right_output() => Outcome::TieBroken,
        Some(_) if result.wins_plurality(setting) => Outcome::Correct,
        Some(_) => Outcome::Wrong,
    };
    match result.outcome {
        Outcome::Unfinished => result.timed_out || setting.max_time.is_some(),
        Outcome::Reached => setting.until().is_some() && !result.timed_out,
        outcome => outcome == finished && !result.timed_out,
    }
}
