//! A threshold search in words: its cost, its progress and its result.

use super::search::{FIRST_LOOK, Found, Probes, Search, Side, Vary};
use crate::human;

pub fn side(side: Side) -> &'static str {
    match side {
        Side::Below => "below",
        Side::Unclear => "too close to tell",
        Side::Above => "above",
    }
}

/// `seconds` are the least and the most that are expected, if that is known.
pub fn cost(search: &Search, seed: u64, threads: usize, seconds: Option<[f64; 2]>) -> String {
    let range = |[least, most]: [String; 2]| {
        if least == most { most } else { format!("{least} to {most}") }
    };
    let time = match seconds {
        Some(ends) => format!("estimated at {}", range(ends.map(human::duration))),
        None => "for an unknown time".into(),
    };

    format!(
        "seed {seed}: about {} values of {}, with {} trials each, {time} on {}",
        search.depth(),
        search.vary.name(),
        range([FIRST_LOOK.min(search.most_trials), search.most_trials].map(human::count)),
        human::several(threads as u64, "thread"),
    )
}

/// For when the probe at `value` is done.
pub fn progress(search: &Search, value: u64, probes: &Probes) -> String {
    let (probe, done) = (probes[&value], probes.len() as u64);
    let [low, high] = search.bracket(probes).map(human::count);
    format!(
        "[{done} of about {}] {} = {}: {} of {} succeed, {}; so far {low} to {high}",
        search.depth().max(done),
        search.vary.name(),
        human::count(value),
        probe.successes,
        probe.trials,
        side(probe.side),
    )
}

/// For a search that was stopped.
pub fn bracket(search: &Search, probes: &Probes) -> String {
    let [low, high] = search.bracket(probes).map(human::count);
    let is_sure = probes.values().any(|probe| probe.side == Side::Above);
    format!(
        "The search stopped after {}. So far the threshold{} lies from {} = {low} to {high}.",
        human::several(probes.len() as u64, "probe"),
        if is_sure { "" } else { ", if there is one," },
        search.vary.name(),
    )
}

pub fn conclusion(search: &Search, found: Found) -> String {
    let Some(estimate) = found.estimate else {
        let easiest = if search.vary == Vary::Lead { "d = n" } else { "f = 0" };
        return format!(
            "No threshold: even {easiest} fails to succeed with probability {}.",
            search.target
        );
    };
    let [low, high] = [found.low, found.high].map(|end| end.map_or("unknown".into(), human::count));
    format!(
        "The threshold for probability {} is {} = {} (95% interval: {low} to {high}{}).",
        search.target,
        search.vary.name(),
        human::count(estimate),
        if found.low.and(found.high).is_none() { ", so raise --trials" } else { "" },
    )
}
