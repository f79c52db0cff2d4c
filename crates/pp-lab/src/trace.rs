//! One trial's census over parallel time.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pp_core::constants::Constants;
use pp_engine::{Census, Simulation};
use serde_json::json;

use crate::failure::{Result, refuse};
use crate::human;
use crate::machine::Machine;
use crate::output::{Rows, fields};

use crate::plan::Plan;
use crate::record::clock_spread;

/// Past so many samples, every second one is dropped and the interval doubles.
const MOST_SAMPLES: usize = 4096;
/// The same for an interval that the user chose.
const MOST_CHOSEN_SAMPLES: usize = 500_000;
/// A trace that cannot keep so many shows nothing.
const FEWEST_SAMPLES: usize = 16;

/// What a sample takes while it is drawn: a point of 56 bytes on each of up to 16 lines, and
/// the copies of those that the layout makes.
const PLOTTED_BYTES: usize = 2500;

pub struct Trace {
    pub trial: u64,
    most: usize,
    /// What a sample takes besides its list of states.
    sample_bytes: usize,
    /// For all samples.
    most_bytes: usize,
    state: Mutex<State>,
}

struct State {
    interval: u128,
    next: u128,
    samples: Vec<(u128, Census)>,
    bytes: usize,
    ran_out_of_memory: bool,
}

impl Trace {
    /// Samples every `every` of parallel time, or else often enough to show each subphase.
    ///
    /// It takes at most half of the memory that the trial itself leaves.
    pub fn new(
        plan: &Plan,
        trial: u64,
        every: Option<f64>,
        is_plotted: bool,
        machine: &Machine,
    ) -> Result<Self> {
        let usual =
            plan.scenario.model.clock().map_or(0.05, |(it, _)| it.phase_length as f64 / 24.0);
        let interval =
            ((every.unwrap_or(usual) * plan.scenario.population.n as f64) as u128).max(1);
        let most = if every.is_some() { MOST_CHOSEN_SAMPLES } else { MOST_SAMPLES };
        // A list that grows by doubling may have room for twice its samples.
        let sample_bytes =
            2 * size_of::<(u128, Census)>() + if is_plotted { PLOTTED_BYTES } else { 0 };
        let states =
            plan.scenario.model.by_state(&Census::default()).map_or(4, |states| states.len());
        let largest = sample_bytes + size_of::<(u128, u64)>() * states;
        let most_bytes =
            (((machine.memory - plan.cost.bytes) / 2.0) as usize).min(most.saturating_mul(largest));
        if most_bytes < FEWEST_SAMPLES * largest {
            refuse!(
                "the trial and its trace need {} of memory, and {} is available; raise --memory, or leave out the trace",
                human::bytes(plan.cost.bytes + (2 * FEWEST_SAMPLES * largest) as f64),
                human::bytes(machine.memory)
            );
        }
        let state =
            State { interval, next: 0, samples: Vec::new(), bytes: 0, ran_out_of_memory: false };
        Ok(Self { trial, most, sample_bytes, most_bytes, state: Mutex::new(state) })
    }

    /// The memory that the trials must leave to it.
    pub fn bytes(&self) -> f64 {
        self.most_bytes as f64
    }

    /// The parallel time between its samples, if memory forced it to drop some.
    pub fn forced_interval(&self, plan: &Plan) -> Option<f64> {
        let state = self.lock();
        state.ran_out_of_memory.then(|| state.interval as f64 / plan.scenario.population.n as f64)
    }

    /// The mean parallel time between its samples, if the engine's steps made that more than twice
    /// the interval.
    pub fn stretched_interval(&self, plan: &Plan) -> Option<f64> {
        let state = self.lock();
        let mean = state.samples.last()?.0 / (state.samples.len() as u128 - 1).max(1);
        (mean / 2 > state.interval).then(|| mean as f64 / plan.scenario.population.n as f64)
    }

    fn bytes_of(&self, census: &Census) -> usize {
        self.sample_bytes + size_of_val(census.states.as_slice())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a sample if one is due, and returns the exchange at which the next is.
    pub fn observe(&self, simulation: &dyn Simulation) -> u128 {
        let (mut state, now) = (self.lock(), simulation.interactions());
        if now >= state.next {
            let mut census = simulation.census();
            census.states.shrink_to_fit();
            let bytes = self.bytes_of(&census);
            while state.samples.len() == self.most || state.bytes + bytes > self.most_bytes {
                let (count, mut is_kept) = (state.samples.len(), false);
                state.ran_out_of_memory |= count < self.most;
                state.samples.retain(|_| {
                    is_kept = !is_kept;
                    is_kept
                });
                state.bytes = state.samples.iter().map(|(_, census)| self.bytes_of(census)).sum();
                state.interval = state.interval.saturating_mul(2).max(now / count as u128);
            }
            state.bytes += bytes;
            state.samples.push((now, census));
            state.next = (now / state.interval + 1).saturating_mul(state.interval);
        }
        state.next
    }

    pub fn finish(&self, simulation: &dyn Simulation) {
        let (mut state, end) = (self.lock(), simulation.interactions());
        // Silence is noticed late, so some samples may lie past the end.
        state.samples.retain(|(exchanges, _)| *exchanges < end);
        state.samples.push((end, simulation.census()));
    }

    pub fn csv(&self, plan: &Plan, out: impl io::Write) -> io::Result<()> {
        let mut rows = Rows::csv(out, Vec::new());
        for (exchanges, census) in &self.lock().samples {
            let mut row = fields(json!({
                "parallel_time": *exchanges as f64 / plan.scenario.population.n as f64,
                "interactions": exchanges,
                "a": census.holding_a, "b": census.holding_b, "empty": census.empty,
                "decided_a": census.decided_a, "decided_b": census.decided_b,
                "undecided": census.undecided, "corrupted": census.corrupted,
                "clock_spread": clock_spread(census),
            }));
            for (name, nodes) in plan.scenario.model.by_state(census).unwrap_or_default() {
                row.insert(format!("count_{name}"), nodes.into());
            }
            rows.write(&[&row])?;
        }
        rows.flush()
    }

    /// The samples so far, each with its parallel time. They are no longer kept here.
    pub fn take(&self, plan: &Plan) -> Samples {
        let (model, n) = (&plan.scenario.model, plan.setting().n as f64);
        let samples = std::mem::take(&mut self.lock().samples).into_iter();
        Samples {
            trial: self.trial,
            censuses: samples.map(|(exchanges, census)| (exchanges as f64 / n, census)).collect(),
            state_names: model.rules.as_ref().map(|it| it.rules.names().to_vec()),
            outputs_its_value: model.facts.outputs_its_value,
            clock: model.clock().map(|(constants, phases)| (constants.clone(), phases)),
        }
    }
}

/// All that a plot of a trace needs.
pub struct Samples {
    pub trial: u64,
    pub censuses: Vec<(f64, Census)>,
    /// Of a rules file.
    pub state_names: Option<Vec<String>>,
    pub outputs_its_value: bool,
    /// The constants of its clock, and the phases of a whole run.
    pub clock: Option<(Constants, u64)>,
}
