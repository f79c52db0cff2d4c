//! A protocol from a rules file, whose faulty nodes always show one state.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use pp_core::rules::RuleSet;
use pp_core::{Opinion, Protocol};
use pp_engine::solve::Game;
use pp_engine::{Counts, Experiment};
use serde_json::json;

use super::model::{Build, Facts, Model, RulesStart, Start};
use crate::failure::{Failure, Result, refuse};
use crate::launcher::{Launcher, OnArray};
use crate::output::fields;
use crate::population::Population;
use crate::request::Request;
use crate::strategies::StrategyEntry;
use crate::tactic_file::TacticFile;
use crate::text;

/// What a record has as its protocol.
pub const RULES: &str = "rules";
/// What a record has as its strategy, if there are faults.
pub const STUBBORN: &str = "stubborn";
pub const ONLY_STUBBORN: &str = "under --rules faulty nodes always show one state, unless the strategy is optimal; use --faulty-state in place of --strategy and --adversary";
const LARGEST_RULES_MB: u64 = 64;

/// The model and the population of a request that names a rules file. Under `optimal` the faulty
/// nodes have no state of their own.
pub fn with_rules(
    request: &Request,
    file: &str,
    rules: RuleSet,
    is_optimal: bool,
) -> Result<(Model, Population)> {
    if request.protocol.is_some() {
        refuse!("--protocol and --rules both name a protocol; keep one");
    }
    let judged = |population: Population| population.judged_by(&rules).map_err(|it| it.at(file));
    let (population, honest) = match &request.init {
        Some(init) => {
            let (population, honest) = Population::listed(request, init, &rules)?;
            (judged(population)?, honest)
        }
        None if rules.has_outputs() => {
            let population = judged(Population::with_lead(request)?)?;
            let honest = population.in_states(&rules);
            (population, honest)
        }
        None => refuse!(
            "the rules name no outputs, so -n and -d cannot place the nodes; add `--init {}=100,...`, or `output A:` and `output B:` lines to the file",
            rules.names()[0]
        ),
    };
    let faulty = match &request.faulty_state {
        Some(_) if is_optimal => {
            refuse!(
                "`optimal` chooses what the faulty nodes show; leave out --faulty-state or --strategy"
            )
        }
        None if is_optimal => None,
        Some(name) => {
            Some(rules.state(name).map_err(|why| Failure::input(why).at("--faulty-state"))?)
        }
        None if rules.has_outputs() => Some(rules.initial(population.right_output().opposite())),
        None if population.f > 0 => {
            refuse!("the faulty nodes need a state to show; add --faulty-state STATE")
        }
        None => None,
    };
    let start = RulesStart { rules, honest, faulty: faulty.filter(|_| population.f > 0) };
    Ok((model(start), population))
}

fn model(start: RulesStart) -> Model {
    let RulesStart { rules, honest, faulty } = &start;
    let name = |state: u16| &rules.names()[usize::from(state)];
    let init = honest.iter().map(|(state, nodes)| format!("{}={nodes}", name(*state)));
    let mut details = fields(json!({
        "rules_digest": rules_digest(rules),
        "init": init.collect::<Vec<_>>().join(","),
        "faulty_state": faulty.map(name),
    }));
    details.extend(rules.predicate().map(|it| ("predicate".into(), it.text.clone().into())));
    let facts = Facts { details, has_few_states: true, ..Facts::new(rules.state_bits()) };
    let start = Arc::new(start);
    Model { name: RULES, facts, rules: Some(Arc::clone(&start)), build: start }
}

impl Build for RulesStart {
    fn check(&self, _: &StrategyEntry) -> Result<()> {
        refuse!("{ONLY_STUBBORN}")
    }

    fn named_states(&self) -> Result<Vec<(String, u128)>> {
        let states = self.rules.names().iter().zip(0..);
        Ok(states.map(|(name, state)| (name.clone(), self.rules.pack(&state))).collect())
    }

    fn bytes_per_node(&self, engine: pp_engine::Engine) -> Result<u64> {
        Ok(Experiment::majority(self.rules.clone(), 1, 1)?.bytes_per_node(engine))
    }

    fn array(&self, start: &Start, engine: pp_engine::Engine) -> Result<Box<dyn Launcher>> {
        let stubborn = self.faulty.map(|state| (state, start.f));
        let experiment =
            Experiment::with_stubborn(self.rules.clone(), self.honest.clone(), stubborn)?;
        Ok(Box::new(OnArray(start.ending(experiment), engine)))
    }

    fn counts(&self, start: &Start) -> Result<Counts> {
        let stubborn = self.faulty.map(|state| (state, start.f));
        Ok(Counts::with_stubborn(&self.rules, self.honest.clone(), stubborn)?)
    }

    fn game(&self, start: &Start, wrong: Opinion) -> Result<Game> {
        let shown =
            [self.rules.initial(wrong)].into_iter().chain(0..self.rules.names().len() as u16);
        Ok(Game::new(&self.rules, self.honest.clone(), shown, start.f)?)
    }
}

/// Equal for two files with the same rules, however they are spaced and commented.
pub fn rules_digest(rules: &RuleSet) -> String {
    crate::canonical::hexadecimal(xxhash_rust::xxh3::xxh3_64(rules.to_string().as_bytes()))
}

/// The rules files and the tactic files that have been read, by the name that the user gave.
#[derive(Default)]
pub struct RulesFiles {
    /// What relative names start from.
    pub folder: PathBuf,
    pub read: BTreeMap<String, RuleSet>,
    pub tactics: BTreeMap<String, TacticFile>,
}

impl RulesFiles {
    pub fn get(&mut self, name: &str) -> Result<RuleSet> {
        if !self.read.contains_key(name) {
            let text = text::read(&self.folder.join(name), LARGEST_RULES_MB)?;
            let rules = RuleSet::parse(&text).map_err(|cause| Failure::input(cause).at(name))?;
            self.read.insert(name.into(), rules);
        }
        Ok(self.read[name].clone())
    }

    pub fn tactic(&mut self, name: &str) -> Result<TacticFile> {
        if !self.tactics.contains_key(name) {
            self.tactics.insert(name.into(), TacticFile::read(name, &self.folder)?);
        }
        Ok(self.tactics[name].clone())
    }
}
