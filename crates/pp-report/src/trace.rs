//! The plot of one trial's census over parallel time.

use pp_core::constants::{Constants, PhaseKind};
use pp_engine::Census;
use pp_lab::Plan;
use pp_lab::record::clock_spread;
use pp_lab::trace::Samples;

use crate::plot::{Axis, Band, Figure, Look, Picture, Point, Series, Shade, Titles};

/// More phases than this are too narrow to draw one by one, and cancellations in a row are joined.
const MOST_SINGLE_PHASES: f64 = 100.0;
/// More bands than this would only tint the plot.
const MOST_BANDS: usize = 1200;
const MOST_PLOTTED_STATES: usize = 8;

/// Nodes on a linear and on a log scale, and the clocks' spread, over the protocol's phases.
pub fn picture(plan: &Plan, samples: &Samples, titles: Titles) -> Picture {
    let end = samples.censuses.last().map_or(0.0, |(at, _)| *at);
    let schedule = Schedule::of(plan, samples);
    let bands = schedule.as_ref().map(|schedule| schedule.bands(end));
    let engine = match plan.engine() {
        exact if exact.is_exact() => "exact".into(),
        model => format!("modelled by {}", model.name()),
    };
    let remark = match (&bands, &schedule) {
        (Some(None), _) => " The phases are too many to mark.",
        (_, Some(Schedule { poll: 1.., .. })) => " The phases are acpd's, by the mean clock.",
        (_, Some(_)) => " The phases are by the mean clock.",
        _ => "",
    };
    let (title, bands) = (plan.setting().describe(), bands.flatten().unwrap_or_default());
    let panel = |y: Axis, series| Figure {
        subtitle: format!(
            "Seed {}, trial {}, {engine}.{remark}",
            plan.setting().seed,
            samples.trial
        ),
        bands: bands.clone(),
        ..Figure::new(&title, Axis::linear("parallel time (exchanges / n)"), y, series)
    };

    let mut nodes = nodes(samples);
    for start in schedule.iter().flat_map(Schedule::rounds).filter(|start| *start < end) {
        let ends = [0.0, plan.setting().n as f64].map(|y| Point::at(start, y));
        nodes.push(Series::new("a round starts", Look::Guide, 6, ends));
    }
    let mut lower = vec![panel(Axis::log("honest nodes"), nodes.clone())];
    if let Some(Schedule { constants, .. }) = schedule {
        let third = [0.0, end].map(|at| Point::at(at, (constants.phase_length / 3) as f64));
        let series = vec![
            line(samples, "fastest clock less slowest", 4, |census| {
                clock_spread(census).unwrap_or(0)
            }),
            Series::new("a subphase, D/3", Look::Guide, 7, third),
        ];
        lower.push(panel(Axis::linear("clock spread (ticks)"), series));
    }
    Picture::stacked(&panel(Axis::linear("honest nodes"), nodes), &lower, titles)
}

fn line(samples: &Samples, label: &str, colour: usize, value: impl Fn(&Census) -> u64) -> Series {
    let (mut points, mut before) = (Vec::new(), None);
    for (at, now) in samples.censuses.iter().map(|(at, census)| (*at, value(census))) {
        // A single node goes in a step: a slope would show parts of it.
        let step = before.replace(now).filter(|before| before.abs_diff(now) == 1);
        points.extend(step.into_iter().chain([now]).map(|nodes| Point::at(at, nodes as f64)));
    }
    Series::new(label, Look::Line, colour, points)
}

fn nodes(samples: &Samples) -> Vec<Series> {
    let line =
        |label: &str, colour, value: &dyn Fn(&Census) -> u64| line(samples, label, colour, value);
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
    nodes
}

/// When each phase is due. A node's own clock is ahead of that or behind it, within the spread.
struct Schedule<'a> {
    /// Of one round, if there are several.
    constants: &'a Constants,
    /// Of the whole run.
    phases: u64,
    /// The phases before the first round.
    poll: u64,
}

impl<'a> Schedule<'a> {
    fn of(plan: &Plan, samples: &'a Samples) -> Option<Self> {
        let (constants, phases) = samples.clock.as_ref()?;
        // It is NaN, and so 0, for a protocol without a poll.
        let poll = plan.setting().constant("poll_phases") as u64;
        Some(Self { constants, phases: *phases, poll })
    }

    /// When so many phases are over: each exchange ticks two of the n clocks.
    fn time(&self, phases: u64) -> f64 {
        phases as f64 * self.constants.phase_length as f64 / 2.0
    }

    /// When each round starts, if there are several.
    fn rounds(&self) -> Vec<f64> {
        let length = self.constants.max_phases;
        let count = if self.poll == 0 { 0 } else { (self.phases - self.poll) / length };
        (0..count).map(|round| self.time(self.poll + round * length)).collect()
    }

    /// The phases that start before `end`, or `None` if they are too many to show.
    fn bands(&self, end: f64) -> Option<Vec<Band>> {
        let Constants { gamma, max_phases, .. } = *self.constants;
        let in_a_row = if end / self.time(1) > MOST_SINGLE_PHASES { gamma } else { 1 };
        let (mut bands, mut done) = (Vec::new(), 0);
        while done < self.phases && self.time(done) < end {
            let in_round = done.checked_sub(self.poll).map(|done| done % max_phases + 1);
            let (name, shade, length) = match in_round.map(|it| self.constants.phase_kind(it)) {
                None => ("poll", Shade::Dark, self.poll),
                Some(PhaseKind::Cancellation) => ("cancellation", Shade::Clear, in_a_row),
                Some(PhaseKind::Resolution) => ("resolution", Shade::Medium, 1),
                Some(PhaseKind::Duplication) => ("duplication", Shade::Light, 1),
            };
            bands.push(Band {
                from: self.time(done),
                to: self.time(done + length).min(end),
                name,
                shade,
            });
            done += length;
            if bands.len() > MOST_BANDS {
                return None;
            }
        }
        Some(bands)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pp_lab::trace::Trace;
    use pp_lab::{Lab, Request};

    /// Only a cancellation empties nodes, only a duplication fills them, and only a resolution
    /// decides. Clocks drift, so a few nodes act just outside the band.
    #[test]
    fn the_changes_of_a_trial_fall_in_the_bands_of_their_kind() {
        for (protocol, set) in
            [("scfd", "resolve_first=true"), ("acpd", "gamma=2"), ("combined", "gamma=1")]
        {
            let pairs = [
                ("protocol", protocol),
                ("n", "101"),
                ("d", "9"),
                ("engine", "serial"),
                ("set", set),
            ];
            let lab = Lab::default();
            let plan = lab.plan(&Request::new(pairs).unwrap(), 1).unwrap();
            let trace = Trace::new(&plan, 0, None, true, &lab.machine).unwrap();
            lab.run_checked(&plan, 0..1, Some(&trace), |_| Ok(())).unwrap();
            let samples = trace.take(&plan);
            let schedule = Schedule::of(&plan, &samples).unwrap();
            // Past its first round, combined starts afresh.
            let end =
                schedule.rounds().get(1).map_or(samples.censuses.last().unwrap().0, |at| 0.5 * at);
            let bands = schedule.bands(end).unwrap();
            let at = |time| &samples.censuses.iter().rfind(|(at, _)| *at <= time).unwrap().1;
            let change = |band: &Band, kind| {
                let (before, after) = (at(band.from), at(band.to));
                match kind {
                    "cancellation" => after.empty.saturating_sub(before.empty),
                    "duplication" => before.empty.saturating_sub(after.empty),
                    _ => before.undecided.saturating_sub(after.undecided),
                }
            };
            // Combined shows no decision before its end.
            let kinds = if protocol == "combined" { 2 } else { 3 };
            for kind in &["cancellation", "duplication", "resolution"][..kinds] {
                let all: u64 = bands.iter().map(|band| change(band, *kind)).sum();
                let own = bands.iter().filter(|band| band.name == *kind);
                let own: u64 = own.map(|band| change(band, *kind)).sum();
                assert!(4 * own > 3 * all, "{protocol}, {kind}: {own} of {all}");
            }
        }
    }
}
