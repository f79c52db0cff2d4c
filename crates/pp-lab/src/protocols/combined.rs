//! Combined-C-D.

use pp_adversary::Target;
use pp_core::constants::CombinedConstants;
use pp_core::protocols::Combined;
use pp_engine::Phases;
use serde_json::json;

use super::clocked::{self, of_one_part};
use super::design::Design;
use super::entry::ProtocolEntry;
use super::model::{Facts, Work};
use crate::output::{Fields, fields};

const WORK: Work = Work { nanoseconds: 3.5, events: 1.7, exposure: 0.3 };

pub fn entry() -> ProtocolEntry {
    let entry = ProtocolEntry::new("combined", |it| {
        let constants = CombinedConstants::new(it.n, it.profile, &it.overrides)?;
        let (length, phases) = (constants.acpd.phase_length, constants.max_phases);
        let mut facts = Facts {
            state_bits: constants.state_bits(),
            has_branches: true,
            ..clocked::facts(&constants.acpd, phases, Target::Combined(length), WORK)
        };
        facts.details.extend(of_combined(&constants));
        let design = Design::of_the_paper(facts, constants, Combined::new, Phases::combined);
        // No node answers before its last round.
        Ok(design.lasting(move |_, _| 0.5 * phases as f64 * length as f64))
    });
    entry.also_named(&["Combined-C-D"])
}

fn of_combined(constants: &CombinedConstants) -> Fields {
    let mut own = fields(json!({
        "z0": constants.z0.to_string(), "z0_threshold": constants.z0_threshold,
        "poll_samples": constants.poll_samples, "poll_phases": constants.poll_phases,
        "coin": constants.coin.to_string(), "c_bias": constants.c_bias,
        "coin_bits": constants.coin_bits,
    }));
    // Stored ids are made of these fields, so a later key appears only where it is in use.
    for (key, c) in [("c_z0", constants.c_z0), ("c_coin", constants.c_coin)] {
        own.extend((c != 1.0).then(|| (key.to_owned(), c.into())));
    }
    own.extend(constants.scfd.resolve_first.then(|| ("resolve_first".to_owned(), true.into())));
    let scfd = of_one_part(&constants.scfd).into_iter();
    own.extend(scfd.map(|(key, value)| (format!("scfd_{key}"), value)));
    own
}
