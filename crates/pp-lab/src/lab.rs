//! What all work needs: a registry, a machine, an observer and a cancel token.

use std::sync::{Arc, Once};

use crate::failure::Result;
use crate::machine::Machine;
use crate::observer::{Cancel, Observer};
use crate::plan::Plan;
use crate::protocols::RulesFiles;
use crate::registry::Registry;
use crate::request::Request;

/// Where experiments are planned and run. Start from `Lab::default()`, and set fields.
#[derive(Clone)]
pub struct Lab {
    /// The protocols and strategies that a request may name. The default has the built-in ones.
    pub registry: Registry,
    /// The default is all of this machine.
    pub machine: Machine,
    /// The default hears nothing.
    pub observer: Arc<dyn Observer>,
    /// Keep a clone of it, to stop the work. Put a new one here to work on afterwards.
    pub cancel: Cancel,
    /// One warning that trials may never end is enough.
    pub(crate) endless_note: Arc<Once>,
}

impl Default for Lab {
    fn default() -> Self {
        Self::of(Registry::default())
    }
}

impl Lab {
    pub(crate) fn of(registry: Registry) -> Self {
        Self {
            registry,
            machine: Machine::detect(),
            observer: Arc::new(()),
            cancel: Cancel::default(),
            endless_note: Arc::new(Once::new()),
        }
    }

    /// Gives a request its meaning, and chooses its engine. Nothing is run or allocated.
    pub fn plan(&self, request: &Request, seed: u64) -> Result<Plan> {
        Plan::new(&self.registry, request, seed, &mut RulesFiles::default())
    }

    pub(crate) fn note(&self, remark: impl AsRef<str>) {
        self.observer.note(remark.as_ref());
    }
}
