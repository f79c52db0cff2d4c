//! `reference`, `serial` and `blocks`, which keep each node and visit each exchange.

use pp_engine::Engine;

use super::entry::{Budget, Cost, Entry};
use crate::failure::{Result, refuse};
use crate::human;
use crate::launcher::Launcher;
use crate::protocols::Model;
use crate::scenario::Scenario;

/// Months of one core's work.
const MOST_EXCHANGES: f64 = 1e15;
/// A run this long is refused at any n, since a small n does not make it a sensible one.
const MOST_PARALLEL_TIME: f64 = 1e10;
/// Below this many nodes, threads that share an array lose more to each other than they gain.
const BLOCKS_FROM: u64 = 5_000_000;

pub const REFERENCE: Array = Array(Engine::Reference);
pub const SERIAL: Array = Array(Engine::Serial);
pub const BLOCKS: Array = Array(Engine::Blocks);

pub struct Array(Engine);

impl Array {
    /// Of one exchange. Beyond a million nodes, the array leaves the cache.
    pub fn nanoseconds(&self, scenario: &Scenario) -> f64 {
        let packed = scenario.model.facts.work.nanoseconds;
        let in_cache = if self.0 == Engine::Reference { 30.0 } else { packed };
        in_cache + 10.0 * (libm::log10(scenario.population.n as f64) - 6.0).max(0.0)
    }

    pub fn cost_for(&self, scenario: &Scenario, parallel_time: f64) -> Cost {
        let n = scenario.population.n as f64;
        Cost {
            parallel_time,
            seconds: 1e-9 * (5000.0 + n * (20.0 + parallel_time * self.nanoseconds(scenario))),
            bytes: n * self.node_bytes(scenario) as f64,
            is_guess: false,
        }
    }
}

impl Entry for Array {
    fn is_exact(&self) -> bool {
        true
    }

    fn objection(&self, _: &Model, _: &dyn Fn() -> String) -> Option<String> {
        None
    }

    fn cost(&self, scenario: &Scenario) -> Result<Cost> {
        Ok(self.cost_for(scenario, scenario.typical_time()))
    }

    fn cost_to_limit(&self, scenario: &Scenario) -> Option<Cost> {
        scenario.setting.max_time.map(|time| self.cost_for(scenario, time))
    }

    fn check(&self, scenario: &Scenario, budget: &Budget) -> Result<()> {
        budget.check_nodes(scenario.population.n)?;
        let time = scenario.model.longest_time().unwrap_or(budget.cost.parallel_time);
        let time = time.min(scenario.setting.max_time.unwrap_or(f64::INFINITY));
        let exchanges = time * scenario.population.n as f64;
        if !budget.cost.is_guess && (exchanges > MOST_EXCHANGES || time > MOST_PARALLEL_TIME) {
            refuse!(
                "an exact trial may take {} exchanges, or {time:.1e} parallel time, and the \
                 limits are {MOST_EXCHANGES:e} and {MOST_PARALLEL_TIME:e}, so it could never \
                 finish; {}, or cut it with --max-time",
                human::magnitude(exchanges),
                (budget.advice)()
            );
        }
        self.bytes_per_node(scenario).map(drop)
    }

    fn launcher(&self, scenario: &Scenario) -> Result<Box<dyn Launcher>> {
        scenario.model.build.array(&scenario.start()?, self.0)
    }

    fn bytes_per_node(&self, scenario: &Scenario) -> Result<u64> {
        scenario.model.build.bytes_per_node(self.0)
    }

    fn pool_pays_from(&self) -> Option<u64> {
        self.needs_pool().then_some(BLOCKS_FROM)
    }

    fn needs_pool(&self) -> bool {
        self.0 == Engine::Blocks
    }

    fn array(&self) -> Option<Engine> {
        Some(self.0)
    }
}
