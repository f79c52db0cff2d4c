//! What the user is told of a setting that runs all the same.

use pp_core::{Opinion, Protocol};

use crate::human;
use crate::plan::Plan;
use crate::protocols::RulesStart;
use crate::text::printable;

/// States, each with its nodes, honest or faulty.
pub type Start = Vec<(u16, u64)>;

impl Plan {
    /// What was made of the request, and what in it was probably not meant.
    pub fn notes(&self) -> Vec<String> {
        self.notes_from(&self.start())
    }

    /// The same for a search, whose other settings have nodes with either input.
    pub(crate) fn notes_of_search(&self) -> Vec<String> {
        let mut start = self.start();
        if let Some(RulesStart { rules, .. }) = self.scenario.model.rules.as_deref() {
            start.extend([Opinion::A, Opinion::B].map(|input| (rules.initial(input), 2)));
        }
        self.notes_from(&start)
    }

    fn notes_from(&self, start: &Start) -> Vec<String> {
        let population = &self.scenario.population;
        let mut notes = population.roundings.clone();
        if population.raised_lead {
            let d = population.lead();
            notes.push(format!("d is raised from {} to {d}, to have the parity of n", d - 1));
        }
        notes.extend(self.doubt.clone());
        notes.extend(self.slips(start).into_iter().chain(self.uncounted_inputs()));
        notes.extend(self.tactic_slips());
        notes
    }

    /// A rules file's start, as far as it decides which rules can fire: no rule takes three nodes.
    pub(crate) fn start(&self) -> Start {
        let Some(RulesStart { rules, honest, faulty }) = self.scenario.model.rules.as_deref()
        else {
            return Start::new();
        };
        if self.scenario.is_optimal() {
            // Any state may be shown.
            return (0..rules.names().len() as u16).map(|state| (state, 2)).collect();
        }
        let groups =
            honest.iter().copied().chain(faulty.map(|state| (state, self.scenario.population.f)));
        groups.map(|(state, nodes)| (state, nodes.min(2))).collect()
    }

    /// What is probably not meant in the rules file.
    pub(crate) fn slips(&self, start: &Start) -> Vec<String> {
        let (Some(RulesStart { rules, .. }), Some(file)) =
            (self.scenario.model.rules.as_deref(), &self.setting().rules)
        else {
            return Vec::new();
        };
        let slips = rules.notes(start.iter().copied());
        slips.iter().map(|slip| printable(&format!("{file}: {slip}"))).collect()
    }

    /// What is probably not meant in the tactic file.
    pub(crate) fn tactic_slips(&self) -> Vec<String> {
        let (Some(file), model) = (self.scenario.tactic_file(), &self.scenario.model) else {
            return Vec::new();
        };
        let slips = file.table.notes(model.facts.target, model.clock().map(|(it, _)| it.cycles));
        slips.iter().map(|slip| printable(&format!("{}: {slip}", file.name))).collect()
    }

    /// Warns of honest nodes that a predicate does not see.
    pub(crate) fn uncounted_inputs(&self) -> Option<String> {
        let RulesStart { rules, honest, .. } = self.scenario.model.rules.as_deref()?;
        rules.predicate()?;
        let all: u64 = honest.iter().map(|(_, nodes)| nodes).sum();
        let others = all.saturating_sub(self.scenario.population.inputs.iter().sum());
        (others > 0).then(|| {
            format!(
                "the predicate's a and b count the two input states, and leave out {} of --init",
                human::several(others, "node")
            )
        })
    }
}
