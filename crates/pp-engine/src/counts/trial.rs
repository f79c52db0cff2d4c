//! One trial on `counts`: three exact ways to step, and the choice between them.

use std::io::{self, Read, Write};

use pp_core::TrialKey;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::Counts;
use super::batch::{Batch, LastChange};
use super::table::{Change, Reaction, Table};
use super::urn::take_one;
use crate::sample::{BatchLength, geometric, uniform};
use crate::{Census, Simulation, Status, snapshot};

/// The work of one brief advance, in pairs of kinds that it may visit.
const BRIEF: usize = 1 << 19;

/// The steps between two choices of a mode.
const STEPS_PER_CHOICE: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Mode {
    /// One exchange at a time.
    Single,
    /// Straight to the next exchange that changes a node.
    Skip,
    /// A collision-free batch, and the exchange that ends it.
    Batch,
}

/// The mode with the least modelled cost, and that cost in nanoseconds an exchange.
///
/// The model reads the configuration and never a clock. Its constants are part of the random
/// streams' definition.
pub(super) fn cheapest(
    table: &Table,
    n: u64,
    present: usize,
    chance_of_change: f64,
) -> (Mode, f64) {
    let (kinds, present) = (table.kinds.len() as f64, present as f64);
    let length = 0.63 * (n as f64).sqrt();
    let cells = present * present.min(length);
    [
        (Mode::Skip, chance_of_change * (25.0 + 2.0 * table.reactions.len() as f64)),
        (Mode::Single, 25.0 + 0.5 * kinds),
        (Mode::Batch, (100.0 + 3.0 * kinds + 30.0 * (present + cells)) / length),
    ]
    .into_iter()
    .fold((Mode::Single, f64::INFINITY), |best, mode| if mode.1 < best.1 { mode } else { best })
}

#[derive(Serialize, Deserialize)]
struct State {
    counts: Vec<u64>,
    rng: Xoshiro256PlusPlus,
    done: u128,
    last_change: LastChange,
    status: Status,
    mode: Mode,
    steps_left: u64,
}

pub(super) struct Trial {
    experiment: Counts,
    state: State,
    batch: Batch,
    batch_length: BatchLength,
}

/// The number of ordered pairs of nodes that can react so, times the chance that they do.
#[inline]
fn weight(counts: &[u64], reaction: &Reaction) -> f64 {
    let [u, v] = reaction.pair.map(usize::from);
    // Counts are below 2⁶³, and a signed conversion is the quicker one.
    counts[u] as i64 as f64 * (counts[v] as i64 - i64::from(u == v)) as f64 * reaction.chance
}

impl Trial {
    pub fn new(experiment: Counts, key: TrialKey) -> Self {
        let state = State {
            counts: experiment.start.clone(),
            rng: key.stream("counts", 0),
            done: 0,
            last_change: LastChange::default(),
            status: Status::Running,
            mode: Mode::Single,
            steps_left: 0,
        };
        let batch = Batch::new(state.counts.len());
        let mut trial =
            Self { batch_length: BatchLength::new(experiment.n), experiment, state, batch };
        trial.choose();
        trial
    }

    #[inline]
    fn total_weight(&self) -> f64 {
        let reactions = &self.experiment.table.reactions;
        reactions.iter().map(|reaction| weight(&self.state.counts, reaction)).sum()
    }

    #[inline]
    fn pairs(&self) -> f64 {
        self.experiment.n as i64 as f64 * (self.experiment.n as i64 - 1) as f64
    }

    /// Ends the trial if it is over, and else picks the mode of the next steps.
    fn choose(&mut self) {
        let weight = self.total_weight();
        let chance = weight / self.pairs();
        let (Counts { table, n, limit, ends_in_silence, .. }, state) =
            (&self.experiment, &mut self.state);
        if weight == 0.0 && *ends_in_silence {
            // Silence is absorbing, so it may be noticed late: the trial ended at the last change.
            (state.status, state.done) = (Status::Ended, state.last_change.locate(&mut state.rng));
        } else if state.done == *limit {
            state.status = Status::Cut;
        } else {
            let present = state.counts.iter().filter(|count| **count > 0).count();
            state.mode = cheapest(table, *n, present, chance).0;
            // Single steps are cheaper than a pass over many reactions.
            let passes =
                if state.mode == Mode::Single { table.reactions.len() as u64 / 4 } else { 0 };
            state.steps_left = STEPS_PER_CHOICE + passes;
        }
    }

    /// Lets a pair meet that has been taken out of the counts, and puts it back. `chance` reads
    /// the chance of each change.
    #[inline]
    fn meet(&mut self, mut pair: [usize; 2], chance: fn(&Change) -> f64) {
        let state = &mut self.state;
        state.done += 1;
        let happens =
            |change: &&Change| chance(change) >= 1.0 || uniform(&mut state.rng) < chance(change);
        if let Some(change) = self.experiment.table.changes(pair[0], pair[1]).iter().find(happens) {
            pair = change.to.map(usize::from);
            state.last_change = LastChange::at(state.done);
        }
        pair.into_iter().for_each(|kind| state.counts[kind] += 1);
    }

    fn single(&mut self) {
        let (State { counts, rng, .. }, n) = (&mut self.state, self.experiment.n);
        let pair = [take_one(rng, counts, n), take_one(rng, counts, n - 1)];
        self.meet(pair, |change| change.chance);
    }

    fn skip(&mut self) {
        let total = self.total_weight();
        if total == 0.0 && self.experiment.ends_in_silence {
            self.state.steps_left = 0;
            return;
        }
        let chance = total / self.pairs();
        let State { counts, rng, done, .. } = &mut self.state;
        let idle = geometric(rng, chance);
        if idle >= self.experiment.limit - *done {
            *done = self.experiment.limit;
            return;
        }
        *done += idle;
        let (mut left, mut pair) = (total * uniform(rng), [0; 2]);
        // If rounding leaves something over, the last possible reaction takes it.
        for reaction in &self.experiment.table.reactions {
            let weight = weight(counts, reaction);
            if weight > 0.0 {
                (pair, left) = (reaction.pair.map(usize::from), left - weight);
                if left < 0.0 {
                    break;
                }
            }
        }
        pair.into_iter().for_each(|kind| counts[kind] -= 1);
        self.meet(pair, |change| change.share);
    }

    fn batch(&mut self) {
        let Counts { table, n, limit, .. } = &self.experiment;
        let State { counts, rng, done, last_change, .. } = &mut self.state;
        let length = u128::from(self.batch_length.draw(rng)).min(limit - *done) as u64;
        let changes = self.batch.run(rng, table, counts, *n, length);
        if changes > 0 {
            *last_change = LastChange { after: *done, length, changes };
        }
        *done += u128::from(length);
        if *done < *limit {
            let pair = self.batch.collide(rng, counts, 2 * length, n - 2 * length);
            self.meet(pair, |change| change.chance);
        }
        self.batch.put_back(&mut self.state.counts);
    }
}

impl Simulation for Trial {
    fn advance_briefly(&mut self, until: u128) -> Status {
        for _ in 0..=BRIEF / (self.state.counts.len().pow(2) + 16) {
            if self.state.status != Status::Running || self.state.done >= until {
                break;
            }
            self.state.steps_left -= 1;
            match self.state.mode {
                Mode::Single => self.single(),
                Mode::Skip => self.skip(),
                Mode::Batch => self.batch(),
            }
            if self.state.steps_left == 0 || self.state.done == self.experiment.limit {
                self.choose();
            }
        }
        self.state.status
    }

    fn interactions(&self) -> u128 {
        self.state.done
    }

    fn census(&self) -> Census {
        let mut census = Census::default();
        for (kind, &count) in self.experiment.table.kinds.iter().zip(&self.state.counts) {
            if kind.faulty {
                census.corrupted += count;
            } else if count > 0 {
                census.add(kind.reading, count);
                census.states.push((kind.packed, count));
            }
        }
        census.states.sort_unstable();
        census
    }

    fn digest(&self) -> u64 {
        crate::simulation::digest_of_counts(self.state.counts.iter().copied())
    }

    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        snapshot::write(&self.state, out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let Counts { n, limit, start, .. } = &self.experiment;
        self.state = snapshot::read(input, |state: &State| {
            let nodes: u128 = state.counts.iter().map(|count| u128::from(*count)).sum();
            let can_go_on = state.steps_left > 0 && state.done < *limit;
            state.counts.len() == start.len()
                && nodes == u128::from(*n)
                && (can_go_on || state.status != Status::Running)
        })?;
        Ok(())
    }
}

#[cfg(test)]
mod tests;
