//! Approximate majority with three states.

use pp_core::Opinion::{A, B};
use pp_core::protocols::ThreeState;

use super::design::Design;
use super::entry::ProtocolEntry;

pub fn entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("three-state", |_| {
        let mut design = Design::new(ThreeState).forgeable().on_counts();
        design.facts.outputs_its_value = true;
        let states = [("A", Some(A)), ("B", Some(B)), ("U", None)];
        Ok(design.naming(states).lasting(|n, _| 2.0 * libm::log(n)))
    });
    entry.also_named(&["3-state"])
}
