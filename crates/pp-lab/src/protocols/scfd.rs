//! Symmetric-C-Full-D, and its variants.

use std::sync::Arc;

use pp_adversary::Target;
use pp_core::constants::Constants;
use pp_core::protocols::{PhaseActions, Phased, Scfd};
use pp_engine::Phases;

use super::clocked;
use super::design::Design;
use super::entry::{Parameters, ProtocolEntry};
use super::model::{Facts, Work};
use crate::failure::Result;

const WORK: Work = Work { nanoseconds: 3.0, events: 1.2, exposure: 1.0 };

pub fn entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("scfd", |parameters| {
        let (constants, facts) = resolve(parameters)?;
        Ok(Design::of_the_paper(facts, constants, Scfd::new, Phases::scfd))
    });
    entry.also_named(&["Symmetric-C-Full-D"])
}

fn resolve(parameters: &Parameters) -> Result<(Constants, Facts)> {
    let constants = Constants::scfd(parameters.n, parameters.profile, &parameters.overrides)?;
    let target = Target::Scfd(constants.phase_length);
    let mut facts = clocked::facts(&constants, constants.max_phases, target, WORK);
    facts.details.insert("resolve_first".into(), constants.resolve_first.into());
    let own = constants.clone();
    facts.typical_time = Some(Arc::new(move |n, d| clocked::doubling_time(&own, n, d)));
    Ok((constants, facts))
}

impl<A: PhaseActions + Clone> Design<Phased<A>> {
    /// A variant of scfd: its skeleton, its constants and the attacks on it, around your actions.
    pub fn scfd_variant(parameters: &Parameters, actions: A) -> Result<Self> {
        let (constants, facts) = resolve(parameters)?;
        Ok(Self::from_facts(facts, move || Phased::new(actions.clone(), &constants)).forgeable())
    }
}
