//! From a spec to its plans: the whole grid is checked before any of it runs.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use pp_core::STREAM_VERSION;

use super::manifest::{Entry, FORMAT, Manifest};
use super::spec::Spec;
use super::{MOST_SETTINGS, MOST_TRIALS};
use crate::failure::{Failure, Result, refuse};
use crate::human;
use crate::machine::Machine;
use crate::setting::model::RulesFiles;
use crate::setting::{Plan, Request, population};

pub struct Planned {
    pub manifest: Manifest,
    /// One for each of the manifest's entries.
    pub plans: Vec<Plan>,
    pub notes: Vec<String>,
}

impl Planned {
    pub fn new(spec: &Spec, folder: &Path, seed: u64, machine: &Machine) -> Result<Self> {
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
        if grids.iter().map(|grid| grid.trials).sum::<u64>() > MOST_TRIALS {
            refuse!(
                "the grids pass the limit of {} trials; split the sweep",
                human::count(MOST_TRIALS)
            );
        }

        let mut files = RulesFiles { folder: folder.into(), ..RulesFiles::default() };
        let (mut entries, mut plans) = (Vec::<Entry>::new(), Vec::new());
        let (mut places, mut doubts, mut raised) = (HashMap::new(), BTreeSet::new(), 0);
        for (request, grid) in requests.iter().zip(grids) {
            let located = |cause| match &cause {
                Failure::Input(text) => cause.clone().at(format!("line {}", grid.line_of(text))),
                _ => cause,
            };
            let plan = Plan::new(request, seed, &mut files).map_err(located)?;
            plan.check_feasible(machine)
                .map_err(|cause| located(cause.at(plan.setting.describe())))?;
            let id = plan.setting.id(plan.family);
            let place = *places.entry(id.clone()).or_insert(entries.len());
            if let Some(known) = entries.get_mut(place) {
                known.trials = known.trials.max(grid.trials);
                continue;
            }
            raised += u64::from(plan.population.raised_lead);
            doubts.extend(plan.doubt.clone());
            let (family, setting) = (plan.family, plan.setting.clone());
            entries.push(Entry { id, family, trials: grid.trials, typed: typed(request), setting });
            plans.push(plan);
        }

        let mut notes: Vec<_> =
            doubts.into_iter().map(|doubt| format!("for some settings, {doubt}")).collect();
        if raised > 0 {
            notes.push(format!(
                "d is raised by one in {}, to have the parity of n",
                human::several(raised, "setting")
            ));
        }
        if entries.len() < requests.len() {
            let repeats =
                human::several((requests.len() - entries.len()) as u64, "repeated setting");
            notes.push(format!("{repeats} will run only once"));
        }
        let manifest = Manifest {
            format: FORMAT,
            stream: STREAM_VERSION,
            version: crate::VERSION.into(),
            seed,
            spec: spec.text.clone(),
            rules: files.read.into_iter().map(|(name, rules)| (name, rules.to_string())).collect(),
            entries,
        };
        Ok(Self { manifest, plans, notes })
    }
}

fn typed(request: &Request) -> BTreeMap<String, String> {
    let lead = request.d.clone().unwrap_or(population::DEFAULT_LEAD.into());
    let texts = [
        ("d", request.init.is_none().then_some(lead)),
        ("f", Some(request.f.clone().unwrap_or("0".into()))),
        ("init", request.init.clone()),
        ("faulty-state", request.faulty_state.clone()),
        ("max-time", request.max_time.clone()),
        ("set", Some(request.set.join(", ")).filter(|set| !set.is_empty())),
    ];
    texts.into_iter().filter_map(|(key, text)| Some((key.into(), text?))).collect()
}
