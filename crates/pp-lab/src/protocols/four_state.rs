//! Exact majority with four states.

use std::sync::Arc;

use pp_core::Opinion::{A, B};
use pp_core::protocols::{FourState, FourStateNode};

use super::design::Design;
use super::entry::ProtocolEntry;
use super::model::usual_horizon;
use crate::population::Population;

pub fn entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("four-state", |_| {
        let mut design = Design::new(FourState).forgeable().on_counts();
        design.facts.horizon = Arc::new(horizon);
        let states = [("A", A, true), ("B", B, true), ("a", A, false), ("b", B, false)]
            .map(|(name, opinion, strong)| (name, FourStateNode { opinion, strong }));
        Ok(design.naming(states).lasting(|n, d| n / d * libm::log(n)))
    });
    entry.also_named(&["4-state"])
}

/// It converges in (n/d) ln n, and corruption moves the lead by up to 2f.
fn horizon(population: &Population) -> f64 {
    let (Population { n, f, .. }, d) = (population, population.lead());
    usual_horizon(population) * *n as f64 / d.min(d.abs_diff(2 * f)).max(1) as f64
}
