//! `leaps` against `serial` in distribution, and against itself bit for bit.

mod compare;
mod exactness;
mod pausing;
mod promises;

use std::sync::Arc;

use pp_adversary::{Attack, Target};
use pp_core::adversary::{Forgeable, Nodes};
use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};
use pp_core::lull::Leapable;
use pp_core::protocols::{Acpd, Combined, Scfd};
use pp_core::{Opinion, Reading, TrialKey};

use super::store::View;
use super::trial::LeapsTrial;
use super::{Flaw, Leaps};
use crate::{Engine, Experiment, Simulation};

#[derive(Clone, Copy, Debug)]
struct Setting {
    protocol: &'static str,
    n: u64,
    d: u64,
    faults: Option<(&'static str, u64)>,
    /// As `key=value`, between spaces.
    constants: &'static str,
    /// The limit, in phases.
    cut: Option<f64>,
    /// Small shards put many of them in a small population.
    shard_bits: u32,
    flaw: Option<Flaw>,
}

/// A trial of any protocol and engine, whose nodes can be read.
trait Inspected: Simulation {
    /// Of the honest nodes.
    fn readings(&self) -> Vec<Reading>;

    /// The listed exchanges that ran in conflict-free blocks.
    fn planned(&self) -> usize {
        0
    }
}

trait Lab: Sync {
    fn serial(&self, key: TrialKey) -> Box<dyn Inspected + '_>;
    fn leaps(&self, key: TrialKey, is_shared: bool) -> Box<dyn Inspected>;
}

impl<P: Leapable> Inspected for LeapsTrial<P> {
    fn planned(&self) -> usize {
        self.stack.leaf.list.planned
    }

    fn readings(&self) -> Vec<Reading> {
        let nodes = View { store: &self.stack.store, tally: None };
        let honest = (0..nodes.count()).map(|node| nodes.get(node)).filter(|slot| !slot.faulty);
        honest.map(|slot| nodes.store.protocol.read(&slot.state)).collect()
    }
}

/// A trial on `serial`, with what it takes to read its nodes.
struct Serial<'a, P: Leapable>(crate::Trial<P>, &'a Experiment<P>);

impl<P: Leapable> Simulation for Serial<'_, P> {
    fn advance_briefly(&mut self, until: u128) -> crate::Status {
        self.0.advance_briefly(until)
    }

    fn interactions(&self) -> u128 {
        self.0.interactions()
    }

    fn census(&self) -> crate::Census {
        self.0.census()
    }

    fn digest(&self) -> u64 {
        self.0.digest()
    }

    fn save(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        self.0.save(out)
    }

    fn restore(&mut self, input: &mut dyn std::io::Read) -> std::io::Result<()> {
        self.0.restore(input)
    }
}

impl<P: Leapable> Inspected for Serial<'_, P> {
    fn readings(&self) -> Vec<Reading> {
        let honest = (0..self.1.n).filter_map(|node| self.0.state(node));
        honest.map(|state| self.1.protocol.read(&state)).collect()
    }
}

impl<P: Leapable> Lab for Leaps<P> {
    fn serial(&self, key: TrialKey) -> Box<dyn Inspected + '_> {
        Box::new(Serial(self.experiment.start(Engine::Serial, key).unwrap(), &self.experiment))
    }

    fn leaps(&self, key: TrialKey, is_shared: bool) -> Box<dyn Inspected> {
        Box::new(LeapsTrial::start(self, key, is_shared).unwrap())
    }
}

impl Setting {
    fn new(protocol: &'static str, n: u64, d: u64, constants: &'static str) -> Self {
        let shard_bits = (n / 3).max(1).ilog2().min(super::entry::NUMBER_BITS);
        Self { protocol, n, d, faults: None, constants, cut: None, shard_bits, flaw: None }
    }

    fn against(self, strategy: &'static str, f: u64) -> Self {
        Self { faults: Some((strategy, f)), ..self }
    }

    fn cut_at(self, phases: f64) -> Self {
        Self { cut: Some(phases), ..self }
    }

    fn with(self, flaw: Flaw) -> Self {
        Self { flaw: Some(flaw), ..self }
    }

    fn lab(&self) -> Box<dyn Lab> {
        let mut changes = Overrides::default();
        for (key, value) in self.constants.split_whitespace().filter_map(|it| it.split_once('=')) {
            changes.set(key, value).unwrap();
        }
        let (n, profile) = (self.n, Profile::Practical);
        match self.protocol {
            "acpd" => {
                let it = Constants::acpd(n, profile, &changes).unwrap();
                self.lab_of(Acpd::new(&it).unwrap(), Target::Acpd, it.phase_length)
            }
            "scfd" => {
                let it = Constants::scfd(n, profile, &changes).unwrap();
                self.lab_of(Scfd::new(&it).unwrap(), Target::Scfd, it.phase_length)
            }
            _ => {
                let it = CombinedConstants::new(n, profile, &changes).unwrap();
                self.lab_of(Combined::new(&it).unwrap(), Target::Combined, it.acpd.phase_length)
            }
        }
    }

    fn lab_of<P: Leapable + Forgeable>(
        &self,
        protocol: P,
        target: fn(u64) -> Target,
        phase_length: u64,
    ) -> Box<dyn Lab> {
        let b = (self.n - self.d) / 2;
        let mut experiment = Experiment::majority(protocol, self.n - b, b).unwrap();
        if let Some((strategy, f)) = self.faults {
            let attack = Attack::named(strategy).unwrap();
            experiment = experiment
                .adversary(attack.adversary(target(phase_length), Opinion::A, f).unwrap());
        }
        if let Some(phases) = self.cut {
            experiment = experiment.limit((phases * (phase_length * self.n / 2) as f64) as u128);
        }
        let mut leaps = Leaps::new(experiment).unwrap();
        let design = Arc::get_mut(&mut leaps.design).unwrap();
        (design.shard_bits, design.flaw) = (self.shard_bits, self.flaw);
        // So that small populations too have several buckets, and share their passes.
        (design.bucket, design.least_shared) = ((self.n / 50).max(2), 1000);
        Box::new(leaps)
    }
}

fn key(trial: u64) -> TrialKey {
    TrialKey::new(1, "leaps", trial)
}
