//! Drives an array engine: how far to run, when the adversary looks, and when the trial is over.

use std::io::{self, Read, Write};
use std::sync::Arc;

use pp_core::adversary::Nodes;
use pp_core::{Ending, Protocol, TrialKey};

use super::blocks::Blocks;
use super::counted::Counted;
use super::ledger::Ledger;
use super::packed::Packed;
use super::reference::Reference;
use super::survey::{self, Survey};
use super::{Population, Rules, checkpoint};
use crate::schedule::{Backend, Schedule};
use crate::{Census, Engine, EngineError, Experiment, Simulation, Status, Until};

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
    /// The counts, if the protocol ends in silence.
    counted: Option<Counted<P>>,
    until: Option<Until>,
    /// The last change at which the population was last found not to be silent.
    noisy_at: Option<u64>,
}

impl<P: Protocol> Trial<P> {
    pub(crate) fn start(
        experiment: &Experiment<P>,
        engine: Engine,
        key: TrialKey,
    ) -> Result<Self, EngineError> {
        let protocol = Arc::clone(&experiment.protocol);
        let ends_in_silence = protocol.ending() == Ending::Silence;
        if experiment.until.is_some() && !ends_in_silence {
            return Err(EngineError(
                "only a protocol that ends in silence has its states counted; drop the condition"
                    .into(),
            ));
        }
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
            limit: u64::try_from(experiment.limit).unwrap_or(u64::MAX),
            done: 0,
            status: Status::Running,
            next_look: u64::MAX,
            witness: 0,
            counted: ends_in_silence.then(|| Counted::new(experiment, engine)),
            until: experiment.until.clone(),
            noisy_at: None,
        };
        let mut first = 0;
        for &(slot, count) in &experiment.groups {
            trial.nodes.fill(first..first + count, slot);
            first += count;
        }
        trial.let_adversary(Rules::let_adversary_begin);
        if let Some(counted) = &mut trial.counted {
            counted.ledger.follow(trial.until.clone());
        }
        trial.update_status();
        Ok(trial)
    }

    /// The state of `node`, if there is such a node and it is honest.
    pub fn state(&self, node: u32) -> Option<P::State> {
        let slot = (node < self.nodes.count()).then(|| self.nodes.get(node))?;
        (!slot.faulty).then_some(slot.state)
    }

    /// Lets the adversary make a move, which returns when it next looks.
    fn let_adversary(&mut self, act: impl FnOnce(&mut Rules<P>, &mut dyn Nodes<P::State>) -> u64) {
        let (rules, nodes) = (&mut self.rules, &mut *self.nodes);
        self.next_look = match &mut self.counted {
            Some(counted) => counted.ledger.lend(nodes, self.done, |nodes| act(rules, nodes)),
            None => act(rules, nodes),
        };
    }

    fn survey(&self) -> Survey<'_, P> {
        let parallel = self.engine == Engine::Blocks;
        Survey { protocol: &self.rules.protocol, nodes: &*self.nodes, parallel }
    }

    fn ledger(&self) -> Option<&Ledger<P>> {
        self.counted.as_ref().map(|counted| &counted.ledger)
    }

    /// The ledger, unless this is `reference`, which as the yardstick counts its nodes afresh.
    fn trusted_ledger(&self) -> Option<&Ledger<P>> {
        self.ledger().filter(|_| self.engine != Engine::Reference)
    }

    fn last_change(&self) -> u64 {
        self.ledger().map_or(0, |ledger| ledger.last_change)
    }

    /// How long no count must change before a test of all pairs of states is worth its cost.
    fn patience(&self) -> u64 {
        u64::from(self.nodes.count()).max(64)
    }

    /// Where to stop and look for silence. Nodes may still trade states in it, so it must be
    /// noticed at the same exchange however the work is cut.
    fn next_test(&self) -> u64 {
        let due = self.last_change().saturating_add(self.patience());
        if due > self.done { due } else { self.done.saturating_add(self.patience()) }
    }

    fn update_status(&mut self) {
        if self.nodes.failure().is_some() {
            self.status = Status::Failed;
        } else if self.ledger().is_some_and(|ledger| ledger.reached) {
            self.status = Status::Reached;
        } else if self.find_ending() {
            self.status = Status::Ended;
        } else if self.done == self.limit {
            self.status = Status::Cut;
        }
    }

    fn find_ending(&mut self) -> bool {
        if self.counted.is_some() { self.find_silence() } else { !self.find_witness() }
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
        let last_change = self.last_change();
        let is_due = self.done == self.limit || self.done - last_change >= self.patience();
        if !is_due || self.rules.adversary.is_some() || self.noisy_at == Some(last_change) {
            return false;
        }
        let silent = match self.trusted_ledger() {
            Some(ledger) => survey::is_silent(&*self.rules.protocol, &ledger.kinds()),
            None => self.survey().is_silent(),
        };
        if silent {
            self.done = last_change;
        } else {
            self.noisy_at = Some(last_change);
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
            let (stop, next_test) = (until.min(self.next_look), self.next_test());
            let Self { nodes, rules, schedule, done, .. } = self;
            *done = match &mut self.counted {
                Some(counted) => {
                    counted.run(&mut **nodes, rules, schedule, *done..stop.min(next_test))
                }
                None => nodes.run(rules, schedule, *done..stop, Some(self.witness)).done,
            };
            self.update_status();
            if self.status == Status::Running && self.done == self.next_look {
                let (done, pair) = (self.done, self.schedule.pairs(self.done - 1..self.done)[0]);
                self.let_adversary(|rules, nodes| rules.let_adversary_look(nodes, done, pair));
                // It may have corrupted the last nodes that had not finished.
                self.update_status();
            }
        }
        self.status
    }

    fn interactions(&self) -> u128 {
        self.done.into()
    }

    fn settled(&self) -> Option<u128> {
        self.ledger()?.settled.map(u128::from)
    }

    fn failure(&self) -> Option<EngineError> {
        self.nodes.failure()
    }

    fn census(&self) -> Census {
        match self.trusted_ledger() {
            Some(ledger) => survey::census_of(&*self.rules.protocol, &ledger.kinds()),
            None => self.survey().census(),
        }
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
        if let Some(failure) = self.failure() {
            return Err(io::Error::other(failure));
        }
        let budget = self.rules.adversary.as_ref().map_or(0, |adversary| adversary.budget());
        let ended = u64::from(self.status == Status::Ended);
        let marks = [self.done, self.last_change(), self.next_look, budget, ended];
        let settled = self.ledger().and_then(|ledger| ledger.settled);
        checkpoint::write(&*self.rules.protocol, &*self.nodes, marks, settled, out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let ([done, last_change, next_look, budget, ended], settled) =
            checkpoint::read(&*self.rules.protocol, &mut *self.nodes, input)?;
        if done > self.limit || last_change > done || next_look < done || settled > Some(done) {
            return Err(crate::snapshot::foreign());
        }
        (self.done, self.next_look) = (done, next_look);
        let kinds = self.counted.is_some().then(|| self.survey().kinds());
        if let Some((Counted { ledger, .. }, kinds)) = self.counted.as_mut().zip(kinds) {
            let may_end = self.rules.adversary.is_none();
            if settled.is_none() && may_end && survey::only_swaps(&*self.rules.protocol, &kinds) {
                return Err(crate::snapshot::past_its_end());
            }
            *ledger = Ledger::new(Arc::clone(&self.rules.protocol), kinds);
            (ledger.last_change, ledger.settled) = (last_change, settled);
            ledger.follow(self.until.clone());
        }
        (self.witness, self.noisy_at) = (0, None);
        if let Some(adversary) = &mut self.rules.adversary {
            adversary.restore_budget(budget);
        }
        self.status = if ended == 1 { Status::Ended } else { Status::Running };
        self.update_status();
        Ok(())
    }
}
