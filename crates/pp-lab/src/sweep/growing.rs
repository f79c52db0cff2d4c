//! A sweep whose settings are chosen as it goes, as those of a threshold search are.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use super::ledger::Ledger;
use super::manifest::{FORMAT, Manifest};
use super::options::SweepOptions;
use super::origin::Origin;
use super::store::Store;
use super::{journal, planning, stored};
use crate::failure::{Result, refuse};
use crate::lab::Lab;
use crate::record::TrialResult;
use crate::runner::Job;

use crate::plan::Plan;
use crate::request::Request;

/// Opens the spec that is written for it, and tells it from a sweep of the user's own spec.
const TITLE: &str = "# The settings that `pp threshold` has tried.";

/// It remembers a `T` of each stored trial.
pub struct GrowingSweep<'a, T> {
    store: Store<'a>,
    manifest: Manifest,
    gist: fn(&TrialResult) -> T,
    /// By the setting's id, until it is first asked for.
    unsettled: HashMap<String, Ledger<T>>,
    settled: HashMap<String, HashMap<u64, T>>,
}

impl<'a, T: Copy> GrowingSweep<'a, T> {
    pub fn open(
        directory: &Path,
        origin: Origin,
        lab: &'a Lab,
        gist: fn(&TrialResult) -> T,
    ) -> Result<Self> {
        let (store, manifest) =
            Store::open(directory, origin, lab, SweepOptions::default(), || {
                let stored = Manifest::read(directory)?;
                if stored.as_ref().is_some_and(|stored| !stored.spec.starts_with(TITLE)) {
                    refuse!(
                        "{} holds the sweep of a spec; give the search its own --out",
                        directory.display()
                    );
                }
                stored::check_origin(origin, stored.as_ref(), directory)?;
                let spec =
                    format!("{TITLE}\nseed = \"{}\"\nstream = {}\n", origin.seed, origin.stream);
                Ok(stored.unwrap_or_else(|| Manifest::new(origin, spec)))
            })?;
        let mut unsettled = HashMap::<_, Ledger<T>>::new();
        journal::read(lab, directory, origin, &manifest.entries, |line| {
            if !line.result.timed_out {
                unsettled.entry(line.id.clone()).or_default().add(line, |result| gist(&result));
            }
        })?;
        Ok(Self { store, manifest, gist, unsettled, settled: HashMap::new() })
    }

    /// Hands the gist of each of `trials` to `each`, and runs only those that are not stored.
    pub fn run(
        &mut self,
        request: &Request,
        plan: &Plan,
        trials: Range<u64>,
        mut each: impl FnMut(T),
    ) -> Result<()> {
        let id = plan.id();
        self.enter(request, plan, trials.end)?;
        let stored = self.settled.entry(id).or_insert_with_key(|id| {
            HashMap::from_iter(
                self.unsettled
                    .remove(id)
                    .unwrap_or_default()
                    .settle(self.store.lab, plan.setting()),
            )
        });
        trials.clone().filter_map(|trial| stored.get(&trial).copied()).for_each(&mut each);
        let job = Job::new(
            plan,
            Vec::from_iter(trials.filter(|trial| !stored.contains_key(trial))).into_iter(),
        );
        self.store.run(vec![job], |result| {
            let gist = (self.gist)(result);
            stored.insert(result.trial, gist);
            each(gist);
        })
    }

    /// Makes the manifest ask for at least so many trials of this setting, before they run.
    fn enter(&mut self, request: &Request, plan: &Plan, trials: u64) -> Result<()> {
        let (manifest, entry) = (&mut self.manifest, planning::entry(request, plan, trials));
        match manifest.entries.iter_mut().find(|known| known.id == entry.id) {
            Some(known) if known.trials >= trials => return Ok(()),
            Some(known) => {
                manifest.spec = manifest.spec.replace(&grid(request, known.trials), "");
                known.trials = trials;
            }
            None => manifest.entries.push(entry),
        }
        manifest.entries.sort_by_key(|it| (it.setting.n, it.setting.f, it.setting.d));
        manifest.spec += &grid(request, trials);
        if let (Some(name), Some(start)) = (&request.rules, &plan.scenario.model.rules) {
            manifest.rules.insert(name.clone(), start.rules.to_string());
        }
        manifest.rules.extend(plan.scenario.tactic_text());
        (manifest.format, manifest.version) = (FORMAT, crate::VERSION.into());
        manifest.write(self.store.directory())
    }
}

/// A setting as one grid of a spec.
fn grid(request: &Request, trials: u64) -> String {
    let mut request = Request { stream: None, ..request.clone() };
    let mut text = String::from("\n[[grid]]\n");
    for (key, field) in Request::FIELDS {
        if let Some(value) = field(&mut request).take() {
            text += &format!("{key} = {}\n", toml::Value::from(value));
        }
    }
    if !request.set.is_empty() {
        text += &format!("set = {}\n", toml::Value::from(request.set));
    }
    text + &format!("trials = {trials}\n")
}
