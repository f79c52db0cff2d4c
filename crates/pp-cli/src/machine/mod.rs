//! The cores and the memory that a command may use, and the hardware that it ran on.

mod cgroup;

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, System};

use crate::failure::{Result, refuse};
use crate::human;
use crate::setting::expression;

const MOST_THREADS: u64 = 1024;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Machine")]
pub struct MachineArgs {
    /// Threads to use [default: every core]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub threads: Option<String>,
    /// Memory for the running trials, as 500M, 8G or 8GiB [default: what is available]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub memory: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub threads: usize,
    /// In bytes.
    pub memory: f64,
}

impl Machine {
    pub fn new(args: &MachineArgs) -> Result<Self> {
        let threads = match &args.threads {
            Some(text) => expression::whole("--threads", text, 1..=MOST_THREADS)? as usize,
            None => cores(),
        };
        let memory = match &args.memory {
            Some(text) => size(text)?.min(available_memory()),
            None => available_memory(),
        };
        Ok(Self { threads, memory })
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn available_memory() -> f64 {
    let free = system().map(|system| system.available_memory()).filter(|bytes| *bytes > 0);
    let bytes = free.into_iter().chain(cgroup::room(Path::new("/"))).min();
    // If the platform does not say, the allocation itself must.
    bytes.map_or(f64::INFINITY, |bytes| 0.95 * bytes as f64)
}

fn system() -> Option<System> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    system.refresh_cpu_list(CpuRefreshKind::nothing());
    Some(system)
}

fn size(text: &str) -> Result<f64> {
    let decimal = [("k", 1e3), ("m", 1e6), ("g", 1e9), ("t", 1e12)];
    let binary = [("ki", 10), ("mi", 20), ("gi", 30), ("ti", 40)];
    let units = [decimal, binary.map(|(unit, bits)| (unit, (1u64 << bits) as f64))].concat();
    match quantity(text.trim().to_lowercase().trim_end_matches('b'), &units) {
        Some(bytes) => Ok(bytes),
        None => refuse!("--memory cannot be `{text}`; give a positive size, as 500M, 8G or 8GiB"),
    }
}

/// A span of wall-clock time, in seconds.
pub fn seconds(flag: &str, text: &str) -> Result<f64> {
    let units =
        [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0)];
    match quantity(&text.to_lowercase(), &units) {
        Some(seconds) => Ok(seconds),
        None => refuse!("{flag} cannot be `{text}`; give a positive time, as 30s, 10m or 2h"),
    }
}

fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let with_unit = units.iter().find_map(|(unit, size)| Some((text.strip_suffix(unit)?, *size)));
    let (number, size) = with_unit.unwrap_or((text, 1.0));
    Some(number.trim().parse::<f64>().ok()? * size).filter(|x| x.is_finite() && *x > 0.0)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hardware {
    pub cpu: String,
    pub cores: usize,
    pub memory_bytes: u64,
    pub system: String,
}

impl Hardware {
    pub fn detect() -> Self {
        let system = system();
        let cpu = system.as_ref().and_then(|system| system.cpus().first());
        Self {
            cpu: cpu.map_or("unknown", |cpu| cpu.brand().trim()).into(),
            cores: cores(),
            memory_bytes: system.map_or(0, |system| system.total_memory()),
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        }
    }
}

impl fmt::Display for Hardware {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cores = human::several(self.cores as u64, "core");
        let memory = human::bytes(self.memory_bytes as f64);
        write!(f, "{}, {cores}, {memory}, {}", self.cpu, self.system)
    }
}
