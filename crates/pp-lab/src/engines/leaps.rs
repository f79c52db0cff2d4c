//! `leaps`, which keeps each node and skips the exchanges that only tick.

use pp_core::adversary::Conduct;

use super::entry::{Budget, Cost, Entry, MOST_SECONDS};
use crate::failure::{Result, refuse};
use crate::human;
use crate::launcher::Launcher;
use crate::protocols::{Model, Start};
use crate::scenario::Scenario;

/// What its lists take for each node, at most.
const LIST_BYTES: u64 = 2;
/// Lower than for `blocks`, since its threads mostly keep to their own nodes.
const POOL_FROM: u64 = 500_000;

pub struct Leaps;

/// What it takes for an exchange: in all but forgeries, and in those. `None` without the paper's
/// clock, on which the model rests.
pub fn nanoseconds(scenario: &Scenario) -> Option<[f64; 2]> {
    let Scenario { model, population, .. } = scenario;
    let ((constants, _), work) = (model.clock()?, model.facts.work);
    let (n, length) = (population.n as f64, constants.phase_length as f64);
    // For a node and a phase. Long phases need more levels, and among few nodes most are hot.
    let levels = 520.0 + 230.0 * libm::log2(length / 4000.0).max(0.0);
    let mut phase = work.events * (levels + levels.min(1100.0) * 44.0 / n.sqrt());
    let forger = (scenario.strategy.as_ref())
        .filter(|it| it.conduct(model.facts.target, population.majority) != Conduct::Honest);
    let Some(forger) = forger else { return Some([2.0 * phase / length, 0.0]) };
    if forger.tactic(population.majority).is_some_and(|tactic| tactic.reads_samples()) {
        phase += 40.0 * constants.psi as f64 / (constants.gamma + 2) as f64;
    }
    // The exposure was measured on cycles of up to six phases. Longer ones add only cancellations.
    let exposure = work.exposure * (6.0 / (constants.gamma + 2) as f64).min(1.0);
    Some([2.0 * phase / length, 200.0 * exposure * population.f as f64 / n])
}

impl Entry for Leaps {
    fn is_exact(&self) -> bool {
        true
    }

    fn objection(&self, model: &Model, able: &dyn Fn() -> String) -> Option<String> {
        let why = || match model.clock() {
            Some(_) => format!(
                "{} has not opted into `leaps`; implement `LeapableActions` and register it with `Design::on_leaps`, or use --engine auto",
                model.name
            ),
            None => format!("only {} have ticks for `leaps` to skip; use --engine auto", able()),
        };
        (!model.facts.may_leap).then(why)
    }

    fn cost(&self, scenario: &Scenario) -> Result<Cost> {
        if scenario.strategy.as_ref().is_some_and(|it| !it.is_general()) {
            // A user's own strategy may rely on exchanges that are skipped, as only the engine knows.
            self.bytes_per_node(scenario)?;
        }
        let (n, parallel_time) = (scenario.population.n as f64, scenario.typical_time());
        let known = nanoseconds(scenario);
        let [leaping, forging] = known.unwrap_or([scenario.model.facts.work.nanoseconds, 0.0]);
        Ok(Cost {
            parallel_time,
            seconds: 1e-9 * (20_000.0 + n * (40.0 + parallel_time * (leaping + forging))),
            bytes: n * (self.node_bytes(scenario) + LIST_BYTES) as f64,
            is_guess: known.is_none(),
        })
    }

    fn check(&self, scenario: &Scenario, budget: &Budget) -> Result<()> {
        budget.check_nodes(scenario.population.n)?;
        if !budget.cost.is_guess && budget.cost.seconds > MOST_SECONDS {
            refuse!(
                "an exact trial would take {}, so it could never finish; {}, or cut it with --max-time",
                human::estimate(budget.cost.seconds),
                (budget.advice)()
            );
        }
        self.bytes_per_node(scenario).map(drop)
    }

    fn launcher(&self, scenario: &Scenario) -> Result<Box<dyn Launcher>> {
        scenario.model.build.leaps(&scenario.start()?)
    }

    fn bytes_per_node(&self, scenario: &Scenario) -> Result<u64> {
        let pair = Start { inputs: [1, 1], ..scenario.start()? };
        Ok(scenario.model.build.leaps(&pair)?.bytes_per_node())
    }

    fn pool_pays_from(&self) -> Option<u64> {
        Some(POOL_FROM)
    }
}
