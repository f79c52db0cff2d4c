//! The two places where engines are compared: the choice of `auto`, and a refusal's advice.

use super::array::SERIAL;
use super::entry::{Cost, MOST_SECONDS};
use super::leaps;
use super::registry::Engine;
use crate::scenario::Scenario;

fn cost_on(engine: Engine, scenario: &Scenario) -> Option<Cost> {
    let entry = engine.entry();
    entry.supports(&scenario.model).then(|| entry.cost(scenario).ok())?
}

/// It depends on the setting alone, so that a seed gives the same trials on every machine. What
/// each stream picks must never change.
pub fn choose(scenario: &Scenario) -> Engine {
    // Forgeries cost `serial` about 0.7 as much, which its own estimate leaves out.
    let leaping_pays = leaps::nanoseconds(scenario)
        .is_some_and(|[leaping, forging]| leaping + 0.3 * forging < SERIAL.nanoseconds(scenario));
    let counting_pays = |cost: Cost| {
        scenario.stream.adapts_counts()
            || cost.seconds < SERIAL.cost_for(scenario, cost.parallel_time).seconds
            || scenario.population.n > u32::MAX.into()
    };
    if scenario.is_optimal() {
        Engine::Counts
    } else if scenario.stream.may_leap()
        && leaping_pays
        && cost_on(Engine::Leaps, scenario).is_some()
    {
        Engine::Leaps
    } else if cost_on(Engine::Counts, scenario).is_some_and(counting_pays) {
        Engine::Counts
    } else {
        Engine::Serial
    }
}

/// What to do with a scenario that is too large for `engine`.
pub fn advice(engine: Engine, scenario: &Scenario, has_spare_memory: bool) -> &'static str {
    let could_leap = cost_on(Engine::Leaps, scenario).is_some_and(|it| it.seconds < MOST_SECONDS);
    if engine != Engine::Leaps && could_leap && has_spare_memory {
        "use --engine leaps, which is exact too"
    } else if Engine::Phases.entry().supports(&scenario.model) {
        "use --engine phases, which models whole phases"
    } else if cost_on(Engine::Counts, scenario).is_some() {
        "use --engine counts"
    } else {
        "use a simpler setting"
    }
}
