//! The protocols. A built-in one is a file here, and a name in the list below.

mod clocked;
mod design;
mod entry;
mod model;
mod rehearsal;
mod rules;

pub use design::Design;
pub use entry::{Parameters, ProtocolEntry};
pub use model::{Model, Pilot, RulesStart, Start};
pub use rehearsal::Needs;
pub use rules::{ONLY_STUBBORN, RULES, RulesFiles, STUBBORN, rules_digest, with_rules};

mod acpd;
mod combined;
mod four_state;
mod scfd;
mod three_state;

pub fn built_in() -> Vec<ProtocolEntry> {
    vec![
        acpd::entry(),
        scfd::entry(),
        combined::entry(),
        three_state::entry(),
        three_state::one_way_entry(),
        four_state::entry(),
    ]
}
