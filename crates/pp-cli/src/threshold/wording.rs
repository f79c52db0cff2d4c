//! A threshold search in words: its cost, its progress and its result.

use super::Threshold;
use super::search::{FIRST_LOOK, Found, Probes, Search, Side, Vary};
use crate::human::{self, row};
use crate::record::Setting;

fn side(side: Side) -> &'static str {
    match side {
        Side::Below => "below",
        Side::Unclear => "too close to tell",
        Side::Above => "above",
    }
}

/// `seconds` are the least and the most that are expected, if that is known.
pub fn cost(threshold: &Threshold, seconds: Option<[f64; 2]>) -> String {
    let time = match seconds.map(|ends| ends.map(human::duration)) {
        Some([least, most]) => format!("estimated at {least} to {most}"),
        None => "for an unknown time".into(),
    };
    let Threshold { search, plan, options, .. } = threshold;
    format!(
        "seed {}: about {} values of {}, with {} to {} trials each, {time} on {}",
        plan.setting.seed,
        search.depth(),
        search.vary.name(),
        FIRST_LOOK.min(search.most_trials),
        human::count(search.most_trials),
        human::several(options.machine.threads as u64, "thread"),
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

/// The probes, and what they show. Without `found`, of a search that was stopped.
pub fn table(threshold: &Threshold, found: Option<Found>, probes: &Probes) -> String {
    let Threshold { search, plan, .. } = threshold;
    let mut rows = vec![row![search.vary.name(), "successes", "trials", "against the target"]];
    for (value, probe) in probes {
        rows.push(row![human::count(*value), probe.successes, probe.trials, side(probe.side)]);
    }
    let setting = Setting { d: threshold.fixed_lead(), ..plan.setting.clone() };
    let described = match (search.vary, setting.d, &threshold.request.d) {
        (Vary::Lead, ..) => setting.describe(),
        (_, None, Some(formula)) => {
            setting.describe_with(&format!("d = {}", crate::text::shortened(formula)))
        }
        _ => setting.describe_with("f varies"),
    };
    let engine = match plan.choice.name() {
        "phases" => "phases (a model, not exact)".into(),
        exact => format!("{exact} (exact)"),
    };
    let mut text = format!(
        "{described}\nengine {engine}, seed {}\n\n{}\n{}\n",
        setting.seed,
        human::table(&rows, 0),
        found.map_or_else(|| bracket(search, probes), |found| conclusion(search, found)),
    );
    match (search.vary, found.and_then(|found| found.estimate)) {
        (Vary::Lead, Some(d)) if setting.f > 0 => {
            let ratio = human::number(d as f64 / setting.f as f64);
            text += &format!("That is {ratio} f. The lower bound is 2 f.\n");
        }
        (Vary::Faults, Some(f)) if f == search.most => {
            text += "That is the largest f that this setting can have.\n"
        }
        (Vary::Faults, Some(f)) if f > 0 => {
            text += &format!("That is n/{}.\n", human::number(setting.n as f64 / f as f64));
        }
        _ => {}
    }
    text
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
