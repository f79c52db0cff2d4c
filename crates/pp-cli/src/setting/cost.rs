//! What a trial is expected to cost, and whether it can be run at all.
//!
//! The figures are a fixed model and no measurement, so that `auto` and `--shard` choose alike on
//! every machine. Changing one that moves `auto` between `counts`, `leaps` and the arrays
//! changes what a seed gives, and so needs a new stream version.

use pp_core::adversary::Conduct;
use pp_core::protocols::ThreeState;
use pp_engine::{Counts, Engine};

use super::Plan;
use super::engine::{EngineChoice, Family};
use super::model::Model;
use crate::failure::{Result, refuse};
use crate::human;
use crate::machine::Machine;

/// Months of one core's work.
const MOST_EXCHANGES: f64 = 1e15;
/// A run this long is refused at any n, since a small n does not make it a sensible one.
const MOST_PARALLEL_TIME: f64 = 1e10;
const MOST_SECONDS: f64 = 3e7;
/// What the lists of `leaps` take for each node, at most.
pub(super) const LIST_BYTES: u64 = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Of a typical trial.
    pub parallel_time: f64,
    /// Of a typical trial, on one core.
    pub seconds: f64,
    pub bytes: f64,
    /// Whether the times may be off by any factor. They then serve to order and share out work,
    /// and are neither shown nor a ground to refuse it.
    pub is_guess: bool,
}

impl Cost {
    /// A figure that follows from its times, if those can be trusted.
    pub fn trusted(&self, figure: f64) -> Option<f64> {
        (!self.is_guess).then_some(figure)
    }

    pub(super) fn of_array(plan: &Plan) -> Self {
        Self::of_array_for(plan, typical_time(plan))
    }

    pub(super) fn of_array_for(plan: &Plan, parallel_time: f64) -> Self {
        let n = plan.population.n as f64;
        let nanoseconds = array_nanoseconds(plan);
        Self {
            parallel_time,
            seconds: 1e-9 * (5000.0 + n * (20.0 + parallel_time * nanoseconds)),
            bytes: n * plan.bytes_per_node() as f64,
            is_guess: false,
        }
    }

    /// Its `bytes` are left to the caller, since they depend on the family.
    pub(super) fn of_leaps(plan: &Plan) -> Self {
        let (n, parallel_time) = (plan.population.n as f64, typical_time(plan));
        let [leaping, forging] = leaps_nanoseconds(plan);
        let seconds = 1e-9 * (20_000.0 + n * (40.0 + parallel_time * (leaping + forging)));
        Self { parallel_time, seconds, ..Self::default() }
    }

    pub(super) fn of_counts(plan: &Plan, counts: &Counts) -> Self {
        let (n, parallel_time) = (plan.population.n as f64, typical_time(plan));
        // Once few exchanges change a node they are skipped, which faults may prevent for ever.
        let busy = match plan.population.f {
            0 => parallel_time.min(2.0 * libm::log(n)),
            _ => parallel_time,
        };
        let seconds = 1e-9 * (1000.0 + n * busy * counts.cost_per_exchange());
        Self { parallel_time, seconds, bytes: counts.most_bytes() as f64, is_guess: false }
    }

    pub(super) fn of_phases(plan: &Plan) -> Self {
        let parallel_time = typical_time(plan);
        let seconds = plan.model.clock().map_or(0.0, |(constants, _)| {
            let phases = 2.0 * parallel_time / constants.phase_length as f64;
            let resolutions = phases / (constants.gamma + 2) as f64;
            1e-7 * (50.0 + 4.0 * phases + resolutions * (100.0 + 8.0 * constants.sigma1))
        });
        Self { parallel_time, seconds, ..Self::default() }
    }
}

/// What `leaps` takes for an exchange: in all but forgeries, and in those.
fn leaps_nanoseconds(plan: &Plan) -> [f64; 2] {
    let Some((constants, _)) = plan.model.clock() else { return [f64::INFINITY, 0.0] };
    let (n, length) = (plan.population.n as f64, constants.phase_length as f64);
    // How much each protocol does in a phase, and how much of it a forger can take part in.
    let (events, exposure) = match plan.model {
        Model::Acpd(_) => (0.9, 0.06),
        Model::Scfd(_) => (1.2, 1.0),
        _ => (1.7, 0.3),
    };
    // For a node and a phase. Long phases need more levels, and among few nodes most are hot.
    let levels = 520.0 + 230.0 * libm::log2(length / 4000.0).max(0.0);
    let mut phase = events * (levels + levels.min(1100.0) * 44.0 / n.sqrt());
    let Some(attack) = plan.attack else { return [2.0 * phase / length, 0.0] };
    let majority = plan.population.majority;
    let adversary = attack.adversary::<ThreeState>(plan.model.target(), majority, 0);
    if adversary.is_ok_and(|it| it.conduct() == Conduct::Honest) {
        return [2.0 * phase / length, 0.0];
    }
    if attack.tactic(majority).is_some_and(|tactic| tactic.reads_samples()) {
        phase += 40.0 * constants.psi as f64 / (constants.gamma + 2) as f64;
    }
    [2.0 * phase / length, 200.0 * exposure * plan.population.f as f64 / n]
}

pub(super) fn leaping_pays(plan: &Plan) -> bool {
    // Forgeries cost `serial` about 0.7 as much, which its own estimate leaves out.
    let [leaping, forging] = leaps_nanoseconds(plan);
    leaping + 0.3 * forging < array_nanoseconds(plan)
}

fn array_nanoseconds(plan: &Plan) -> f64 {
    let in_cache = match plan.model {
        _ if plan.choice == EngineChoice::Array(Engine::Reference) => 30.0,
        Model::Acpd(_) | Model::Scfd(_) => 3.0,
        Model::Combined(_) => 3.5,
        _ => 10.5,
    };
    in_cache + 10.0 * (libm::log10(plan.population.n as f64) - 6.0).max(0.0)
}

/// The parallel time by which every clock has run out, about.
pub fn longest_time(plan: &Plan) -> Option<f64> {
    let (constants, phases) = plan.model.clock()?;
    Some(0.5 * phases as f64 * constants.phase_length as f64)
}

fn typical_time(plan: &Plan) -> f64 {
    let (n, d) = (plan.population.n as f64, plan.population.lead().max(1) as f64);
    // The lead doubles in each cycle, from d or from the noise of the first.
    let by_cycles = |constants: &pp_core::constants::Constants, lead: f64| {
        let cycles = libm::log2(n / lead).ceil().clamp(1.0, constants.cycles as f64);
        0.5 * cycles * (constants.gamma + 2) as f64 * constants.phase_length as f64
    };
    let time = match &plan.model {
        _ if plan.is_judged_at_limit() => f64::INFINITY,
        Model::Acpd(constants) => by_cycles(constants, d.max(0.5 * n.sqrt())),
        Model::Scfd(constants) => by_cycles(constants, d),
        Model::Combined(_) => longest_time(plan).unwrap_or_default(),
        Model::ThreeState => 2.0 * libm::log(n),
        Model::FourState => n / d * libm::log(n),
        Model::Rules { .. } => 4.0 * libm::log(n),
    };
    time.min(plan.setting.max_time.unwrap_or(f64::INFINITY))
}

impl Plan {
    /// Refuses, before anything is allocated, a trial that would not fit or not finish.
    pub fn check_feasible(&self, machine: &Machine) -> Result<()> {
        let n = self.population.n as f64;
        // Only a refusal needs this, and for a rules file it builds a table of every pair of states.
        let for_huge_n = || match self.model.clock() {
            Some(_)
                if self.family == Family::Array
                    && Cost::of_leaps(self).seconds < MOST_SECONDS
                    && self.cost.bytes < machine.memory / 2.0 =>
            {
                "use --engine leaps, which is exact too"
            }
            Some(_) => "use --engine phases, which models whole phases",
            None if self.counts().is_ok() => "use --engine counts",
            None => "use a simpler setting",
        };
        if matches!(self.family, Family::Array | Family::Leaps) {
            let cut = self.setting.max_time;
            let time = longest_time(self).unwrap_or(self.cost.parallel_time);
            let time = time.min(cut.unwrap_or(f64::INFINITY));
            if n > f64::from(u32::MAX) {
                refuse!(
                    "an engine that keeps each node holds at most 4,294,967,295 nodes; lower n, or {}",
                    for_huge_n()
                );
            } else if self.cost.bytes > machine.memory {
                refuse!(
                    "the nodes need {} of memory, and {} is available; lower n, or {}",
                    human::bytes(self.cost.bytes),
                    human::bytes(machine.memory),
                    for_huge_n()
                );
            } else if self.family == Family::Leaps {
                if self.cost.seconds > MOST_SECONDS {
                    refuse!(
                        "an exact trial would take {}, so it could never finish; {}, or cut it \
                         with --max-time",
                        human::estimate(self.cost.seconds),
                        for_huge_n()
                    );
                }
            } else if !self.cost.is_guess
                && (time * n > MOST_EXCHANGES || time > MOST_PARALLEL_TIME)
            {
                refuse!(
                    "an exact trial may take {} exchanges, or {time:.1e} parallel time, and the \
                     limits are {MOST_EXCHANGES:e} and {MOST_PARALLEL_TIME:e}, so it could never \
                     finish; {}, or cut it with --max-time",
                    human::magnitude(time * n),
                    for_huge_n()
                );
            }
            self.array_bytes_per_node()?;
        } else if self.cost.bytes > machine.memory {
            refuse!(
                "`counts` takes up to {} of memory at this n, and {} is available; raise --memory",
                human::bytes(self.cost.bytes),
                human::bytes(machine.memory)
            );
        } else if !self.cost.is_guess && self.cost.seconds > MOST_SECONDS {
            refuse!(
                "a trial would take {}; lower n or the constants, or cut it with --max-time",
                human::estimate(self.cost.seconds)
            );
        }
        if self.never_ends && self.limit == u128::MAX {
            refuse!(
                "some rule can always fire, so a trial would never end; give --max-time or --until"
            );
        }
        Ok(())
    }
}
