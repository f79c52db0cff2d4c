//! A Python rule on its way to a rules file.

use std::sync::Arc;

use pp_core::Opinion;
use pp_lab::live::{Order, Rules, State};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::source::PythonRule;

#[pyclass(module = "pplab._core")]
pub struct Table(Rules);

// Each method takes `&mut self`, so that a rule that calls one gets an error and no deadlock.
#[pymethods]
impl Table {
    #[classattr]
    const MOST_STATES: usize = pp_core::rules::MAX_STATES;

    #[new]
    fn new(rule: Py<PyAny>, order: &str) -> PyResult<Self> {
        Ok(Self(Rules::new(Arc::new(PythonRule(rule)), Order::parse(order).map_err(raised)?)))
    }

    fn reachable(&mut self, py: Python, start: Vec<State>) -> PyResult<Option<Vec<State>>> {
        py.detach(|| self.0.reachable(&start, Self::MOST_STATES)).map_err(raised)
    }

    fn written(
        &mut self,
        py: Python,
        states: Vec<(State, String, Option<bool>)>,
        inputs: Option<[State; 2]>,
    ) -> PyResult<(String, Vec<String>)> {
        let opinion = |is_a| if is_a { Opinion::A } else { Opinion::B };
        let states =
            states.into_iter().map(|(state, label, is_a)| (state, label, is_a.map(opinion)));
        py.detach(|| self.0.written(&Vec::from_iter(states), inputs)).map_err(raised)
    }
}
