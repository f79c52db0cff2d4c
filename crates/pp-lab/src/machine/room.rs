//! The memory that is left, for work whose needs cannot be foreseen.

use std::path::Path;

use sysinfo::System;

use super::cgroup;

/// The bytes that this process may still take. It is infinite if the platform does not say.
pub fn room() -> f64 {
    let free = System::new().ok().map(|mut system| {
        system.refresh_memory();
        system.available_memory()
    });
    let limits = [free.filter(|bytes| *bytes > 0), cgroup::room(Path::new("/")), address_space()];
    limits.into_iter().flatten().min().map_or(f64::INFINITY, |bytes| bytes as f64)
}

/// What Linux's `ulimit -v` leaves.
fn address_space() -> Option<u64> {
    let number = |file: &str, label: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let limit = number("/proc/self/limits", "Max address space")?;
    Some(limit.saturating_sub(1024 * number("/proc/self/status", "VmSize:")?))
}
