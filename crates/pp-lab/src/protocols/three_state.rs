//! Approximate majority with three states, two-way and one-way.

use std::sync::Arc;

use pp_core::Opinion::{self, A, B};
use pp_core::adversary::Forgeable;
use pp_core::protocols::{OneWayThreeState, ThreeState};

use super::design::Design;
use super::entry::ProtocolEntry;
use super::model::usual_horizon;

pub fn entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("three-state", |_| Ok(design(ThreeState, 2.0)));
    entry.also_named(&["3-state"])
}

/// A node can change in only half of its exchanges, so everything takes twice as long.
pub fn one_way_entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("three-state-one-way", |_| {
        let mut design = design(OneWayThreeState, 4.0);
        design.facts.horizon = Arc::new(|population| 2.0 * usual_horizon(population));
        Ok(design)
    });
    entry.also_named(&["3-state-one-way"])
}

/// A typical trial lasts `logarithms` times ln n.
fn design<P>(protocol: P, logarithms: f64) -> Design<P>
where
    P: Forgeable<State = Option<Opinion>> + Clone,
{
    let mut design = Design::new(protocol).forgeable().on_counts();
    design.facts.outputs_its_value = true;
    let states = [("A", Some(A)), ("B", Some(B)), ("U", None)];
    design.naming(states).lasting(move |n, _| logarithms * libm::log(n))
}
