//! The label from which a setting's trials get their keys.

use crate::names::NONE;
use crate::population::Population;
use crate::protocols::{Model, RulesStart, rules_digest};
use crate::stream::Stream;

/// All that a trial's random streams depend on, besides the seed and the trial's number.
///
/// Constants, limits and the majority's name are left out, so that runs which differ only in
/// those can be compared trial by trial. Every character is part of what a seed gives.
pub fn seed_label(
    stream: Stream,
    model: &Model,
    population: &Population,
    strategy: &str,
) -> String {
    let Population { n, f, .. } = *population;
    let Some(RulesStart { rules, honest, faulty }) = model.rules.as_deref() else {
        let strategy = if f > 0 { strategy } else { NONE };
        return format!("{} {n} {} {f} {strategy}", model.name, population.lead());
    };
    let groups: Vec<_> =
        honest.iter().map(|(state, nodes)| format!("({state}, {nodes})")).collect();
    let faulty = faulty.map_or("None".into(), |state| format!("Some({state})"));
    let label = format!("rules [{}] {f} {faulty}", groups.join(", "));
    if stream.parts_rules_files() { format!("{label} {}", rules_digest(rules)) } else { label }
}
