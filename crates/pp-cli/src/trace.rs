//! One trial's census over parallel time, as CSV and as a plot.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pp_engine::{Census, Simulation};
use serde_json::json;

use crate::failure::{Result, refuse};
use crate::human;
use crate::machine::Machine;
use crate::output::{Rows, fields};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::record::{by_state, clock_spread};
use crate::setting::Plan;
use crate::setting::engine::Family;

/// Past so many samples, every second one is dropped and the interval doubles.
const MOST_SAMPLES: usize = 4096;
/// The same for an interval that the user chose.
const MOST_CHOSEN_SAMPLES: usize = 500_000;
/// A trace that cannot keep so many shows nothing.
const FEWEST_SAMPLES: usize = 16;
const MOST_PLOTTED_STATES: usize = 8;
/// What a sample takes while it is drawn: a point of 56 bytes on each of up to 16 lines, the
/// plotter's copies of those, and their text.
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
        let usual = plan.model.clock().map_or(0.05, |(it, _)| it.phase_length as f64 / 24.0);
        let interval = ((every.unwrap_or(usual) * plan.population.n as f64) as u128).max(1);
        let most = if every.is_some() { MOST_CHOSEN_SAMPLES } else { MOST_SAMPLES };
        // A list that grows by doubling may have room for twice its samples.
        let sample_bytes =
            2 * size_of::<(u128, Census)>() + if is_plotted { PLOTTED_BYTES } else { 0 };
        let states = by_state(plan, &Census::default()).map_or(4, |states| states.len());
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
        state.ran_out_of_memory.then(|| state.interval as f64 / plan.population.n as f64)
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
                "parallel_time": *exchanges as f64 / plan.population.n as f64,
                "interactions": exchanges,
                "a": census.holding_a, "b": census.holding_b, "empty": census.empty,
                "decided_a": census.decided_a, "decided_b": census.decided_b,
                "undecided": census.undecided, "corrupted": census.corrupted,
                "clock_spread": clock_spread(census),
            }));
            for (name, nodes) in by_state(plan, census).unwrap_or_default() {
                row.insert(format!("count_{name}"), nodes.into());
            }
            rows.write(&[&row])?;
        }
        rows.flush()
    }

    /// The panels of the plot, from the top.
    pub fn figures(&self, plan: &Plan) -> Vec<Figure> {
        let (state, n) = (self.lock(), plan.population.n as f64);
        let line = |label: &str, colour, value: &dyn Fn(&Census) -> u64| {
            let point =
                |(at, census): &(u128, Census)| Point::at(*at as f64 / n, value(census) as f64);
            Series::new(label, Look::Line, colour, state.samples.iter().map(point))
        };
        let engine = if plan.family == Family::Phases { "modelled by phases" } else { "exact" };
        let panel = |title: &str, y: Axis, series| Figure {
            subtitle: format!("seed {}, trial {}, {engine}", plan.setting.seed, self.trial),
            ..Figure::new(title, Axis::linear("parallel time (exchanges / n)"), y, series)
        };

        let mut nodes = Vec::new();
        if let Some(names) = by_state(plan, &Census::default()) {
            let mut peaks = vec![0; names.len()];
            for (state, nodes) in state.samples.iter().flat_map(|(_, census)| &census.states) {
                peaks[*state as usize] = peaks[*state as usize].max(*nodes);
            }
            let mut states: Vec<_> = (0..names.len()).collect();
            states.sort_by_key(|state| std::cmp::Reverse(peaks[*state]));
            states.truncate(MOST_PLOTTED_STATES);
            states.sort_unstable();
            for (colour, state) in states.into_iter().enumerate() {
                let count = |census: &Census| {
                    let found = census.states.iter().find(|(it, _)| *it == state as u128);
                    found.map_or(0, |(_, nodes)| *nodes)
                };
                nodes.push(line(names[state].0, colour, &count));
            }
        } else {
            nodes.push(line("hold A", 0, &|census| census.holding_a));
            nodes.push(line("hold B", 1, &|census| census.holding_b));
            nodes.push(line("empty", 6, &|census| census.empty));
            if plan.setting.protocol != "three-state" {
                nodes.push(line("decided A", 2, &|census| census.decided_a));
                nodes.push(line("decided B", 3, &|census| census.decided_b));
            }
        }
        let mut panels = vec![
            panel(&plan.setting.describe(), Axis::linear("honest nodes"), nodes.clone()),
            panel("The same on a log scale", Axis::log("honest nodes"), nodes),
        ];
        if let Some((constants, _)) = plan.model.clock() {
            let spread = |census: &Census| clock_spread(census).unwrap_or(0);
            let mut third = line("a subphase, D/3", 7, &|_| constants.phase_length / 3);
            third.look = Look::Guide;
            let series = vec![line("fastest clock less slowest", 4, &spread), third];
            panels.push(panel("Clock spread", Axis::linear("ticks"), series));
        }
        panels
    }
}
