//! Where tactics are played against one setting, on common random numbers.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use pp_adversary::Table;
use xxhash_rust::xxh3::xxh3_64;

use crate::engines::Engine;
use crate::failure::Result;
use crate::lab::Lab;
use crate::observer::{Observer, Progress};
use crate::plan::Plan;
use crate::protocols::RulesFiles;
use crate::request::Request;
use crate::runner::{Job, Runner};
use crate::scenario::Scenario;
use crate::tactic_file::TacticFile;

/// The label of every trial of a search. No setting has it, so `pp run` never repeats one of them.
const LABEL: &str = "attack";

#[derive(Clone)]
pub enum Player {
    Table(TacticFile),
    /// A name in the registry.
    Named(&'static str),
}

/// What is attacked, and how it is judged.
#[derive(Clone)]
pub struct Victim<'a> {
    pub lab: &'a Lab,
    pub request: Request,
    pub seed: u64,
    /// What records call the tactic file.
    pub file_name: String,
}

/// What came of some trials.
#[derive(Clone)]
pub struct Score {
    /// By trial: whether the protocol succeeded.
    pub successes: Vec<bool>,
    /// Equal for players whose trials all ended alike.
    pub fingerprint: u64,
    /// Of all the trials.
    pub exchanges: u128,
}

impl Score {
    pub fn count(&self) -> u64 {
        self.successes.iter().filter(|is_success| **is_success).count() as u64
    }
}

impl Victim<'_> {
    pub fn on(&self, engine: Option<Engine>) -> Self {
        let engine = engine.map(|it| it.name().into());
        Self { request: Request { engine, ..self.request.clone() }, ..self.clone() }
    }

    pub fn player(&self, table: Table) -> Player {
        Player::Table(TacticFile::new(&self.file_name, table))
    }

    /// The plan that `pp run` would make, at this lead or else the request's.
    pub fn plan(&self, player: &Player, lead: Option<u64>) -> Result<Plan> {
        let (mut request, mut files) = (self.request.clone(), RulesFiles::default());
        request.d = lead.map(|it| it.to_string()).or(request.d);
        request.strategy = Some(match player {
            Player::Named(name) => (*name).into(),
            Player::Table(file) => {
                files.tactics.insert(file.name.clone(), file.clone());
                file.name.clone()
            }
        });
        Plan::new(&self.lab.registry, &request, self.seed, &mut files)
    }

    /// Runs the same trials of each plan. `lab` may have an observer of its own.
    pub fn score(&self, lab: &Lab, plans: &[Plan], trials: Range<u64>) -> Result<Vec<Score>> {
        let blank = Score {
            successes: trials.clone().map(|_| false).collect(),
            fingerprint: 0,
            exchanges: 0,
        };
        let mut scores = vec![blank; plans.len()];
        let jobs = plans.iter().map(|plan| Job::new(plan, trials.clone())).collect();
        Runner::new(lab).run(jobs, |job, result| {
            let Scenario { setting, criterion, .. } = &plans[job].scenario;
            scores[job].successes[(result.trial - trials.start) as usize] =
                criterion.is_met(setting, result.outcome, result.plurality);
            scores[job].exchanges = scores[job].exchanges.saturating_add(result.interactions);
            // A sum, since results come in any order.
            let end = xxh3_64(result.digest.as_bytes()) ^ result.interactions as u64;
            scores[job].fingerprint = scores[job].fingerprint.wrapping_add(end);
            Ok(())
        })?;
        Ok(scores)
    }
}

/// A victim, and the trials that a search may spend on it.
pub struct Arena<'a> {
    pub victim: Victim<'a>,
    pub allowance: u64,
    pub spent: u64,
    /// The number of the next trial. Set it back to play the same ones again.
    pub next_trial: u64,
    started: Instant,
}

/// How closely [`Arena::half_lead`] looks.
#[derive(Clone, Copy)]
pub struct Precision {
    /// At each lead.
    pub trials: u64,
    /// A rate of success this near to a half will do.
    pub slack: f64,
}

impl<'a> Arena<'a> {
    pub fn new(victim: Victim<'a>, allowance: u64) -> Self {
        Self { victim, allowance, spent: 0, next_trial: 0, started: Instant::now() }
    }

    /// Tells of a step, for which a progress bar must make way.
    pub fn tell(&self, line: &str) {
        let observer = &self.victim.lab.observer;
        observer.trials_end();
        observer.status(line);
        observer.trials_begin();
    }

    /// Trials that are the same for all these plans, and that no earlier call has used.
    pub fn play(&mut self, mut plans: Vec<Plan>, trials: u64) -> Result<Vec<Score>> {
        plans.iter_mut().for_each(|plan| plan.scenario.label = LABEL.into());
        let Self { allowance, spent, started, .. } = *self;
        let relay =
            Relay { outer: Arc::clone(&self.victim.lab.observer), allowance, spent, started };
        let lab = Lab { observer: Arc::new(relay), ..self.victim.lab.clone() };
        self.spent += trials * plans.len() as u64;
        let first = self.next_trial;
        self.next_trial += trials * plans.len() as u64;
        self.victim.score(&lab, &plans, first..first + trials)
    }

    pub fn play_at(&mut self, players: &[&Player], lead: u64, trials: u64) -> Result<Vec<Score>> {
        let plans = players.iter().map(|player| self.victim.plan(player, Some(lead)));
        self.play(plans.collect::<Result<_>>()?, trials)
    }

    /// Two close leads between which half of the trials succeed. Both are n if fewer do even there.
    pub fn half_lead(
        &mut self,
        player: &Player,
        guess: u64,
        Precision { trials, slack }: Precision,
    ) -> Result<[u64; 2]> {
        let n = self.victim.plan(player, None)?.setting().n;
        let (mut low, mut high, mut lead) = (None, None, guess);
        loop {
            let rate = self.play_at(&[player], lead, trials)?[0].count() as f64 / trials as f64;
            match rate - 0.5 {
                excess if excess > slack => high = Some(lead),
                excess if excess < -slack => low = Some(lead),
                _ => return Ok([lead; 2]),
            }
            lead = match (low, high) {
                // A lead has the parity of n, so its steps are of 2.
                (Some(low), Some(high)) if high - low <= (high / 1000).max(2) => {
                    return Ok([low, high]);
                }
                (Some(low), Some(high)) => low + (high - low) / 2,
                (Some(low), None) if low < n => n.min(2 * low),
                (None, Some(high)) if high > 2 => high / 2,
                _ => return Ok([lead; 2]),
            };
            lead += (n - lead) % 2;
        }
    }
}

/// Reports the trials of one call as a part of the whole search.
struct Relay {
    outer: Arc<dyn Observer>,
    allowance: u64,
    spent: u64,
    started: Instant,
}

impl Observer for Relay {
    fn note(&self, remark: &str) {
        self.outer.note(remark);
    }

    fn progress(&self, progress: &Progress) {
        let finished = self.spent + progress.finished;
        let trials = self.allowance.max(finished);
        let share = Some(finished.max(1) as f64 / trials as f64);
        let seconds = self.started.elapsed().as_secs_f64();
        self.outer.progress(&Progress { finished, trials, share, seconds, ..*progress });
    }
}
