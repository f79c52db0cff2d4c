//! Drives an array engine: how far to run, when the adversary looks, and when the trial is over.

use std::io::{self, Read, Write};
use std::sync::Arc;

use pp_core::{Ending, Protocol, TrialKey};

use super::blocks::Blocks;
use super::packed::Packed;
use super::reference::Reference;
use super::survey::Survey;
use super::{Population, Rules, checkpoint};
use crate::schedule::{Backend, Schedule};
use crate::{Census, Engine, EngineError, Experiment, Simulation, Status};

/// The exchanges of one brief advance, for each thread.
const BRIEF: u64 = 1 << 21;

/// One trial on an array engine. Run it through [`Simulation`].
pub struct Trial<P: Protocol> {
    rules: Rules<P>,
    nodes: Box<dyn Population<P>>,
    schedule: Schedule,
    engine: Engine,
    limit: u64,
    done: u64,
    status: Status,
    /// When the adversary looks next; `u64::MAX` for never.
    next_look: u64,
    /// The first honest node that has not finished. The trial cannot end before this *witness*
    /// does, so the engines watch one node in place of all, and still stop at the exact exchange.
    witness: u32,
    last_change: u64,
    /// The `last_change` at which the population was last found not to be silent.
    noisy_at: Option<u64>,
}

impl<P: Protocol> Trial<P> {
    pub(crate) fn start(
        experiment: &Experiment<P>,
        engine: Engine,
        key: TrialKey,
    ) -> Result<Self, EngineError> {
        let protocol = Arc::clone(&experiment.protocol);
        let rules = Rules { protocol, adversary: experiment.adversary.clone(), key };
        let n = experiment.n;
        let packed = || Packed::new(experiment, rules.conduct());
        let (nodes, backend): (Box<dyn Population<P>>, _) = match engine {
            Engine::Reference => {
                (Box::new(Reference::new(n, experiment.groups[0].0)?), Backend::PORTABLE)
            }
            Engine::Serial => (Box::new(packed()?), Backend::fastest()),
            Engine::Blocks => (Box::new(Blocks::new(packed()?)), Backend::fastest()),
        };
        let mut trial = Self {
            rules,
            nodes,
            schedule: Schedule::new(key, n, backend),
            engine,
            limit: experiment.limit,
            done: 0,
            status: Status::Running,
            next_look: u64::MAX,
            witness: 0,
            last_change: 0,
            noisy_at: None,
        };
        let mut first = 0;
        for &(slot, count) in &experiment.groups {
            trial.nodes.fill(first..first + count, slot);
            first += count;
        }
        trial.next_look = trial.rules.let_adversary_begin(&mut *trial.nodes);
        trial.update_status();
        Ok(trial)
    }

    /// The state of `node`, if there is such a node and it is honest.
    pub fn state(&self, node: u32) -> Option<P::State> {
        let slot = (node < self.nodes.count()).then(|| self.nodes.get(node))?;
        (!slot.faulty).then_some(slot.state)
    }

    fn let_adversary_look(&mut self) {
        let pair = self.schedule.pairs(self.done - 1..self.done)[0];
        self.next_look = self.rules.let_adversary_look(&mut *self.nodes, self.done, pair);
    }

    fn survey(&self) -> Survey<'_, P> {
        let parallel = self.engine == Engine::Blocks;
        Survey { protocol: &self.rules.protocol, nodes: &*self.nodes, parallel }
    }

    fn ends_in_silence(&self) -> bool {
        self.rules.protocol.ending() == Ending::Silence
    }

    /// How long nothing must change before a pass over all nodes is worth its cost.
    fn patience(&self) -> u64 {
        u64::from(self.nodes.count()).max(64)
    }

    fn update_status(&mut self) {
        let ended = if self.ends_in_silence() { self.find_silence() } else { !self.find_witness() };
        if ended {
            self.status = Status::Ended;
        } else if self.done == self.limit {
            self.status = Status::Cut;
        }
    }

    fn find_witness(&mut self) -> bool {
        let is_running = |state: P::State| !self.rules.protocol.read(&state).finished;
        let n = self.nodes.count();
        self.witness =
            (self.witness..n).find(|&node| self.state(node).is_some_and(is_running)).unwrap_or(n);
        self.witness < n
    }

    /// Silence is absorbing, so it may be noticed late: the trial ended at the last change.
    fn find_silence(&mut self) -> bool {
        let is_due = self.done == self.limit || self.done - self.last_change >= self.patience();
        if !is_due || self.rules.adversary.is_some() || self.noisy_at == Some(self.last_change) {
            return false;
        }
        let silent = self.survey().is_silent();
        if silent {
            self.done = self.last_change;
        } else {
            self.noisy_at = Some(self.last_change);
        }
        silent
    }
}

impl<P: Protocol> Simulation for Trial<P> {
    fn advance_briefly(&mut self, until: u128) -> Status {
        let threads = if self.engine == Engine::Blocks { rayon::current_num_threads() } else { 1 };
        let until = u64::try_from(until).unwrap_or(u64::MAX).min(self.limit);
        let until = until.min(self.done.saturating_add(BRIEF * threads as u64));
        while self.status == Status::Running && self.done < until {
            let mut stop = until.min(self.next_look);
            let witness = (!self.ends_in_silence()).then_some(self.witness);
            if witness.is_none() {
                stop = stop.min(self.done.saturating_add(self.patience()));
            }
            let progress =
                self.nodes.run(&self.rules, &mut self.schedule, self.done..stop, witness);
            self.done = progress.done;
            self.last_change = self.last_change.max(progress.last_change);
            self.update_status();
            if self.status == Status::Running && self.done == self.next_look {
                self.let_adversary_look();
                // It may have corrupted the last nodes that had not finished.
                self.update_status();
            }
        }
        self.status
    }

    fn interactions(&self) -> u128 {
        self.done.into()
    }

    fn census(&self) -> Census {
        self.survey().census()
    }

    fn digest(&self) -> u64 {
        self.survey().digest()
    }

    fn can_save(&self) -> bool {
        self.rules.adversary.as_ref().is_none_or(|adversary| adversary.is_memoryless())
    }

    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.can_save() {
            return Err(io::Error::other("the strategy depends on what it has seen; save later"));
        }
        let budget = self.rules.adversary.as_ref().map_or(0, |adversary| adversary.budget());
        let ended = u64::from(self.status == Status::Ended);
        let marks = [self.done, self.last_change, self.next_look, budget, ended];
        checkpoint::write(&*self.rules.protocol, &*self.nodes, marks, out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let [done, last_change, next_look, budget, ended] =
            checkpoint::read(&*self.rules.protocol, &mut *self.nodes, input)?;
        if done > self.limit || last_change > done || next_look < done {
            return Err(crate::snapshot::foreign());
        }
        (self.done, self.last_change, self.next_look) = (done, last_change, next_look);
        (self.witness, self.noisy_at) = (0, None);
        if let Some(adversary) = &mut self.rules.adversary {
            adversary.restore_budget(budget);
        }
        self.status = if ended == 1 { Status::Ended } else { Status::Running };
        self.update_status();
        Ok(())
    }
}
