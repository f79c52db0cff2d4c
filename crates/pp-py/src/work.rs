//! Long work on a thread of its own, while the caller's thread hears Ctrl-C and shows progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pp_core::rules::RuleSet;
use pp_lab::live::Trouble;
use pp_lab::{Failure, Lab, Observer, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raised;

const LOOK_EVERY: Duration = Duration::from_millis(50);
/// As much as the command line's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A `pplab._context.Context`.
#[derive(FromPyObject)]
pub struct Context<'py> {
    threads: Option<String>,
    memory: Option<String>,
    /// Rules files that are held in memory, as names and texts.
    rules: Vec<(String, String)>,
    watcher: Bound<'py, PyAny>,
}

/// What the lab has said since the caller last looked.
#[derive(Default)]
struct News {
    notes: Vec<String>,
    /// With what it counts.
    progress: Option<(Progress, &'static str)>,
}

#[derive(Default)]
struct Inbox(Mutex<News>);

impl Inbox {
    fn news(&self) -> MutexGuard<'_, News> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn deliver(&self, watcher: &Bound<PyAny>) -> PyResult<()> {
        let News { notes, progress } = std::mem::take(&mut *self.news());
        for note in notes {
            watcher.call_method1("note", (pp_lab::text::printable(&note),))?;
        }
        if let Some((Progress { finished, trials, share, .. }, what)) = progress {
            watcher.call_method1("count", (what, finished, trials, share))?;
        }
        watcher.py().check_signals()
    }
}

impl Observer for Inbox {
    fn note(&self, remark: &str) {
        self.news().notes.push(remark.into());
    }

    fn progress(&self, progress: &Progress) {
        self.news().progress = Some((*progress, "trials"));
    }

    fn solving(&self, progress: &Progress) {
        self.news().progress = Some((*progress, "solved"));
    }
}

impl Context<'_> {
    fn lab(&self) -> pp_lab::Result<Lab> {
        let mut lab = Lab::default();
        if let Some(count) = &self.threads {
            lab.machine = lab.machine.with_threads(count)?;
        }
        if let Some(size) = &self.memory {
            lab.machine = lab.machine.with_memory(size)?;
        }
        Ok(lab)
    }

    /// Does `job` without the GIL. An exception of the watcher or of a signal handler cancels it,
    /// and is raised once it has stopped.
    pub fn work<T: Send>(
        &self,
        job: impl FnOnce(&Lab) -> Result<T, Trouble> + Send,
    ) -> PyResult<T> {
        let (mut lab, inbox) = (self.lab().map_err(raised)?, Arc::new(Inbox::default()));
        lab.observer = inbox.clone();
        let (cancel, rules) = (lab.cancel.clone(), &self.rules);
        let (py, watcher) = (self.watcher.py(), self.watcher.as_unbound());
        let mut heard = Ok(());
        let joined = py.detach(|| {
            std::thread::scope(|scope| {
                let (alive, ended) = mpsc::channel::<()>();
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let worker = thread.spawn_scoped(scope, move || {
                    let _alive = alive;
                    for (name, text) in rules {
                        lab.registry.add_rules(name, RuleSet::parse(text).map_err(Failure::input)?);
                    }
                    job(&lab)
                })?;
                while ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                    if heard.is_ok() {
                        heard = Python::attach(|py| inbox.deliver(watcher.bind(py)));
                    }
                    if heard.is_err() {
                        cancel.cancel();
                    }
                }
                std::io::Result::Ok(worker.join())
            })
        });
        heard.and(inbox.deliver(&self.watcher))?;
        match joined? {
            Ok(result) => result.map_err(raised),
            Err(_) => Err(PyRuntimeError::new_err("pplab has a fault, which it has printed")),
        }
    }
}
