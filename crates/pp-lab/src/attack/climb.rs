//! The search: a climb from the empty table, one edit at a time.
//!
//! At most leads every tactic always wins or always loses, so success gives no slope. The climb
//! therefore compares tables at the lead where the best so far leaves half of the trials correct,
//! and moves that lead up with each gain. Only then does it go on at the setting's own lead.

use std::collections::HashSet;

use pp_adversary::{Answer, Table};
use pp_core::{Coins, TrialKey};

use super::arena::{Arena, Player, Precision};
use super::edits::{self, Edit, Edits};
use super::output::Output;
use crate::failure::{Failure, Result};
use crate::human;
use crate::plan::Plan;

/// The edits of a race that go on to a duel.
const FINALISTS: usize = 6;
/// The fewest trials by which an edit is judged.
const GLANCE: u64 = 8;
/// The races in a row without a gain, after which a climb ends.
const PATIENCE: u32 = 2;
/// The standard errors at which a duel is over at once, and at which it is given up.
const CLEAR: f64 = 3.0;
const HOPELESS: f64 = -2.0;
/// Those that an edit must show by the last trial. A line that is there already needs fewer.
const TO_ENTER: f64 = 2.5;
const TO_STAY: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// To raise the lead at which half of the trials succeed.
    HalfLead,
    /// To lower the success at the setting's lead.
    Setting,
}

pub struct Climb<'c, 'a> {
    arena: &'c mut Arena<'a>,
    output: &'c Output,
    edits: Edits,
    coins: Coins,
    /// The setting's.
    lead: u64,
    best: Table,
    /// Where `best` leaves half of the trials correct.
    half_lead: [u64; 2],
}

pub fn empty_table() -> Table {
    Table::of(&[], Answer::Minority)
}

/// The most trials of each side in a duel.
pub fn duel_trials(arena: &Arena) -> u64 {
    (arena.allowance / 200).max(4 * GLANCE)
}

impl<'c, 'a> Climb<'c, 'a> {
    pub fn new(arena: &'c mut Arena<'a>, plan: &Plan, output: &'c Output) -> Self {
        let (model, lead) = (&plan.scenario.model, plan.scenario.population.lead());
        let edits = Edits::new(model.facts.target, model.clock().map(|(it, _)| it.cycles));
        let coins = TrialKey::new(arena.victim.seed, "edits", 0).coins(0);
        Self { arena, output, edits, coins, lead, best: empty_table(), half_lead: [lead; 2] }
    }

    pub fn run(mut self) -> Result<Table> {
        self.centre()?;
        // What is left of the allowance is for simplifying, and for the built-in tactics.
        self.climb(Aim::HalfLead, 0.5)?;
        let (best, trials) = (self.player(&self.best), duel_trials(self.arena) / 2);
        if self.arena.play_at(&[&best], self.lead, trials)?[0].count() > 0 {
            self.climb(Aim::Setting, 0.7)?;
        }
        self.simplify()?;
        Ok(self.best)
    }

    fn player(&self, table: &Table) -> Player {
        self.arena.victim.player(table.clone())
    }

    fn has_spent(&self, share: f64) -> bool {
        self.arena.spent as f64 >= share * self.arena.allowance as f64
    }

    fn centre(&mut self) -> Result<()> {
        let trials = (duel_trials(self.arena) / 16).clamp(2 * GLANCE, 256);
        let (best, precision) = (self.player(&self.best), Precision { trials, slack: 0.12 });
        self.half_lead = self.arena.half_lead(&best, self.half_lead[1], precision)?;
        Ok(())
    }

    fn lead_for(&self, aim: Aim) -> u64 {
        if aim == Aim::HalfLead { self.half_lead[1] } else { self.lead }
    }

    fn climb(&mut self, aim: Aim, until_share: f64) -> Result<()> {
        let mut barren = 0;
        while barren < PATIENCE && !self.has_spent(until_share) {
            barren += 1;
            for edit in self.race(self.lead_for(aim))? {
                let edited = edit.apply(&self.best);
                if self.is_stronger([&edited, &self.best.clone()], self.lead_for(aim), TO_ENTER)? {
                    (self.best, barren) = (edited, 0);
                    // It is kept before anything else can be interrupted.
                    self.output.keep(&self.best)?;
                    self.centre()?;
                    let news = format!(
                        "a table of {} overturns a lead of about {}",
                        human::several(self.best.lines().len() as u64, "line"),
                        human::count(self.half_lead[0])
                    );
                    self.arena.tell(&news);
                }
            }
        }
        Ok(())
    }

    /// `None` for a table that the engine cannot play.
    fn plan(&self, table: &Table, lead: u64) -> Result<Option<Plan>> {
        match self.arena.victim.plan(&self.player(table), Some(lead)) {
            Err(Failure::Input(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// At most so many edits that can be played, and that all give different tables.
    fn entrants(&mut self, lead: u64, most: usize) -> Result<Vec<(Edit, Plan)>> {
        let mut edits = self.edits.plain(&self.best);
        let plain = edits.len();
        edits.extend((0..most.min(plain.max(300))).map(|_| self.edits.random(&mut self.coins)));
        let (mut known, mut entrants) = (HashSet::from([self.best.meaning()]), Vec::new());
        for edit in edits {
            let table = edit.apply(&self.best);
            if known.insert(table.meaning()) {
                entrants.extend(self.plan(&table, lead)?.map(|plan| (edit, plan)));
            }
        }
        while entrants.len() > most {
            // The later of two draws spares the broad edits, which come first.
            let places = [(); 2].map(|()| edits::below(entrants.len(), &mut self.coins));
            entrants.remove(places[0].max(places[1]));
        }
        Ok(entrants)
    }

    /// The most promising edits, by successive halving: the better half of the field goes on to
    /// twice as many trials.
    fn race(&mut self, lead: u64) -> Result<Vec<Edit>> {
        let trials_of_a_heat = self.arena.allowance / 80;
        let entrants = self.entrants(lead, (2 * trials_of_a_heat / GLANCE).max(32) as usize)?;

        // Most edits change nothing that matters here, or the same as a broader one.
        let plans = self.plan(&self.best, lead)?.into_iter();
        let plans = plans.chain(entrants.iter().map(|(_, plan)| plan.clone())).collect();
        let scores = self.arena.play(plans, GLANCE)?;
        let mut known = HashSet::from([scores[0].fingerprint]);
        let field = entrants.into_iter().zip(&scores[1..]);
        let field = field.filter(|(_, score)| known.insert(score.fingerprint));
        let mut field =
            Vec::from_iter(field.map(|((edit, plan), score)| (score.count(), edit, plan)));

        while field.len() > FINALISTS {
            let plans = field.iter().map(|(.., plan)| plan.clone()).collect();
            let scores =
                self.arena.play(plans, GLANCE.max(trials_of_a_heat / field.len() as u64))?;
            field.iter_mut().zip(scores).for_each(|(entrant, score)| entrant.0 += score.count());
            // The sort is stable, so that the broader of two equals goes on.
            field.sort_by_key(|(successes, ..)| *successes);
            field.truncate(FINALISTS.max(field.len() / 2));
        }
        Ok(field.into_iter().map(|(_, edit, _)| edit).collect())
    }

    /// A duel on new trials: whether the first table leaves fewer successes, by `margin` standard
    /// errors. It is a sign test on the trials in which the two differ.
    fn is_stronger(&mut self, tables: [&Table; 2], lead: u64, margin: f64) -> Result<bool> {
        let [Some(one), Some(other)] = [self.plan(tables[0], lead)?, self.plan(tables[1], lead)?]
        else {
            return Ok(false);
        };
        let (most, mut played) = (duel_trials(self.arena), 0);
        let (mut gained, mut lost) = (0.0, 0.0f64);
        loop {
            let trials = played.max(4 * GLANCE).min(most - played);
            let scores = self.arena.play(vec![one.clone(), other.clone()], trials)?;
            for (own, others) in scores[0].successes.iter().zip(&scores[1].successes) {
                gained += f64::from(!own && *others);
                lost += f64::from(*own && !others);
            }
            played += trials;
            let errors = (gained - lost) / (gained + lost).sqrt().max(1.0);
            let never_differ = gained + lost == 0.0 && played >= most / 8;
            if played == most || never_differ || !(HOPELESS..CLEAR).contains(&errors) {
                return Ok(errors >= margin);
            }
        }
    }

    /// Drops lines and cells while no loss shows, at the setting's lead or at the table's own.
    fn simplify(&mut self) -> Result<()> {
        // Each step is held to the table that was found, so that small losses cannot add up.
        let (found, mut needed) = (self.best.clone(), HashSet::new());
        'shorter: loop {
            for table in edits::simpler(&self.best) {
                if table.meaning() != self.best.meaning() {
                    if self.has_spent(0.95) || needed.contains(&table.meaning()) {
                        continue;
                    } else if self.loses([&found, &table])? {
                        needed.insert(table.meaning());
                        continue;
                    }
                }
                self.best = table;
                self.output.keep(&self.best)?;
                continue 'shorter;
            }
            return Ok(());
        }
    }

    /// Whether the second table is weaker than the first, or cannot be played.
    fn loses(&mut self, tables: [&Table; 2]) -> Result<bool> {
        Ok(self.plan(tables[1], self.lead)?.is_none()
            || self.is_stronger(tables, self.half_lead[0], TO_STAY)?
            || self.is_stronger(tables, self.lead, TO_STAY)?)
    }
}
