//! `pp bench`: engine throughput.

use std::io::{self, Write};

use pp_engine::Engine;
use pp_engine::bench::{Planner, backends};

use crate::bench::{self, Case, Measurement};
use crate::failure::{Result, refuse};
use crate::human;
use crate::machine::{Hardware, Machine, MachineArgs};
use crate::output::{Format, Rows, fields};
use crate::setting::PROFILES;
use crate::setting::engine::EngineChoice::{self, Array, Leaps};
use crate::setting::expression::whole;
use crate::setting::model::Builtin;
use crate::text::choose;

/// Above this n, the rows that say nothing new there are left out.
const SMALL: u64 = 1_000_000;

/// Measure each engine's throughput, as a ratio to the floor
///
/// The floor draws a pair and adds 1 to both nodes' 4-byte states. It is measured in turns with
/// each engine, on one thread. A figure covers a whole trial at d = n/10, run in full or sampled at
/// evenly spread moments. A long trial on `leaps` is measured over its first cycle.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp bench -n 1e3 --protocol scfd
  pp bench -n 1e3 --protocol scfd --profile paper --engine serial,leaps
  pp bench -n 1e7,1e8 --protocol acpd --format csv")]
pub struct Bench {
    /// The sizes
    #[arg(
        short,
        alias = "n",
        value_delimiter = ',',
        default_value = "1e4,1e5,1e6",
        allow_hyphen_values = true
    )]
    n: Vec<String>,
    /// The protocols
    #[arg(long, value_name = "NAME", value_delimiter = ',', default_value = "acpd,scfd,combined")]
    protocol: Vec<String>,
    /// Only these engines, of reference, serial, blocks, leaps and counts
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    engine: Vec<String>,
    /// The set of constants
    #[arg(long, value_name = "NAME", default_value = "practical")]
    profile: String,
    /// The faulty nodes of the rows that have some; may use n
    #[arg(short, alias = "f", default_value = "n/256", allow_hyphen_values = true)]
    f: String,
    /// Run every trial in full, however long it takes
    #[arg(long)]
    whole: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Bench {
    pub fn execute(&self) -> Result<()> {
        let bench = bench::Bench {
            machine: Machine::new(&self.machine)?,
            is_whole: self.whole,
            profile: choose("profile", &self.profile, &PROFILES)?,
            faults: self.f.clone(),
        };
        let (cases, mut rates) = (self.cases(&bench)?, Vec::new());
        let mut measure = |case: Case<'static>| -> Result<Measurement> {
            let mut found = bench.measure(case)?;
            rates.push((case, found.exchanges_per_second));
            let serial = Case { engine: Array(Engine::Serial), is_shared: false, ..case };
            let serial = rates.iter().find(|(it, _)| *it == serial && case.engine == Leaps);
            found.ratio_to_serial = serial.map(|(_, rate)| found.exchanges_per_second / rate);
            Ok(found)
        };
        let mut out = io::stdout();
        if let Some(mut rows) = Rows::new(self.format, io::stdout(), Vec::new()) {
            return cases.into_iter().try_for_each(|case| {
                rows.write(&[&fields(measure(case)?)])?;
                Ok(rows.flush()?)
            });
        }
        writeln!(out, "{}; scheduler: {}\n", Hardware::detect(), backends()[0])?;
        let heading = [
            "n",
            "protocol",
            "f",
            "engine",
            "threads",
            "method",
            "million/s",
            "floor",
            "ratio",
            "to serial",
        ];
        writeln!(out, "{}", line(heading.map(Into::into)))?;
        for case in &cases {
            writeln!(out, "{}", line(cells(&measure(*case)?)))?;
        }
        let on_blocks = cases.iter().filter(|case| case.engine == Array(Engine::Blocks));
        if let Some(n) = on_blocks.map(|case| case.n).max() {
            out.write_all(plan_shapes(n, bench.machine.threads).as_bytes())?;
        }
        Ok(())
    }

    fn cases(&self, bench: &bench::Bench) -> Result<Vec<Case<'static>>> {
        let engines =
            self.engine.iter().map(|name| choose("engine", name, &EngineChoice::ALL[1..6]));
        let (engines, threads) = (engines.collect::<Result<Vec<_>>>()?, bench.machine.threads);
        let mut cases = Vec::new();
        for n in &self.n {
            let n = whole("n", n, 256..=u32::MAX.into())?;
            for (place, protocol) in self.protocol.iter().enumerate() {
                let protocol = Builtin::named(protocol)?.name();
                let serial = Case {
                    protocol,
                    n,
                    has_faults: false,
                    engine: Array(Engine::Serial),
                    spread_over: None,
                    is_shared: false,
                };
                let plan = bench.plan(serial)?;
                let (has_clock, is_first) = (plan.model.clock().is_some(), place == 0);
                let leaps = Case { engine: Leaps, ..serial };
                let may_leap = has_clock && (engines.is_empty() || engines.contains(&Leaps));
                let plan = if may_leap { bench.plan(leaps)? } else { plan };
                // This refuses a bad f before any row is measured.
                bench.plan(Case { has_faults: true, ..serial })?;
                // The floor's states live beside the engine's.
                let bytes = plan.cost.bytes + 4.0 * n as f64;
                if bytes > bench.machine.memory {
                    refuse!(
                        "n = {} needs {} of memory, more than is available; lower n",
                        human::count(n),
                        human::bytes(bytes)
                    );
                }
                let is_asked = |engine| engines.contains(&Array(engine));
                let many = |threads| Case { spread_over: Some(threads), ..serial };
                let others = [
                    (true, serial),
                    (has_clock && n <= SMALL, Case { has_faults: true, ..serial }),
                    (has_clock, leaps),
                    (has_clock && n <= SMALL, Case { has_faults: true, ..leaps }),
                    (has_clock && n >= SMALL && threads > 1, Case { is_shared: true, ..leaps }),
                    (!has_clock, Case { engine: EngineChoice::Counts, ..serial }),
                    (
                        is_first && n <= SMALL || is_asked(Engine::Reference),
                        Case { engine: Array(Engine::Reference), ..serial },
                    ),
                    (
                        is_first || is_asked(Engine::Blocks),
                        Case { engine: Array(Engine::Blocks), ..serial },
                    ),
                    (is_first && n <= SMALL && threads > 1, many(1)),
                    (is_first && n <= SMALL && threads > 1, many(threads)),
                ];
                cases
                    .extend(others.into_iter().filter(|(is_due, _)| *is_due).map(|(_, case)| case));
            }
        }
        cases.retain(|case| engines.is_empty() || engines.contains(&case.engine));
        if cases.is_empty() {
            refuse!(
                "these engines run none of these protocols; `counts` takes three-state, and `leaps` acpd"
            );
        }
        Ok(cases)
    }
}

fn line(
    [n, protocol, f, engine, threads, method, rate, floor, ratio, gain]: [String; 10],
) -> String {
    format!(
        "{n:>7}  {protocol:11} {f:>6}  {engine:9} {threads:>7}  {method:7} {rate:>10} {floor:>6} {ratio:>8} {gain:>10}"
    ).trim_end().into()
}

fn cells(it: &Measurement) -> [String; 10] {
    let [rate, floor] =
        [it.exchanges_per_second, it.floor_per_second].map(|rate| human::number(rate / 1e6));
    let (n, f, ratio) =
        (human::compact(it.n), human::count(it.f), format!("{:.2}", it.ratio_to_floor));
    [
        n,
        it.protocol.clone(),
        f,
        it.engine.into(),
        it.threads.to_string(),
        it.method.into(),
        rate,
        floor,
        ratio,
        it.ratio_to_serial.map_or(String::new(), human::number),
    ]
}

/// How much of `blocks`' work can be shared, which depends on no hardware.
fn plan_shapes(n: u64, threads: usize) -> String {
    let mut rows =
        vec![human::row!["threads", "serial share", "exchanges a barrier", "speed-up limit"]];
    let mut counts = vec![threads, 16, 64];
    counts.sort_unstable();
    counts.dedup();
    for threads in counts {
        let shape = Planner::new(n as u32, threads).plan(10_000_000);
        let exchanges = shape.exchanges as f64;
        let figures =
            [exchanges / shape.barriers, exchanges / shape.critical_path as f64].map(human::number);
        let serial = format!("{:.3}%", 100.0 * shape.serial as f64 / exchanges);
        rows.push(human::row![threads, serial, figures[0], figures[1]]);
    }
    format!(
        "\nThe plans of blocks at n = {}. The limit is a prediction over blocks on one thread, with free\nbarriers and memory.\n{}",
        human::compact(n),
        human::table(&rows, 0)
    )
}
