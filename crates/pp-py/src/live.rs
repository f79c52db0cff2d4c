//! The trial behind a `pplab.Simulation`.

use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pp_lab::live::{
    self, Config, Course, Ends, Goal, History, Kinetics, Order, Reaction, Rules, Series, State,
    Test, Transition,
};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::raised;
use crate::source::PythonRule;
use crate::work::Context;

/// How long a run goes on before Python may hear a signal and draw.
const PATIENCE: Duration = Duration::from_millis(40);

/// Reactants, products and the rate.
type Step = (Vec<State>, Vec<State>, f64);

/// A `pplab._rule.Model`.
#[derive(FromPyObject)]
struct Model {
    rule: Py<PyAny>,
    order: String,
    is_continuous: bool,
    reactions: Option<Vec<Step>>,
    volume: Option<f64>,
}

impl Model {
    fn kinetics(self) -> PyResult<Kinetics> {
        let Self { rule, order, is_continuous, reactions, volume } = self;
        let (source, order) = (Arc::new(PythonRule(rule)), Order::parse(&order).map_err(raised)?);
        let Some(reactions) = reactions else {
            return Ok(Kinetics::Rule { rules: Rules::new(source, order), is_continuous });
        };
        let reaction = |(reactants, products, rate)| Reaction { reactants, products, rate };
        let reactions = reactions.into_iter().map(reaction).collect();
        Ok(Kinetics::Reactions { reactions, volume, names: source })
    }
}

/// What is asked of a run.
#[pyclass(frozen, module = "pplab._core")]
pub struct Plan(Course);

/// A condition's text, its groups' names, n and f, and whether a group has a state.
type Condition = (String, Vec<String>, [u64; 2], Py<PyAny>);

#[pymethods]
impl Plan {
    #[new]
    fn new(
        duration: f64,
        idles: bool,
        record_every: Option<f64>,
        test_every: Option<f64>,
        condition: Option<Condition>,
    ) -> PyResult<Self> {
        let read = |(text, names, sizes, member): Condition| {
            let member = move |group: usize, state: State| {
                Ok(Python::attach(|py| member.bind(py).call1((group, state as u64))?.is_truthy())?)
            };
            Goal::read(&text, &names, sizes, Box::new(member))
        };
        let goal = condition.map(read).transpose().map_err(raised)?;
        Ok(Self(Course { duration, idles, record_every, test_every, goal }))
    }
}

/// A history's times, ends, states and counts, each as the bytes of an array.
type Rows<'py> = [Bound<'py, PyBytes>; 4];

/// The finished trials' numbers, last rows, stops and exchanges.
type Finished<'py> = (Vec<u64>, Rows<'py>, Vec<&'static str>, Vec<u128>);

fn rows<'py>(py: Python<'py>, history: &History) -> PyResult<Rows<'py>> {
    fn array<'py, T: Copy>(
        py: Python<'py>,
        numbers: &[T],
        bytes: impl Fn(T) -> [u8; 8],
    ) -> PyResult<Bound<'py, PyBytes>> {
        PyBytes::new_with(py, 8 * numbers.len(), |array| {
            array.as_chunks_mut().0.iter_mut().zip(numbers).for_each(|(to, it)| *to = bytes(*it));
            Ok(())
        })
    }
    let whole = |numbers| array(py, numbers, u64::to_ne_bytes);
    let times = array(py, &history.times, f64::to_ne_bytes)?;
    Ok([times, whole(&history.ends)?, whole(&history.states)?, whole(&history.counts)?])
}

fn narrow(config: &[(State, u64)]) -> Vec<(u64, u64)> {
    config.iter().map(|(state, nodes)| (*state as u64, *nodes)).collect()
}

#[pyclass(frozen, module = "pplab._core")]
pub struct Live(Mutex<live::Live>);

impl Live {
    fn get(&self) -> PyResult<MutexGuard<'_, live::Live>> {
        self.0.try_lock().map_err(|cause| {
            PyRuntimeError::new_err(match cause {
                TryLockError::WouldBlock => {
                    "the simulation is in use, by its rule or another thread"
                }
                TryLockError::Poisoned(_) => "the simulation was lost to a fault in pplab",
            })
        })
    }

    /// For all that may reach the rule.
    fn detached<T: Send>(
        &self,
        py: Python,
        job: impl FnOnce(&mut live::Live) -> live::Result<T> + Send,
    ) -> PyResult<T> {
        let live = &mut *self.get()?;
        py.detach(|| job(live)).map_err(raised)
    }
}

#[pymethods]
impl Live {
    #[new]
    fn new(model: Model, honest: Config, faulty: Config, seed: u64) -> PyResult<Self> {
        let live = live::Live::new(model.kinetics()?, honest, faulty, seed);
        Ok(Self(Mutex::new(live.map_err(raised)?)))
    }

    #[staticmethod]
    fn restore(model: Model, saved: &[u8]) -> PyResult<Self> {
        Ok(Self(Mutex::new(live::Live::restore(model.kinetics()?, saved).map_err(raised)?)))
    }

    fn save(&self, py: Python) -> PyResult<Vec<u8>> {
        self.detached(py, live::Live::save)
    }

    fn reset(&self, honest: Option<Config>) -> PyResult<()> {
        self.get()?.reset(honest).map_err(raised)
    }

    fn set_config(&self, honest: Config) -> PyResult<()> {
        self.get()?.set_config(honest).map_err(raised)
    }

    fn begin(&self, py: Python, plan: &Plan, states: State) -> PyResult<()> {
        self.detached(py, |live| live.begin(plan.0.clone(), states))
    }

    fn advance(&self, py: Python) -> PyResult<(bool, bool, Option<&'static str>)> {
        let pause = self.detached(py, |live| live.advance(PATIENCE))?;
        Ok((pause.record, pause.test, pause.stop.map(Into::into)))
    }

    fn record_after(&self, interval: f64) -> PyResult<()> {
        self.get()?.record_after(interval).map_err(raised)
    }

    fn finish(&self) -> PyResult<()> {
        self.get().map(|mut live| live.finish())
    }

    fn record(&self) -> PyResult<()> {
        self.get().map(|mut live| live.record())
    }

    fn time(&self) -> PyResult<f64> {
        Ok(self.get()?.time())
    }

    fn interactions(&self) -> PyResult<u128> {
        Ok(self.get()?.interactions())
    }

    fn sizes(&self) -> PyResult<[u64; 2]> {
        Ok(self.get()?.sizes())
    }

    fn pace(&self) -> PyResult<f64> {
        Ok(self.get()?.pace())
    }

    fn config(&self) -> PyResult<Vec<(u64, u64)>> {
        Ok(narrow(self.get()?.config()))
    }

    fn row_count(&self) -> PyResult<usize> {
        Ok(self.get()?.history().times.len())
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        rows(py, self.get()?.history())
    }

    fn is_silent(&self, py: Python) -> PyResult<bool> {
        self.detached(py, |live| live.is_silent())
    }

    fn null_chance(&self, py: Python) -> PyResult<f64> {
        self.detached(py, |live| live.null_chance())
    }

    fn check_pairs(&self, py: Python, pairs: Vec<[State; 2]>) -> PyResult<()> {
        self.detached(py, |live| {
            pairs.iter().try_for_each(|&[u, v]| live.rules().outcomes(u, v).map(drop))
        })
    }

    fn reachable(
        &self,
        py: Python,
        start: Vec<State>,
        most: usize,
    ) -> PyResult<Option<Vec<State>>> {
        self.detached(py, |live| live.rules().reachable(&start, most))
    }

    fn transitions(&self, py: Python, config: Config) -> PyResult<Vec<Transition>> {
        self.detached(py, |live| live.rules().transitions(&config))
    }

    /// The results come with the exception that stopped the trials, if one did.
    fn trials<'py>(
        &self,
        plan: &Plan,
        test: Option<Py<PyAny>>,
        series: (u64, f64, bool, State),
        context: Context<'py>,
        py: Python<'py>,
    ) -> PyResult<(Finished<'py>, Option<PyErr>)> {
        let test = test.map(|test| -> Box<Test> {
            Box::new(move |config| {
                Ok(Python::attach(|py| test.bind(py).call1((narrow(config),))?.is_truthy())?)
            })
        });
        let (trials, seconds, from_first, states) = series;
        let (course, test) = (plan.0.clone(), test.as_deref());
        let series = Series { trials, seconds, from_first, course, test, states };
        let live = &mut *self.get()?;
        let mut ends = Ends::default();
        let error = context.work(|lab| live.trials(lab, &series, &mut ends)).err();
        if error.is_none() {
            live.renew_trials();
        }
        let stops = ends.stops.into_iter().map(Into::into).collect();
        Ok(((ends.trials, rows(py, &ends.rows)?, stops, ends.interactions), error))
    }
}
