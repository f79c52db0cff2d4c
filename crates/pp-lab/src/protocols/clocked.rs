//! What the protocols on the paper's clock share.

use pp_adversary::Target;
use pp_core::constants::Constants;
use serde_json::json;

use super::model::{Facts, Work};
use crate::output::{Fields, fields};

/// Of a protocol that runs `max_phases` phases.
pub fn facts(constants: &Constants, max_phases: u64, target: Target, work: Work) -> Facts {
    let mut details = fields(json!({
        "c": constants.c,
        "phase_rule": constants.phase_rule.to_string(),
        "phase_length": constants.phase_length,
        "max_phases": max_phases,
    }));
    details.extend(of_one_part(constants));
    let clock = Some((constants.clone(), max_phases));
    Facts { details, target, clock, work, ..Facts::new(constants.state_bits()) }
}

pub fn of_one_part(constants: &Constants) -> Fields {
    let Constants { gamma, cycles, c_psi, c_sigma1, c_sigma2, psi, sigma1, sigma2, .. } = constants;
    fields(json!({
        "gamma": gamma, "cycles": cycles,
        "c_psi": c_psi, "c_sigma1": c_sigma1, "c_sigma2": c_sigma2,
        "psi": psi, "sigma1": sigma1, "sigma2": sigma2,
    }))
}

/// The parallel time until a lead that doubles in each cycle covers all n nodes.
pub fn doubling_time(constants: &Constants, n: f64, lead: f64) -> f64 {
    let cycles = libm::log2(n / lead).ceil().clamp(1.0, constants.cycles as f64);
    0.5 * cycles * (constants.gamma + 2) as f64 * constants.phase_length as f64
}
