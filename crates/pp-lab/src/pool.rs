//! Threads of the lab's own. Rayon's global pool would ignore `--threads`, and not survive a fork.

use crate::failure::{Failure, Result};

pub fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
        Failure::Other(format!("cannot start {threads} threads: {cause}; lower --threads"))
    })
}
