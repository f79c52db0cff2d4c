//! A rule that Python answers.
//!
//! The lab holds a lock while it asks, and asking takes the GIL. So whoever may reach the rules
//! must have released the GIL, or two threads could each wait for the other.

use pp_core::Outcomes;
use pp_engine::RuleError;
use pp_lab::live::{Source, State};
use pyo3::intern;
use pyo3::prelude::*;

/// A weak proxy of a `pplab._rule.NumberedRule`, since Python's collector cannot see in here.
pub struct PythonRule(pub Py<PyAny>);

impl Source for PythonRule {
    fn outcomes(&self, u: State, v: State) -> Result<Outcomes<State>, RuleError> {
        let answer: Vec<(u64, u64, f64)> = Python::attach(|py| {
            self.0.bind(py).call_method1(intern!(py, "outcomes"), (u as u64, v as u64))?.extract()
        })?;
        Ok(answer.into_iter().map(|(x, y, chance)| ([x.into(), y.into()], chance)).collect())
    }

    fn name(&self, state: State) -> String {
        let name = |py: Python| -> PyResult<String> {
            self.0.bind(py).call_method1("name", (state as u64,))?.extract()
        };
        Python::attach(name).unwrap_or_else(|_| format!("state {state}"))
    }
}
