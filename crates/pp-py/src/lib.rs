//! The extension module of the Python package `pplab`. Without the feature `python` it is empty.
//!
//! States cross this border as numbers, settings as the commands' words, and records as JSON.
//! `python/pplab/_core.pyi` describes each item.
#![cfg(feature = "python")]

mod columns;
mod commands;
mod errors;
mod live;
mod source;
mod table;
mod work;

#[pyo3::pymodule]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::commands::{load, params, run, solve, sweep, threshold};
    #[pymodule_export]
    use crate::live::{Live, Plan};
    #[pymodule_export]
    use crate::table::Table;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn draw_seed() -> u64 {
        pp_lab::draw_seed()
    }

    #[pyfunction]
    fn check_room(bytes: f64, what: &str, mend: &str) -> PyResult<()> {
        pp_lab::live::check_room(bytes, what, mend).map_err(crate::errors::raised)
    }
}
