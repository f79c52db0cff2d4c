//! From a spec to its plans: the whole grid is checked before any of it runs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::grid::Grid;
use super::manifest::{Entry, FORMAT, Manifest, SOLVED, SOLVED_FORMAT};
use super::options::{MOST_SETTINGS, MOST_TRIALS};
use super::origin::Origin;
use super::spec::Spec;
use crate::failure::{Failure, Result, refuse};
use crate::human;
use crate::lab::Lab;
use crate::plan::Plan;
use crate::population;
use crate::problem::Problem;
use crate::protocols::RulesFiles;
use crate::request::Request;
use crate::stream::Stream;

/// A few make the point.
const MOST_ROUNDING_NOTES: usize = 4;
const MOST_SLIP_NOTES: usize = 12;

pub struct Planned {
    pub manifest: Manifest,
    /// One for each of the manifest's entries.
    pub plans: Vec<Plan>,
    /// One for each of the manifest's solved settings.
    pub to_solve: Vec<Plan>,
    pub notes: Vec<String>,
}

impl Planned {
    /// `stored` is the stream of the trials that the directory already holds.
    pub fn new(
        lab: &Lab,
        spec: &Spec,
        seed: u64,
        stored: Option<Stream>,
        asked: Option<Stream>,
    ) -> Result<Self> {
        let (mut requests, mut grids) = (Vec::new(), Vec::new());
        for grid in &spec.grids {
            grid.expand(&mut requests, MOST_SETTINGS)?;
            grids.resize(requests.len(), grid);
            if requests.len() > MOST_SETTINGS {
                refuse!(
                    "line {}: the grids pass the limit of {MOST_SETTINGS} settings; split the sweep",
                    grid.line
                );
            }
        }
        if grids.iter().filter(|grid| !grid.is_solved).map(|grid| grid.trials).sum::<u64>()
            > MOST_TRIALS
        {
            refuse!(
                "the grids pass the limit of {} trials; split the sweep",
                human::count(MOST_TRIALS)
            );
        }

        let stream = asked_stream(&requests, &grids, asked)?.or(stored).unwrap_or(Stream::NEWEST);
        requests.iter_mut().for_each(|request| request.stream = Some(stream.number().to_string()));

        let mut files = RulesFiles {
            folder: spec.folder.clone(),
            tactics: spec.tactics.clone(),
            ..RulesFiles::default()
        };
        let (mut entries, mut plans) = (Vec::<Entry>::new(), Vec::new());
        let (mut places, mut doubts, mut raised) = (HashMap::new(), BTreeSet::new(), 0);
        let (mut roundings, mut slips, mut starts) =
            (BTreeSet::new(), BTreeSet::new(), HashSet::new());
        let mut tactics = BTreeMap::new();
        let (mut solved, mut to_solve, mut solved_ids) = (Vec::new(), Vec::new(), HashSet::new());
        for (request, grid) in requests.iter().zip(grids) {
            let located = |cause| match &cause {
                Failure::Input(text) => cause.clone().at(format!("line {}", grid.line_of(text))),
                _ => cause,
            };
            lab.cancel.check()?;
            let new = if grid.is_solved { Plan::to_solve } else { Plan::new };
            let mut plan = new(&lab.registry, request, seed, &mut files).map_err(located)?;
            let checked = match grid.is_solved {
                true => Problem::new(&plan.scenario, &lab.machine, &lab.cancel)
                    .and_then(|problem| problem.expected_seconds())
                    .map(|seconds| plan.cost.seconds = seconds),
                false => plan.check_feasible(&lab.machine),
            };
            checked.map_err(|cause| located(cause.at(plan.setting().describe())))?;
            // Many plans are held at once, so each frees its table until it runs.
            plan.scenario.kept_counts = None;
            let start = plan.start();
            if starts.insert((&request.rules, start.clone())) {
                slips.extend(plan.slips(&start).into_iter().chain(plan.uncounted_inputs()));
            }
            slips.extend(plan.tactic_slips());
            tactics.extend(plan.scenario.tactic_text());
            roundings.extend(plan.scenario.population.roundings.iter().cloned());
            let entry = entry(request, &plan, grid.trials);
            if grid.is_solved {
                let id = plan.setting().id(SOLVED);
                if solved_ids.insert(id.clone()) {
                    raised += u64::from(plan.scenario.population.raised_lead);
                    solved.push(Entry { id, trials: 0, ..entry });
                    to_solve.push(plan);
                }
                continue;
            }
            let place = *places.entry(entry.id.clone()).or_insert(entries.len());
            if let Some(known) = entries.get_mut(place) {
                known.trials = known.trials.max(grid.trials);
                continue;
            }
            raised += u64::from(plan.scenario.population.raised_lead);
            doubts.extend(plan.doubt.clone());
            entries.push(entry);
            plans.push(plan);
        }

        let mut notes: Vec<_> =
            doubts.into_iter().map(|doubt| format!("for some settings, {doubt}")).collect();
        notes.extend(roundings.into_iter().take(MOST_ROUNDING_NOTES));
        notes.extend(slips.into_iter().take(MOST_SLIP_NOTES));
        if raised > 0 {
            notes.push(format!(
                "d is raised by one in {}, to have the parity of n",
                human::several(raised, "setting")
            ));
        }
        let repeats = requests.len() - entries.len() - solved.len();
        if repeats > 0 {
            let repeats = human::several(repeats as u64, "repeated setting");
            notes.push(format!("{repeats} will run only once"));
        }
        let rules = files.read.into_iter().map(|(name, rules)| (name, rules.to_string()));
        let manifest = Manifest {
            rules: rules.chain(tactics).collect(),
            entries,
            format: if solved.is_empty() { FORMAT } else { SOLVED_FORMAT },
            solved,
            ..Manifest::new(Origin { stream: stream.number(), seed }, spec.text.clone())
        };
        Ok(Self { manifest, plans, to_solve, notes })
    }
}

/// The one stream that the flag and the grids name, if any does.
fn asked_stream(
    requests: &[Request],
    grids: &[&Grid],
    flag: Option<Stream>,
) -> Result<Option<Stream>> {
    let mut asked = flag;
    for (request, grid) in requests.iter().zip(grids) {
        let Some(text) = &request.stream else { continue };
        let line = || format!("line {}", grid.line_of("stream "));
        let stream = Stream::parse(text).map_err(|cause| cause.at(line()))?;
        let first = *asked.get_or_insert(stream);
        if first != stream {
            refuse!(
                "{}: streams {} and {} are both asked for, and a sweep has one; run each into its own --out",
                line(),
                first.number(),
                stream.number()
            );
        }
    }
    Ok(asked)
}

pub fn entry(request: &Request, plan: &Plan, trials: u64) -> Entry {
    let (id, setting) = (plan.id(), plan.setting().clone());
    Entry { id, family: plan.engine.family(), trials, typed: typed(request), setting }
}

fn typed(request: &Request) -> BTreeMap<String, String> {
    let lead = request.d.clone().unwrap_or(population::DEFAULT_LEAD.into());
    let texts = [
        ("d", request.init.is_none().then_some(lead)),
        ("f", Some(request.f.clone().unwrap_or("0".into()))),
        ("init", request.init.clone()),
        ("faulty-state", request.faulty_state.clone()),
        ("max-time", request.max_time.clone()),
        ("until", request.until.clone()),
        ("set", Some(request.set.join(", ")).filter(|set| !set.is_empty())),
    ];
    texts.into_iter().filter_map(|(key, text)| Some((key.into(), text?))).collect()
}
