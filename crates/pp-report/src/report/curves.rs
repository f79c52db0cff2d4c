//! Groups samples into curves, and reads exponents and thresholds off them.

use std::collections::HashMap;

use serde_json::Value;

use crate::plot::Point;
use crate::sample::Statistics;
use crate::stats::{Estimate, slope};
use pp_core::adversary::class::Power;
use pp_lab::{Outcome, Sample, TrialResult, human};

/// What tells one sample from another: pairs of a name and words for its value.
pub type Traits = Vec<(&'static str, String)>;

/// Samples that differ in one quantity.
pub struct Curve<'a> {
    pub traits: Traits,
    pub samples: Vec<&'a Sample>,
}

/// The word for a sample's kind of engine.
pub fn exactness(is_exact: bool) -> &'static str {
    if is_exact { "exact" } else { "modelled" }
}

/// The key of a constant as the user may spell it, in the spelling of records.
pub fn plain_key(key: &str) -> String {
    key.trim().to_lowercase().replace('-', "_")
}

/// Each `KEY=VALUE` of a sample's `set`, with its plain key.
pub fn changes(sample: &Sample) -> impl Iterator<Item = (String, &str)> {
    let changes = sample.entry.typed.get("set").into_iter().flat_map(|set| set.split(", "));
    changes.map(|change| (plain_key(change.split('=').next().unwrap_or(change)), change))
}

/// What the entry of a user's protocol or strategy records, by its key.
pub fn recorded(sample: &Sample) -> impl Iterator<Item = (&str, &Value)> {
    sample.setting().details.iter().filter_map(|(name, value)| {
        Some((name.strip_prefix("protocol_").or(name.strip_prefix("strategy_"))?, value))
    })
}

/// Its setting in words, with the keys of the spec that those leave out.
pub fn described(sample: &Sample) -> String {
    let mut setting = sample.setting().describe();
    for (key, text) in
        sample.entry.typed.iter().filter(|(key, _)| !["d", "f", "until"].contains(&key.as_str()))
    {
        setting += &format!(", {key}: {text}");
    }
    setting
}

pub fn traits(sample: &Sample) -> Traits {
    traits_without(sample, "")
}

/// Its traits, but for the constant with this plain key.
pub fn traits_without(sample: &Sample, constant: &str) -> Traits {
    let setting = sample.setting();
    let typed = |key: &str| sample.entry.typed.get(key).map(|text| format!("{key} = {text}"));
    // Without faults a setting belongs on the curve of the default strategy.
    let strategy = match setting.strategy.as_str() {
        "none" if setting.rules.is_some() => "stubborn",
        "none" => "minority",
        named => named,
    };
    let tactic = setting.details.get("tactic_digest");
    // It plays differently against each criterion.
    let optimal = setting.details.get("criterion").filter(|_| strategy == "optimal");
    let default_class = match tactic {
        Some(_) => Some(Power::WeakStatic),
        None if optimal.is_some() => Some(Power::FullStatic),
        None => pp_adversary::Attack::named(strategy).map(|attack| attack.needs()),
    };
    let class = setting.adversary.filter(|it| Some(*it) != default_class);
    // What a user's entry records tells its versions apart. `set` already shows what it changes.
    let is_set = |key: &str| changes(sample).any(|(own, _)| own == plain_key(key));
    let recorded = recorded(sample).filter(|(key, _)| !is_set(key) && plain_key(key) != constant);
    let recorded = recorded.map(|(key, value)| format!("{key}={value}"));
    let recorded = Some(Vec::from_iter(recorded).join(", ")).filter(|it| !it.is_empty());
    let set = changes(sample).filter(|(key, _)| key != constant).map(|(_, change)| change);
    let set = Some(Vec::from_iter(set).join(", ")).filter(|it| !it.is_empty());
    let words = [
        ("protocol", Some(setting.rules.clone().unwrap_or(setting.protocol.clone()))),
        ("digest", setting.details.get("rules_digest").or(tactic).map(ToString::to_string)),
        ("profile", setting.has_constants().then(|| setting.profile.name().into())),
        ("set", set),
        ("recorded", recorded),
        ("n", Some(format!("n = {}", human::compact(setting.n)))),
        ("f", typed("f")),
        ("d", typed("d")),
        ("init", typed("init")),
        ("strategy", typed("faulty-state").or(Some(strategy.into()))),
        ("criterion", optimal.and_then(Value::as_str).map(|it| format!("criterion = {it}"))),
        ("adversary", class.map(|it| it.name().into())),
        (
            "majority",
            setting.majority.filter(|it| *it == pp_core::Opinion::B).map(|_| "majority B".into()),
        ),
        ("max-time", typed("max-time")),
        ("until", setting.until().map(|condition| format!("until {condition}"))),
        ("engine", Some(exactness(sample.is_exact()).into())),
    ];
    words.into_iter().filter_map(|(name, words)| Some((name, words?))).collect()
}

/// The samples in groups that agree in every trait but the `free` ones, in order of appearance.
pub fn curves<'a>(samples: impl IntoIterator<Item = &'a Sample>, free: &[&str]) -> Vec<Curve<'a>> {
    curves_by(samples, |sample| {
        traits(sample).into_iter().filter(|(name, _)| !free.contains(name)).collect()
    })
}

/// The samples in groups that agree in `traits`, in order of appearance.
pub fn curves_by<'a>(
    samples: impl IntoIterator<Item = &'a Sample>,
    traits: impl Fn(&Sample) -> Traits,
) -> Vec<Curve<'a>> {
    let (mut curves, mut places) = (Vec::<Curve>::new(), HashMap::new());
    for sample in samples {
        let traits = traits(sample);
        let place = *places.entry(traits.clone()).or_insert(curves.len());
        if place == curves.len() {
            curves.push(Curve { traits, samples: Vec::new() });
        }
        curves[place].samples.push(sample);
    }
    curves
}

impl Curve<'_> {
    pub fn is_exact(&self) -> bool {
        self.samples[0].is_exact()
    }

    /// Its traits in words, but for those that are `known`.
    pub fn label(&self, known: &Traits) -> String {
        let has_faults = self.samples.iter().any(|sample| sample.setting().f > 0);
        let is_told = |pair: &&(&str, String)| {
            !known.contains(pair)
                && pair.0 != "digest"
                && (!["strategy", "criterion"].contains(&pair.0) || has_faults)
        };
        self.traits
            .iter()
            .filter(is_told)
            .map(|(_, words)| words.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn trials(&self) -> u64 {
        self.samples.iter().map(|sample| sample.trials()).sum()
    }

    /// Parallel time against n.
    pub fn times(&self) -> Vec<Point> {
        self.times_against(nodes)
    }

    /// Parallel time against the quantity `x`.
    pub fn times_against(&self, x: impl Fn(&Sample) -> f64) -> Vec<Point> {
        let point = |sample: &&Sample| Point {
            failed: Some(match sample.setting().until() {
                Some(_) => sample.trials() - sample.with(Outcome::Reached),
                None => sample.count(|result| !result.outcome.is_success()),
            }),
            ..Point::measured(x(sample), sample.time(), sample.trials())
        };
        self.samples.iter().map(point).collect()
    }

    /// Settled time against n. A cut trial fails if its outputs changed in its last tenth.
    pub fn settled_times(&self) -> Vec<Point> {
        let point = |sample: &&Sample| {
            let is_unsettled = |it: &TrialResult| {
                it.was_stopped(sample.setting()) && it.settled_time > Some(0.9 * it.parallel_time)
            };
            Some(Point {
                failed: Some(sample.count(is_unsettled)),
                ..Point::measured(nodes(sample), sample.settled_time()?, sample.trials())
            })
        };
        self.samples.iter().filter_map(point).collect()
    }

    /// k in median time ∝ (ln n)ᵏ, from the sizes at which no trial was cut.
    pub fn exponent(&self) -> Option<Estimate> {
        self.exponent_of(f64::ln)
    }

    /// The same for a power of any function of n.
    pub fn exponent_of(&self, base: fn(f64) -> f64) -> Option<Estimate> {
        let whole = self.samples.iter().filter(|sample| sample.with(Outcome::Unfinished) == 0);
        let point =
            |sample: &&Sample| (base(sample.setting().n as f64).ln(), sample.time().value.ln());
        slope(&whole.map(point).collect::<Vec<_>>())
    }

    /// `share` against the quantity `x`.
    pub fn shares(&self, x: impl Fn(&Sample) -> f64, share: fn(&Sample) -> Estimate) -> Vec<Point> {
        let mut points: Vec<_> =
            self.samples.iter().map(|it| Point::measured(x(it), share(it), it.trials())).collect();
        points.sort_by(|p, q| p.x.total_cmp(&q.x));
        points
    }
}

pub fn nodes(sample: &Sample) -> f64 {
    sample.setting().n as f64
}

pub fn lead(sample: &Sample) -> f64 {
    sample.setting().d.map_or(f64::NAN, |d| d as f64)
}

pub fn faults(sample: &Sample) -> f64 {
    sample.setting().f as f64
}

/// Where rising `points` pass `target` for good, by interpolation; `None` if they do not pass it.
///
/// The interval reaches to the nearest points that are surely below and surely above, or else to
/// the ends of the grid.
pub fn crossing(points: &[Point], target: f64) -> Option<Estimate> {
    let last_below = points.iter().rposition(|point| point.y.value < target)?;
    let (below, above) = points.split_at(last_below + 1);
    let (p, q) = (below.last()?, above.first()?);
    Some(Estimate {
        value: p.x + (q.x - p.x) * (target - p.y.value) / (q.y.value - p.y.value),
        low: below.iter().rfind(|point| point.y.high < target).unwrap_or(&points[0]).x,
        high: above.iter().find(|point| point.y.low > target).or(above.last())?.x,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::wilson;

    #[test]
    fn a_crossing_lies_between_the_points_that_are_sure() {
        let points = |hits: &[u64]| -> Vec<_> {
            (1..)
                .zip(hits)
                .map(|(x, hits)| Point::measured(f64::from(x), wilson(*hits, 20), 20))
                .collect()
        };
        assert_eq!(
            crossing(&points(&[0, 1, 8, 12, 20, 20]), 0.5),
            Some(Estimate { value: 3.5, low: 2.0, high: 5.0 })
        );
        assert_eq!(crossing(&points(&[0, 3]), 0.5), None);
        assert_eq!(crossing(&points(&[15, 20]), 0.5), None);
    }
}
