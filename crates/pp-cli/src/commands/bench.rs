//! `pp bench`: engine throughput.

use std::io::{self, Write};

use pp_engine::bench::{Planner, backends};
use pp_lab::bench::{self, Measurement};
use pp_lab::machine::Hardware;
use pp_lab::names::PROFILES;
use pp_lab::output::fields;
use pp_lab::text::choose;
use pp_lab::{Engine, Result, human};

use super::machine::MachineArgs;
use crate::format::Format;
use crate::terminal::Terminal;

/// Measure each engine's throughput, as a ratio to the floor
///
/// The floor draws a pair and adds 1 to both nodes' 4-byte states. It is measured in turns with
/// each engine, on one thread. A figure covers a whole trial at d = n/10, run in full or sampled at
/// evenly spread moments. A long trial on `leaps` is measured over its first cycle.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp bench -n 1e3 --protocol scfd
  pp bench -n 1e3 --protocol scfd --profile paper --engine leaps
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
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let bench = bench::Bench {
            lab: self.machine.lab(terminal)?,
            is_whole: self.whole,
            profile: choose("profile", &self.profile, &PROFILES)?,
            faults: self.f.clone(),
        };
        let (cases, mut out) = (bench.cases(&self.n, &self.protocol, &self.engine)?, io::stdout());
        if let Some(mut rows) = self.format.rows(io::stdout()) {
            return bench.measure_all(&cases, |found| {
                rows.write(&[&fields(found)])?;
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
        bench.measure_all(&cases, |found| Ok(writeln!(out, "{}", line(cells(&found)))?))?;
        let on_blocks = cases.iter().filter(|case| case.engine == Engine::Blocks);
        if let Some(n) = on_blocks.map(|case| case.n).max() {
            out.write_all(plan_shapes(n, bench.lab.machine.threads()).as_bytes())?;
        }
        Ok(())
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
        it.engine.name().into(),
        it.threads.to_string(),
        it.method.to_string(),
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
