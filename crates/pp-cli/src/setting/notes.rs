//! What the user is told of a setting that runs all the same.

use pp_core::{Opinion, Protocol};

use super::Plan;
use super::model::Model;
use crate::failure::note;
use crate::human;
use crate::text::printable;

/// States, each with its nodes, honest or faulty.
pub type Start = Vec<(u16, u64)>;

impl Plan {
    /// Tells the user what was made of the request.
    pub fn tell_notes(&self) {
        self.tell_notes_from(&self.start());
    }

    /// The same for a search, whose other settings have nodes with either input.
    pub fn tell_notes_of_search(&self) {
        let mut start = self.start();
        if let Model::Rules { rules, .. } = &self.model {
            start.extend([Opinion::A, Opinion::B].map(|input| (rules.initial(input), 2)));
        }
        self.tell_notes_from(&start);
    }

    fn tell_notes_from(&self, start: &Start) {
        self.population.roundings.iter().for_each(note);
        if self.population.raised_lead {
            let d = self.population.lead();
            note(format!("d is raised from {} to {d}, to have the parity of n", d - 1));
        }
        self.doubt.iter().for_each(note);
        self.slips(start).iter().chain(&self.uncounted_inputs()).for_each(note);
    }

    /// A rules file's start, as far as it decides which rules can fire: no rule takes three nodes.
    pub fn start(&self) -> Start {
        let Model::Rules { honest, faulty, .. } = &self.model else { return Start::new() };
        let groups = honest.iter().copied().chain(faulty.map(|state| (state, self.population.f)));
        groups.map(|(state, nodes)| (state, nodes.min(2))).collect()
    }

    /// What is probably not meant in the rules file.
    pub fn slips(&self, start: &Start) -> Vec<String> {
        let (Model::Rules { rules, .. }, Some(file)) = (&self.model, &self.setting.rules) else {
            return Vec::new();
        };
        let slips = rules.notes(start.iter().copied());
        slips.iter().map(|slip| printable(&format!("{file}: {slip}"))).collect()
    }

    /// Warns of honest nodes that a predicate does not see.
    pub fn uncounted_inputs(&self) -> Option<String> {
        let Model::Rules { rules, honest, .. } = &self.model else { return None };
        rules.predicate()?;
        let all: u64 = honest.iter().map(|(_, nodes)| nodes).sum();
        let others = all.saturating_sub(self.population.inputs.iter().sum());
        (others > 0).then(|| {
            format!(
                "the predicate's a and b count the two input states, and leave out {} of --init",
                human::several(others, "node")
            )
        })
    }
}
