//! `phases`, a model that draws the effect of a whole phase.

use pp_adversary::Target;

use super::entry::{Budget, Cost, Entry};
use crate::failure::{Result, refuse};
use crate::launcher::Launcher;
use crate::protocols::Model;
use crate::scenario::Scenario;

/// The most [drift](pp_engine::Phases::drift) at which it was compared with exact runs.
const VALIDATED_DRIFT: f64 = 0.45;
/// The sizes at which it was compared closely. Only while clocks are in step does the size not matter.
const VALIDATED_SIZES: std::ops::RangeInclusive<u64> = 300..=10_001;
/// The largest errors that the comparisons found.
const HOPEFUL: &str = "with faults and drifting clocks, `phases` can be too hopeful near the \
    threshold of scfd or combined, by about 0.1 in the share of correct trials";

pub struct Phases;

fn experiment(scenario: &Scenario) -> Result<pp_engine::Phases> {
    let Some(make) = &scenario.model.facts.phases else {
        refuse!("`phases` has no model of {}; use --engine auto", scenario.model.name);
    };
    let start = scenario.start()?;
    let mut phases = make(start.inputs[0], start.inputs[1])?;
    if let Some(tactic) = start.tactic("phases")? {
        phases = phases.attacked(&*tactic, start.f)?;
    }
    Ok(phases.limit(start.limit))
}

impl Entry for Phases {
    fn is_exact(&self) -> bool {
        false
    }

    fn objection(&self, model: &Model, able: &dyn Fn() -> String) -> Option<String> {
        let mend = if model.facts.has_few_states { "counts for huge n" } else { "auto" };
        let why = || format!("only {} have phases; use --engine {mend}", able());
        model.facts.phases.is_none().then(why)
    }

    fn cost(&self, scenario: &Scenario) -> Result<Cost> {
        experiment(scenario)?;
        let parallel_time = scenario.typical_time();
        let seconds = scenario.model.clock().map_or(0.0, |(constants, _)| {
            let phases = 2.0 * parallel_time / constants.phase_length as f64;
            let resolutions = phases / (constants.gamma + 2) as f64;
            1e-7 * (50.0 + 4.0 * phases + resolutions * (100.0 + 8.0 * constants.sigma1))
        });
        Ok(Cost { parallel_time, seconds, ..Cost::default() })
    }

    fn check(&self, _: &Scenario, budget: &Budget) -> Result<()> {
        budget.check_seconds()
    }

    fn launcher(&self, scenario: &Scenario) -> Result<Box<dyn Launcher>> {
        Ok(Box::new(experiment(scenario)?))
    }

    fn doubt(&self, scenario: &Scenario) -> Option<String> {
        let (n, drift) = (scenario.population.n, experiment(scenario).ok()?.drift());
        let is_out_of_step = drift * n as f64 > 1.0;
        let outside = outside_validated_range(n, drift, is_out_of_step).map(|cause| {
            format!("`phases` is outside the range validated against exact runs: {cause}")
        });
        let runs_scfd =
            matches!(scenario.model.facts.target, Target::Scfd(_) | Target::Combined(_));
        let is_hopeful = runs_scfd && scenario.population.f > 0 && is_out_of_step;
        let doubts = Vec::from_iter(outside.into_iter().chain(is_hopeful.then(|| HOPEFUL.into())));
        (!doubts.is_empty()).then(|| doubts.join("; "))
    }
}

fn outside_validated_range(n: u64, drift: f64, is_out_of_step: bool) -> Option<String> {
    if n < *VALIDATED_SIZES.start() {
        Some(format!("n is below {}", VALIDATED_SIZES.start()))
    } else if drift > VALIDATED_DRIFT {
        let percent = 100.0 * VALIDATED_DRIFT;
        Some(format!("over {percent:.0}% of partners are in another phase by the end"))
    } else if n > *VALIDATED_SIZES.end() && is_out_of_step {
        Some("n is above 10,000, and some clocks drift by a subphase or more".into())
    } else {
        None
    }
}
