//! The cores and the memory that a command may use, and the hardware that it ran on.

mod cgroup;
mod room;

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, System};

use crate::expression;
use crate::failure::{Result, refuse};
use crate::human;
pub use room::room;

const MOST_THREADS: u64 = 1024;

/// The cores and the memory that a lab may use.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub(crate) threads: usize,
    /// In bytes.
    pub(crate) memory: f64,
}

impl Machine {
    /// Every core, and the memory that is available now.
    pub fn detect() -> Self {
        Self { threads: cores(), memory: available_memory() }
    }

    /// The same with so many threads, as `8`.
    pub fn with_threads(self, count: impl ToString) -> Result<Self> {
        let threads = expression::whole("--threads", &count.to_string(), 1..=MOST_THREADS)?;
        Ok(Self { threads: threads as usize, ..self })
    }

    /// The same with at most this much memory for the running trials, as `500M` or `8GiB`.
    pub fn with_memory(self, bytes: impl ToString) -> Result<Self> {
        Ok(Self { memory: size(&bytes.to_string())?.min(self.memory), ..self })
    }

    /// The threads that it runs trials on.
    pub fn threads(&self) -> usize {
        self.threads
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
    // `ByteSize` itself reads no exponent, as in `1e9`, so it is given only the unit.
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = format!("1{}", &text.trim()[number.len()..]).parse::<bytesize::ByteSize>();
    // A larger unit is a slip, such as `1e` for `1e9`.
    let unit = unit.ok().filter(|unit| unit.as_u64() <= bytesize::TIB);
    match unit.and_then(|unit| scaled(number, unit.as_u64() as f64)) {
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
    scaled(number, size)
}

fn scaled(number: &str, size: f64) -> Option<f64> {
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
