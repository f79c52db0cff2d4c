//! One trial on `phases`: the clock, the end, and Combined-C-D's poll, coin and answer.

use std::io::{self, Read, Write};

use pp_core::TrialKey;
use pp_core::constants::CombinedConstants;
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::Phases;
use super::faults::{A, B, EMPTY, Faults};
use super::run::{Run, split};
use super::tails::Chance;
use crate::sample::{binomial, hypergeometric};
use crate::{Census, Simulation, Status, snapshot};

/// The phases of one brief advance.
const BRIEF: usize = 1024;

#[derive(Clone, Serialize, Deserialize)]
struct State {
    rng: Xoshiro256PlusPlus,
    /// The phases that are over.
    phase: u64,
    done: u128,
    /// One for each script.
    runs: [Run; 4],
    /// The honest nodes, by output.
    outputs: [u64; 3],
    branches: [u64; 3],
    status: Status,
}

pub(super) struct Trial {
    experiment: Phases,
    state: State,
}

impl Trial {
    pub fn new(experiment: Phases, key: TrialKey) -> Self {
        let mut rng = key.stream("phases", 0);
        let mut runs = [Run::default(); 4];
        for (run, script) in runs.iter_mut().zip(&*experiment.scripts) {
            *run = script.start(experiment.inputs);
        }
        if let Some((constants, _)) = &experiment.combined {
            // The coins depend on nothing that happens in the run, so they can be tossed at its
            // start.
            let coin = libm::scalbn(1.0, -(constants.coin_bits as i32));
            for (round, from, to) in [(1, B, A), (2, A, B)] {
                let converts = binomial(&mut rng, runs[round].holders[from], coin);
                runs[round].holders[from] -= converts;
                runs[round].holders[to] += converts;
            }
        }
        let outputs = runs[0].decided;
        let status = if outputs[EMPTY] == 0 { Status::Ended } else { Status::Running };
        let state = State { rng, phase: 0, done: 0, runs, outputs, branches: [0; 3], status };
        Self { experiment, state }
    }

    fn step(&mut self) {
        let (Phases { scripts, clocks, combined, inputs, .. }, state) =
            (&self.experiment, &mut self.state);
        let waiting = state.outputs[EMPTY];
        state.phase += 1;
        for (script, run) in scripts.iter().zip(&mut state.runs) {
            script.step(&mut state.rng, clocks, run, state.phase);
        }
        if combined.is_none() {
            state.outputs = state.runs[0].decided;
        }
        let phase_end = state.phase * clocks.phase_length;
        let (last_nodes, last_tick) = if state.outputs[EMPTY] == 0 {
            // The ψth sample of the middle subphase, which opens 2D/3 before the phase ends.
            (waiting, phase_end - 2 * (clocks.phase_length / 3) + scripts[0].constants.psi)
        } else if state.phase == self.experiment.max_phases() {
            // A node freezes on the tick after its last phase.
            (state.outputs[EMPTY], phase_end + 1)
        } else {
            state.done = clocks.exchanges(phase_end);
            return;
        };
        if let Some((constants, faults)) = combined {
            let convinced = poll(&mut state.rng, constants, faults, *inputs);
            (state.outputs, state.branches) = answer(&mut state.rng, convinced, &state.runs);
        }
        state.done = clocks.slowest(&mut state.rng, last_nodes, last_tick).max(state.done);
        state.status = Status::Ended;
    }
}

/// The honest nodes whose poll sets Z₀ = 1.
fn poll(
    rng: &mut impl Rng,
    constants: &CombinedConstants,
    faults: &Faults,
    [a, b]: [u64; 2],
) -> u64 {
    let samples = constants.poll_samples;
    // k samples of one input among m give a sum of 2k − m.
    let enough = (0.5 * (samples as f64 + constants.z0_threshold)).ceil() as u64;
    let inputs = [a + faults.impostors[A], b + faults.impostors[B], 0];
    // An input cannot be empty, so a forger that would show none shows the one that is behind.
    let chances = [(A, B), (B, A)].map(|(own, other)| {
        let seen = faults.seen(inputs, faults.sampling[own]);
        Chance::of(seen[own], seen[other] + seen[EMPTY]).at_least(samples, enough)
    });
    a + b - split(rng, a + b, chances)[EMPTY]
}

/// The answer rule: the nodes by output and by branch. A node's Z₀ and its decisions in the four
/// runs are independent of each other.
fn answer(rng: &mut impl Rng, convinced: u64, runs: &[Run; 4]) -> ([u64; 3], [u64; 3]) {
    let [x1, x2, mut x3, y1] = runs.map(|run| run.decided);
    let honest: u64 = x1.iter().sum();
    let unconvinced = take(rng, &mut { x2 }, honest - convinced);
    let agreeing = take(rng, &mut x3, unconvinced[A])[A] + take(rng, &mut x3, unconvinced[B])[B];
    let branches = [convinced, agreeing, honest - convinced - agreeing];
    let (trusted, fallen_back) =
        (take(rng, &mut { x1 }, convinced + agreeing), take(rng, &mut { y1 }, branches[2]));
    ([A, B, EMPTY].map(|output| trusted[output] + fallen_back[output]), branches)
}

/// Removes `draws` random nodes from `nodes`, and returns them.
fn take(rng: &mut impl Rng, nodes: &mut [u64; 3], draws: u64) -> [u64; 3] {
    let a = hypergeometric(rng, nodes.iter().sum(), nodes[A], draws);
    let b = hypergeometric(rng, nodes[B] + nodes[EMPTY], nodes[B], draws - a);
    let taken = [a, b, draws - a - b];
    *nodes = [A, B, EMPTY].map(|value| nodes[value] - taken[value]);
    taken
}

impl Simulation for Trial {
    fn advance_briefly(&mut self, until: u128) -> Status {
        for _ in 0..BRIEF {
            if self.state.status != Status::Running || self.state.done >= until {
                break;
            }
            let before = self.state.clone();
            self.step();
            if self.state.done > self.experiment.limit {
                self.state = State { done: self.experiment.limit, status: Status::Cut, ..before };
            }
        }
        self.state.status
    }

    fn interactions(&self) -> u128 {
        self.state.done
    }

    fn census(&self) -> Census {
        let (Phases { scripts, clocks, inputs, corrupted, .. }, state) =
            (&self.experiment, &self.state);
        let round = scripts.iter().take(3).rposition(|script| script.before < state.phase);
        let holders = state.runs[round.unwrap_or(0)].holders;
        // Impostors are not told apart, so they are taken out of each value in proportion.
        let (honest, all) = (inputs[A] + inputs[B], holders.iter().sum::<u64>().max(1));
        let share = |count: u64| (u128::from(count) * u128::from(honest) / u128::from(all)) as u64;
        let [holding_a, holding_b] = match round {
            None => *inputs,
            Some(_) => [share(holders[A]), share(holders[A] + holders[B]) - share(holders[A])],
        };
        let [decided_a, decided_b, undecided] = state.outputs;
        Census {
            decided_a,
            decided_b,
            undecided,
            corrupted: *corrupted,
            holding_a,
            holding_b,
            empty: honest - holding_a - holding_b,
            clocks: Some(clocks.range(state.done)),
            branches: state.branches,
            states: Vec::new(),
        }
    }

    fn digest(&self) -> u64 {
        let runs = self.state.runs.iter().flat_map(|run| [run.holders, run.decided]);
        crate::simulation::digest_of_counts(runs.chain([self.state.outputs]).flatten())
    }

    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        snapshot::write(&self.state, out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let sum = |counts: [u64; 3]| counts.into_iter().map(u128::from).sum::<u128>();
        let sizes = |state: &State| state.runs.map(|run| [sum(run.holders), sum(run.decided)]);
        self.state = snapshot::read(input, |state: &State| {
            let can_go_on = state.phase < self.experiment.max_phases();
            sizes(state) == sizes(&self.state) && (can_go_on || state.status != Status::Running)
        })?;
        Ok(())
    }
}
