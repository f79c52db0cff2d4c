//! What the lab asks of an engine.

use crate::failure::{Result, refuse};
use crate::human;
use crate::launcher::Launcher;
use crate::protocols::Model;
use crate::scenario::Scenario;

/// About a year.
pub const MOST_SECONDS: f64 = 3e7;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Of a typical trial.
    pub parallel_time: f64,
    /// Of a typical trial, on one core.
    pub seconds: f64,
    pub bytes: f64,
    /// Whether the times may be off by any factor. They then serve to order and share out work,
    /// and are neither shown nor a ground to refuse it.
    pub is_guess: bool,
}

impl Cost {
    /// A figure that follows from its times, if those can be trusted.
    pub fn trusted(&self, figure: f64) -> Option<f64> {
        (!self.is_guess).then_some(figure)
    }
}

/// What a trial would take, and what there is.
pub struct Budget<'a> {
    pub cost: Cost,
    pub memory: f64,
    /// What to do if this engine cannot. Only a refusal calls it, since it may tabulate rules.
    pub advice: &'a dyn Fn() -> &'static str,
}

impl Budget<'_> {
    /// For an engine that keeps each node.
    pub fn check_nodes(&self, n: u64) -> Result<()> {
        if n > u32::MAX.into() {
            refuse!(
                "an engine that keeps each node holds at most 4,294,967,295 nodes; lower n, or {}",
                (self.advice)()
            );
        } else if self.cost.bytes > self.memory {
            refuse!(
                "the nodes need {} of memory, and {} is available; lower n, or {}",
                human::bytes(self.cost.bytes),
                human::bytes(self.memory),
                (self.advice)()
            );
        }
        Ok(())
    }

    /// For an engine than which no other is faster.
    pub fn check_seconds(&self) -> Result<()> {
        if !self.cost.is_guess && self.cost.seconds > MOST_SECONDS {
            refuse!(
                "a trial would take {}; lower n or the constants, or cut it with --max-time",
                human::estimate(self.cost.seconds)
            );
        }
        Ok(())
    }
}

pub trait Entry: Sync {
    /// Every record, table and figure takes its word on exactness from here.
    fn is_exact(&self) -> bool;

    /// Why it cannot run a protocol, if it cannot. `able` lists those that it can run.
    fn objection(&self, model: &Model, able: &dyn Fn() -> String) -> Option<String>;

    /// Fails if it cannot run this scenario of a protocol that it supports.
    fn cost(&self, scenario: &Scenario) -> Result<Cost>;

    /// The cost of a trial that runs to its time limit, if that is known whatever the nodes do.
    fn cost_to_limit(&self, _scenario: &Scenario) -> Option<Cost> {
        None
    }

    /// Refuses a trial that would not fit or not finish.
    fn check(&self, scenario: &Scenario, budget: &Budget) -> Result<()>;

    fn launcher(&self, scenario: &Scenario) -> Result<Box<dyn Launcher>>;

    /// Why its results may be off here.
    fn doubt(&self, _scenario: &Scenario) -> Option<String> {
        None
    }

    /// What it keeps for each node. An engine that keeps none tells what `serial` would.
    fn bytes_per_node(&self, scenario: &Scenario) -> Result<u64> {
        scenario.model.build.bytes_per_node(pp_engine::Engine::Serial)
    }

    /// The n from which one trial gains by a pool of threads.
    fn pool_pays_from(&self) -> Option<u64> {
        None
    }

    /// Whether it runs every trial on a pool, even of one thread.
    fn needs_pool(&self) -> bool {
        false
    }

    /// Which of `pp-engine`'s array engines it is, if it is one.
    fn array(&self) -> Option<pp_engine::Engine> {
        None
    }

    fn supports(&self, model: &Model) -> bool {
        self.objection(model, &String::new).is_none()
    }

    /// What a node takes or, if its state is too wide for the engine, what it would take packed.
    fn node_bytes(&self, scenario: &Scenario) -> u64 {
        self.bytes_per_node(scenario).unwrap_or(scenario.model.facts.state_bits.div_ceil(8).into())
    }
}
