//! What a request means, before any engine is chosen for it.

mod label;
mod time_limit;
mod until;

use pp_core::adversary::class::Power;
use pp_engine::Counts;

use crate::failure::{Result, refuse};
use crate::names::{self, NONE, PROFILES};
use crate::outcome::Criterion;
use crate::population::Population;
use crate::protocols::{self, Model, RulesFiles, STUBBORN, Start};
use crate::registry::Registry;
use crate::request::Request;
use crate::setting::{CRITERION, RIGHT_OUTPUT, SCHEMA, Setting, UNTIL};
use crate::strategies::StrategyEntry;
use crate::stream::Stream;
use crate::tactic_file::TacticFile;
use crate::text::{choose, listed};
use until::Goal;

#[derive(Clone)]
pub struct Scenario {
    pub setting: Setting,
    pub model: Model,
    pub population: Population,
    /// `None` without faults.
    pub strategy: Option<StrategyEntry>,
    /// The exchanges after which a trial is cut.
    pub limit: u128,
    pub stream: Stream,
    /// See [`label::seed_label`].
    pub label: String,
    pub until: Option<Goal>,
    pub criterion: Criterion,
    /// Its experiment on `counts`, kept since a large rules file takes long to tabulate.
    pub kept_counts: Option<Counts>,
}

impl Scenario {
    pub fn new(
        registry: &Registry,
        request: &Request,
        seed: u64,
        files: &mut RulesFiles,
    ) -> Result<Self> {
        let stream = request.stream.as_deref().map_or(Ok(Stream::NEWEST), Stream::parse)?;
        let profile =
            choose("profile", request.profile.as_deref().unwrap_or("practical"), &PROFILES)?;
        let criterion =
            choose("criterion", request.criterion.as_deref().unwrap_or("all"), &Criterion::ALL)?;
        let is_optimal = registry.is_optimal(request.strategy.as_deref());
        let ((model, population), changes_the_clock) = match &request.rules {
            Some(name) => {
                let rules = registry.rules(name, files)?;
                (protocols::with_rules(request, name, rules, is_optimal)?, !request.set.is_empty())
            }
            None if request.init.is_some() || request.faulty_state.is_some() => {
                refuse!(
                    "--init and --faulty-state belong to a rules file; add --rules FILE, or use -n and -d"
                )
            }
            None => {
                let entry = registry.protocol(request.protocol.as_deref().unwrap_or("acpd"))?;
                let population = Population::with_lead(request)?;
                let model = entry.model(population.n, profile, &request.set)?;
                ((model, population), !request.set.iter().all(|change| entry.owns(change)))
            }
        };
        if changes_the_clock && model.clock().is_none() {
            let clocked = registry.protocols_that(|it| it.clock().is_some());
            refuse!("only {} have constants; leave out --set", listed(&clocked));
        }
        let Population { n, f, inputs: [a, b], majority, .. } = population;
        let (strategy, class) = adversary(registry, request, &model, f, files)?;
        let (max_time, limit) = time_limit::time_limit(request, &model, &population)?;
        let has_majority = model.rules.as_ref().is_none_or(|it| it.rules.has_outputs());
        let is_stubborn = model.rules.as_ref().is_some_and(|it| it.faulty.is_some());
        let played =
            strategy.as_ref().map_or(if is_stubborn { STUBBORN } else { NONE }, |it| it.name);
        let read = |text: &String| Goal::read(text, &model, &population, registry);
        let until = request.until.as_ref().map(read).transpose()?;
        // Each is left out where it is not used, so that other settings keep their ids.
        let mut details = model.facts.details.clone();
        details.extend(strategy.iter().flat_map(|it| it.details.clone()));
        details
            .extend(population.by_predicate.map(|it| (RIGHT_OUTPUT.into(), it.to_string().into())));
        details.extend(until.as_ref().map(|goal| (UNTIL.into(), goal.text().into())));
        if is_optimal && f > 0 {
            if !has_majority && until.is_none() {
                refuse!(
                    "`optimal` works against success, and the rules name no outputs; add --until, or `output A:` and `output B:` lines to the file"
                );
            } else if limit == u128::MAX {
                refuse!("`optimal` plays to --max-time, and that is too long; lower it");
            }
        }
        details.extend(is_optimal.then(|| (CRITERION.into(), criterion.name().into())));
        let setting = Setting {
            schema: SCHEMA,
            stream: stream.number(),
            protocol: model.name.into(),
            rules: request.rules.clone(),
            n,
            a: has_majority.then_some(a),
            b: has_majority.then_some(b),
            d: has_majority.then(|| population.lead()),
            f,
            majority: has_majority.then_some(majority),
            adversary: class,
            strategy: strategy.as_ref().map_or(played, StrategyEntry::title).into(),
            profile,
            details,
            max_time,
            seed,
        };
        let label = label::seed_label(stream, &model, &population, played);
        let strategy = strategy.filter(|_| f > 0);
        Ok(Self {
            setting,
            model,
            population,
            strategy,
            limit,
            stream,
            label,
            until,
            criterion,
            kept_counts: None,
        })
    }

    pub fn start(&self) -> Result<Start<'_>> {
        let Population { inputs, majority, f, .. } = self.population;
        let until = self.until.as_ref().map(Goal::for_engine).transpose()?;
        Ok(Start {
            inputs,
            majority,
            f,
            strategy: self.strategy.as_ref(),
            limit: self.limit,
            until,
        })
    }

    /// Whether there are faulty nodes, and they play `optimal`.
    pub fn is_optimal(&self) -> bool {
        self.strategy.as_ref().is_some_and(StrategyEntry::is_optimal)
    }

    pub fn tactic_file(&self) -> Option<&TacticFile> {
        self.strategy.as_ref()?.file()
    }

    /// The name of its tactic file and the table in its canonical spelling, as a sweep stores them.
    pub fn tactic_text(&self) -> Option<(String, String)> {
        self.tactic_file().map(|file| (file.name.clone(), file.table.to_string()))
    }

    /// The parallel time of a typical trial. Where nothing is known, it is that of an epidemic or two.
    pub fn typical_time(&self) -> f64 {
        let (n, d) = (self.population.n as f64, self.population.lead().max(1) as f64);
        let time = match &self.model.facts.typical_time {
            _ if self.setting.is_judged_at_limit() => f64::INFINITY,
            Some(time) => time(n, d),
            None => 4.0 * libm::log(n),
        };
        time.min(self.setting.max_time.unwrap_or(f64::INFINITY))
    }
}

fn adversary(
    registry: &Registry,
    request: &Request,
    model: &Model,
    f: u64,
    files: &mut RulesFiles,
) -> Result<(Option<StrategyEntry>, Option<Power>)> {
    let needs_strategy = f > 0 && model.rules.is_none();
    let default = if needs_strategy { "minority" } else { NONE };
    let strategy = registry.strategy(request.strategy.as_deref().unwrap_or(default), files)?;
    let class = choose("class", request.adversary.as_deref().unwrap_or(NONE), &names::classes())?;
    let is_optimal = strategy.as_ref().is_some_and(StrategyEntry::is_optimal);
    if model.rules.is_some() && !is_optimal && (strategy.is_some() || class.is_some()) {
        refuse!("{}", protocols::ONLY_STUBBORN);
    }
    let Some(strategy) = strategy else {
        if needs_strategy {
            refuse!("f = {f} needs a strategy; name one, or use f = 0");
        }
        return Ok((None, class));
    };
    if is_optimal { model.check_solvable() } else { model.build.check(&strategy) }?;
    let (needed, class) = (strategy.needs, class.unwrap_or(strategy.needs));
    if let Some(lack) = class.lacks(needed) {
        refuse!(
            "`{}` needs the class {needed}, and {class} {lack}; use --adversary {needed}, or another strategy",
            strategy.title()
        );
    }
    Ok((Some(strategy), Some(class)))
}
