//! The plot of one trial's census over parallel time.

use pp_engine::Census;
use pp_lab::Plan;
use pp_lab::record::clock_spread;
use pp_lab::trace::Samples;

use crate::plot::{Axis, Figure, Look, Point, Series};

const MOST_PLOTTED_STATES: usize = 8;

/// The panels of the plot, from the top.
pub fn figures(plan: &Plan, samples: &Samples) -> Vec<Figure> {
    let line = |label: &str, colour, value: &dyn Fn(&Census) -> u64| {
        let point = |(at, census): &(f64, Census)| Point::at(*at, value(census) as f64);
        Series::new(label, Look::Line, colour, samples.censuses.iter().map(point))
    };
    let engine = match plan.engine() {
        exact if exact.is_exact() => "exact".into(),
        model => format!("modelled by {}", model.name()),
    };
    let panel = |title: &str, y: Axis, series| Figure {
        subtitle: format!("seed {}, trial {}, {engine}", plan.setting().seed, samples.trial),
        ..Figure::new(title, Axis::linear("parallel time (exchanges / n)"), y, series)
    };

    let mut nodes = Vec::new();
    if let Some(names) = &samples.state_names {
        let mut peaks = vec![0; names.len()];
        for (state, nodes) in samples.censuses.iter().flat_map(|(_, census)| &census.states) {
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
            nodes.push(line(&names[state], colour, &count));
        }
    } else {
        nodes.push(line("hold A", 0, &|census| census.holding_a));
        nodes.push(line("hold B", 1, &|census| census.holding_b));
        nodes.push(line("empty", 6, &|census| census.empty));
        if !samples.outputs_its_value {
            nodes.push(line("decided A", 2, &|census| census.decided_a));
            nodes.push(line("decided B", 3, &|census| census.decided_b));
        }
    }
    let mut panels = vec![
        panel(&plan.setting().describe(), Axis::linear("honest nodes"), nodes.clone()),
        panel("The same on a log scale", Axis::log("honest nodes"), nodes),
    ];
    if let Some(phase_length) = samples.phase_length {
        let spread = |census: &Census| clock_spread(census).unwrap_or(0);
        let mut third = line("a subphase, D/3", 7, &|_| phase_length / 3);
        third.look = Look::Guide;
        let series = vec![line("fastest clock less slowest", 4, &spread), third];
        panels.push(panel("Clock spread", Axis::linear("ticks"), series));
    }
    panels
}
