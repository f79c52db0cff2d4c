//! One trial's census over parallel time, as CSV and as a plot.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pp_engine::{Census, Simulation};
use serde_json::json;

use crate::output::{Rows, fields};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::record::{by_state, clock_spread};
use crate::setting::Plan;
use crate::setting::engine::Family;

/// Past so many samples, every second one is dropped and the interval doubles.
const MOST_SAMPLES: usize = 4096;
/// The same for an interval that the user chose.
const MOST_CHOSEN_SAMPLES: usize = 500_000;
const MOST_PLOTTED_STATES: usize = 8;

pub struct Trace {
    pub trial: u64,
    most: usize,
    state: Mutex<State>,
}

struct State {
    interval: u128,
    next: u128,
    samples: Vec<(u128, Census)>,
}

impl Trace {
    /// Samples every `every` of parallel time, or else often enough to show each subphase.
    pub fn new(plan: &Plan, trial: u64, every: Option<f64>) -> Self {
        let usual = plan.model.clock().map_or(0.05, |(it, _)| it.phase_length as f64 / 24.0);
        let interval = ((every.unwrap_or(usual) * plan.population.n as f64) as u128).max(1);
        let most = if every.is_some() { MOST_CHOSEN_SAMPLES } else { MOST_SAMPLES };
        Self { trial, most, state: Mutex::new(State { interval, next: 0, samples: Vec::new() }) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a sample if one is due, and returns the exchange at which the next is.
    pub fn observe(&self, simulation: &dyn Simulation) -> u128 {
        let (mut state, now) = (self.lock(), simulation.interactions());
        if now >= state.next {
            if state.samples.len() == self.most {
                state.samples = state.samples.drain(..).step_by(2).collect();
                state.interval = state.interval.saturating_mul(2).max(now / self.most as u128);
            }
            state.samples.push((now, simulation.census()));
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
