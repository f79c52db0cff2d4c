//! `counts`, which keeps only how many nodes are in each state.

use super::entry::{Budget, Cost, Entry};
use crate::failure::{Failure, Result, refuse};
use crate::human;
use crate::launcher::Launcher;
use crate::protocols::Model;
use crate::scenario::Scenario;

pub struct Counts;

pub fn experiment(scenario: &Scenario) -> Result<pp_engine::Counts> {
    if let Some(kept) = &scenario.kept_counts {
        return Ok(kept.clone());
    } else if let Some(why) = Counts.objection(&scenario.model, &String::new) {
        return Err(Failure::Input(why));
    } else if scenario.is_optimal() {
        refuse!("`optimal` has no fixed table of transitions; use another strategy");
    }
    let start = scenario.start()?;
    let mut counts = scenario.model.build.counts(&start)?;
    if scenario.stream.adapts_counts() {
        counts = counts.adaptive();
    }
    if let Some(condition) = start.until {
        counts = counts.until(condition);
    }
    Ok(counts.limit(scenario.limit))
}

impl Entry for Counts {
    fn is_exact(&self) -> bool {
        true
    }

    fn objection(&self, model: &Model, _: &dyn Fn() -> String) -> Option<String> {
        let Model { name, facts, .. } = model;
        let huge = if facts.phases.is_some() { ", or --engine phases for huge n" } else { "" };
        let why = || match facts.clock {
            Some(_) => format!("{name} has too many states for `counts`; use --engine auto{huge}"),
            None => format!(
                "{name} has not opted into `counts`; register it with `Design::on_counts`, or use --engine auto"
            ),
        };
        (!facts.has_few_states).then(why)
    }

    fn cost(&self, scenario: &Scenario) -> Result<Cost> {
        let (n, parallel_time) = (scenario.population.n as f64, scenario.typical_time());
        if scenario.is_optimal() {
            // Its trials go one exchange at a time, once their policy has been solved.
            let seconds = 1e-9 * (1000.0 + 50.0 * n * parallel_time);
            return Ok(Cost { parallel_time, seconds, bytes: 0.0, is_guess: true });
        }
        let counts = experiment(scenario)?;
        // Once few exchanges change a node they are skipped, which faults may prevent for ever.
        let busy = match scenario.population.f {
            0 => parallel_time.min(2.0 * libm::log(n)),
            _ => parallel_time,
        };
        let seconds = 1e-9 * (1000.0 + n * busy * counts.cost_per_exchange());
        Ok(Cost { parallel_time, seconds, bytes: counts.most_bytes() as f64, is_guess: false })
    }

    fn check(&self, _: &Scenario, budget: &Budget) -> Result<()> {
        if budget.cost.bytes > budget.memory {
            refuse!(
                "`counts` takes up to {} of memory at this n, and {} is available; raise --memory",
                human::bytes(budget.cost.bytes),
                human::bytes(budget.memory)
            );
        }
        budget.check_seconds()
    }

    fn launcher(&self, scenario: &Scenario) -> Result<Box<dyn Launcher>> {
        Ok(Box::new(experiment(scenario)?))
    }
}
