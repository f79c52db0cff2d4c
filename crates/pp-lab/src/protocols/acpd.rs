//! Asymmetric-C-Partial-D, and its variants.

use std::sync::Arc;

use pp_adversary::Target;
use pp_core::constants::Constants;
use pp_core::protocols::{Acpd, PhaseActions, Phased};
use pp_engine::Phases;

use super::clocked;
use super::design::Design;
use super::entry::{Parameters, ProtocolEntry};
use super::model::{Facts, Work};
use crate::failure::Result;

const WORK: Work = Work { nanoseconds: 3.0, events: 0.9, exposure: 0.06 };

pub fn entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("acpd", |parameters| {
        let (constants, facts) = resolve(parameters)?;
        Ok(Design::of_the_paper(facts, constants, Acpd::new, Phases::acpd))
    });
    entry.also_named(&["Asymmetric-C-Partial-D"])
}

fn resolve(parameters: &Parameters) -> Result<(Constants, Facts)> {
    let constants = Constants::acpd(parameters.n, parameters.profile, &parameters.overrides)?;
    let target = Target::Acpd(constants.phase_length);
    let mut facts = clocked::facts(&constants, constants.max_phases, target, WORK);
    let own = constants.clone();
    // A lead below the noise of the first cycle grows from that noise.
    facts.typical_time =
        Some(Arc::new(move |n, d| clocked::doubling_time(&own, n, d.max(0.5 * n.sqrt()))));
    Ok((constants, facts))
}

impl<A: PhaseActions + Clone> Design<Phased<A>> {
    /// A variant of acpd: its skeleton, its constants and the attacks on it, around your actions.
    pub fn acpd_variant(parameters: &Parameters, actions: A) -> Result<Self> {
        let (constants, facts) = resolve(parameters)?;
        Ok(Self::from_facts(facts, move || Phased::new(actions.clone(), &constants)).forgeable())
    }
}
