//! The terms on which trials run.

use super::checkpoint::Checkpoints;
use crate::lab::Lab;
use crate::machine::Machine;
use crate::trace::Trace;

pub struct Runner<'a> {
    pub lab: &'a Lab,
    /// The lab's, or a part of it.
    pub machine: Machine,
    pub checkpoints: Option<&'a Checkpoints>,
    /// The wall-clock seconds after which a trial is given up.
    pub wall_limit: Option<f64>,
    pub trace: Option<&'a Trace>,
}

impl<'a> Runner<'a> {
    pub fn new(lab: &'a Lab) -> Self {
        Self { lab, machine: lab.machine, checkpoints: None, wall_limit: None, trace: None }
    }
}
