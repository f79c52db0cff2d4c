//! `pp attack`: the search for the tactic with the least success. `docs/tactics.md` has the method.

mod arena;
mod attacked;
mod climb;
mod edits;
mod output;

use std::cmp::Reverse;
use std::path::Path;

use pp_adversary::{Table, Target};

use crate::engines::Engine;
use crate::failure::{Failure, Result, refuse};
use crate::lab::Lab;
use crate::plan::Plan;
use crate::request::{Request, draw_seed};
use crate::{human, tactic_file, text};
use arena::{Arena, Player, Precision, Score, Victim};
pub use attacked::Attacked;
use attacked::{Comparison, is_clearly_more};
use climb::Climb;
use output::Output;

/// With fewer trials a search cannot try each line once. With more it gains little.
const SEARCH_TRIALS: [u64; 2] = [5_000, 4_000_000];
/// An exact search of so many trials is preferred to one on a model that is in doubt.
const AMPLE_TRIALS: u64 = 20_000;
/// The fewest trials that are worth an exact confirmation, and the most that are run unasked.
const CONFIRMING_TRIALS: [u64; 2] = [100, 10_000];
/// What it takes to hand a trial out and its result back.
const OVERHEAD_SECONDS: f64 = 2e-5;

/// How [`Lab::attack`] searches.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AttackOptions {
    /// The seconds of one core that it may take, half to search and half to confirm. They are
    /// reckoned and not timed, so that a seed finds the same table on every machine.
    pub budget: f64,
    /// The trials of each tactic that confirm the result. The default is what the budget allows.
    pub trials: Option<u64>,
    /// The default is drawn.
    pub seed: Option<u64>,
}

impl AttackOptions {
    /// The most `trials`.
    pub const MOST_TRIALS: u64 = 10_000_000;
}

impl Default for AttackOptions {
    fn default() -> Self {
        Self { budget: 180.0, trials: None, seed: None }
    }
}

impl Lab {
    /// Searches for the tactic with the least success at a setting, and compares it with the
    /// strongest in the registry. `out` holds the best table so far, also after a cancel. An earlier
    /// search's table stays there until this one finds something, and any other file is refused.
    pub fn attack(
        &self,
        request: &Request,
        options: AttackOptions,
        out: &Path,
    ) -> Result<Attacked> {
        let (victim, plan) = victim(self, request, options, out)?;
        let allowance = allowance(&plan, options.budget)?;
        let file = Output::open(out, request, &plan, &climb::empty_table())?;
        plan.notes().iter().for_each(|note| self.note(note));
        self.observer.status(&format!(
            "searching up to {} on {}, seed {}",
            human::several(allowance, "trial"),
            plan.engine.name(),
            victim.seed
        ));

        let mut arena = Arena::new(victim, allowance);
        self.observer.trials_begin();
        let searched = search(&mut arena, &plan, &file);
        self.observer.trials_end();
        let attacked = searched.and_then(|found| confirm(&arena, found, options));
        match &attacked {
            Ok(attacked) => attacked.caveat().into_iter().for_each(|note| self.note(note)),
            Err(Failure::Interrupted) if file.is_current() => {
                self.note(format!("{} holds the best table so far, unconfirmed", text::path(out)));
            }
            Err(_) => {}
        }
        attacked
    }
}

/// The setting on the engine of the search, and its plan under the empty table.
fn victim<'a>(
    lab: &'a Lab,
    request: &Request,
    AttackOptions { budget, trials, seed }: AttackOptions,
    out: &Path,
) -> Result<(Victim<'a>, Plan)> {
    let file_name = out.display().to_string();
    if !tactic_file::is_file_name(&file_name) {
        refuse!("--strategy knows a tactic file by its name; let --out end in .tactic");
    } else if request.strategy.is_some() {
        refuse!("the search chooses the strategy itself; leave out --strategy");
    } else if request.rules.is_some() {
        refuse!(
            "a table cannot name the states of a rules file; use `pp solve --strategy optimal`"
        );
    } else if request.until.is_some() {
        refuse!("a trial that --until ends is neither right nor wrong; leave it out");
    } else if !(budget > 0.0 && budget.is_finite()) {
        refuse!("--budget cannot be {budget} seconds; give a time such as 3min");
    } else if trials.is_some_and(|it| !(1..=AttackOptions::MOST_TRIALS).contains(&it)) {
        refuse!("--trials is out of range; give a whole number from 1 to 1e7");
    }
    let seed = seed.unwrap_or_else(draw_seed);
    let asked = Victim { lab, request: request.clone(), seed, file_name };
    let empty = asked.player(climb::empty_table());
    let mut plan = asked.plan(&empty, None)?;
    if plan.setting().f == 0 {
        refuse!("at f = 0 there is no node to attack with; give -f, as -f 10 or -f n/256");
    } else if plan.setting().d == Some(0) {
        refuse!("at d = 0 there is no majority to overturn; give a d of at least 1");
    }
    if let Some(model) =
        asked.on(Some(Engine::Phases)).plan(&empty, None).ok().filter(|_| plan.is_auto)
    {
        let is_ample = trials_within(&plan, budget / 2.0) >= AMPLE_TRIALS;
        if model.doubt.is_none() || !is_ample {
            plan = model;
        }
    }
    plan.check_feasible(&lab.machine)?;
    Ok((asked.on(Some(plan.engine)), plan))
}

fn trial_seconds(plan: &Plan) -> f64 {
    // Measured near thresholds, for n from 10³ to 10¹². The model's own estimate leaves out scfd's
    // pairing, and counts combined's resolutions after all have decided.
    let correction = match (plan.engine, plan.scenario.model.facts.target) {
        (Engine::Phases, Target::Scfd(_)) => 3.0,
        (Engine::Phases, Target::Combined(_)) => 0.35,
        _ => 1.0,
    };
    correction * plan.cost.seconds + OVERHEAD_SECONDS
}

fn trials_within(plan: &Plan, seconds: f64) -> u64 {
    (seconds / trial_seconds(plan)) as u64
}

fn allowance(plan: &Plan, budget: f64) -> Result<u64> {
    let ([least, most], trials) = (SEARCH_TRIALS, trials_within(plan, budget / 2.0));
    if trials < least {
        let can_model = plan.engine.is_exact() && plan.scenario.model.facts.phases.is_some();
        refuse!(
            "a search needs {} trials, and the budget buys {} on `{}`; give --budget {:.0}s, or {}",
            human::count(least),
            human::count(trials),
            plan.engine.name(),
            (2.0 * least as f64 * trial_seconds(plan) + 0.01).ceil(),
            if can_model { "leave out --engine" } else { "use a smaller setting" }
        );
    }
    Ok(trials.min(most))
}

/// What the search's own trials gave.
struct Found {
    table: Table,
    half_lead: u64,
    /// The registry's tactics that may be the strongest, with their half leads, the largest first.
    rivals: Vec<(&'static str, u64)>,
}

fn search(arena: &mut Arena, plan: &Plan, file: &Output) -> Result<Found> {
    let table = Climb::new(arena, plan, file).run()?;
    file.keep(&table)?;

    let lead = plan.scenario.population.lead();
    let trials = climb::duel_trials(arena);
    let precision = Precision { trials: (trials / 8).max(16), slack: 0.0 };
    let first_trial = arena.next_trial;
    let half_lead = |arena: &mut Arena, player: &Player| {
        // On the same trials, so that two tactics which play alike get the same lead.
        arena.next_trial = first_trial;
        arena.half_lead(player, lead, precision).map(|[_, high]| high)
    };
    let own = half_lead(arena, &arena.victim.player(table.clone()))?;

    // Only now are the registry's tactics looked at. A few trials only rule out the weak ones.
    let names = arena.victim.lab.registry.strategy_names();
    let plan_of = |name| {
        let plan = arena.victim.plan(&Player::Named(name), None).ok()?;
        plan.scenario.strategy.as_ref()?.tactic(plan.scenario.population.majority)?;
        Some((name, plan))
    };
    let (names, plans): (Vec<_>, Vec<_>) = names.into_iter().filter_map(plan_of).unzip();
    let counts = Vec::from_iter(arena.play(plans, trials / 2)?.iter().map(|it| it.count()));
    let fewest = *counts.iter().min().ok_or(Failure::other("no built-in tactic runs here"))?;
    let mut rivals = Vec::new();
    for (name, count) in names.into_iter().zip(counts) {
        if !is_clearly_more([fewest, count], trials / 2) {
            rivals.push((name, half_lead(arena, &Player::Named(name))?));
        }
    }
    rivals.sort_by_key(|(_, lead)| Reverse(*lead));
    Ok(Found { table, half_lead: own, rivals })
}

/// Runs the table and its rivals as `pp run` would, on trials of which the search saw none.
fn confirm(arena: &Arena, found: Found, options: AttackOptions) -> Result<Attacked> {
    let (victim, lab) = (&arena.victim, arena.victim.lab);
    let plans_of = |victim: &Victim, rivals: &[(&'static str, u64)]| -> Result<Vec<Plan>> {
        let rivals = rivals.iter().map(|(name, _)| Player::Named(name));
        let players = [victim.player(found.table.clone())].into_iter().chain(rivals);
        players.map(|player| victim.plan(&player, None)).collect()
    };
    let [least, most] = CONFIRMING_TRIALS;
    // Holds the table to the strongest rival, and gives that rival's place and the trials' mean time.
    let compare = |plans: &[Plan], affordable: f64| -> Result<(Comparison, usize, f64)> {
        let trials = options.trials.unwrap_or((affordable as u64).clamp(least, most));
        let engine = plans[0].engine;
        let count = human::several(trials, "fresh trial");
        lab.observer.status(&format!("confirming with {count} of each on {}", engine.name()));
        let scores = victim.score(lab, plans, 0..trials)?;
        let place = (1..plans.len()).min_by_key(|place| scores[*place].count()).unwrap_or(1);
        let pair = [&scores[0], &scores[place]];
        let exchanges: f64 = pair.iter().map(|it| it.exchanges as f64).sum();
        let time = exchanges / (2.0 * trials as f64 * plans[0].setting().n as f64);
        Ok((Comparison { engine, trials, successes: pair.map(Score::count) }, place - 1, time))
    };

    let plans = plans_of(victim, &found.rivals)?;
    let is_exact = plans[0].engine.is_exact();
    let share = if is_exact { 0.5 } else { 0.05 };
    let (searched, place, time) =
        compare(&plans, share * options.budget / plans.iter().map(trial_seconds).sum::<f64>())?;
    let (baseline, baseline_half_lead) = found.rivals[place];
    // A strong attack makes trials several times as long as a plan expects, which the model has shown.
    let stretched = |plan: &Plan| trial_seconds(plan) * (time / plan.cost.parallel_time).max(1.0);
    let pair_seconds = |plans: &[Plan]| plans.iter().map(stretched).sum::<f64>();
    let fits = |plans: &[Plan]| plans.iter().all(|it| it.check_feasible(&lab.machine).is_ok());
    let needed = options.trials.unwrap_or(least);
    let confirmed = match plans_of(&victim.on(None), &found.rivals[place..=place])
        .ok()
        .filter(|it| fits(it))
    {
        _ if is_exact => None,
        Some(exact) if needed as f64 * pair_seconds(&exact) <= options.budget / 2.0 => {
            Some(compare(&exact, options.budget / 2.0 / pair_seconds(&exact))?.0)
        }
        Some(exact) => {
            lab.note(format!(
                "only the model has confirmed the table, since {} of each would take {} of one core, \
                 more than half of --budget; `pp run` runs them",
                human::several(needed, "exact trial"),
                human::estimate(needed as f64 * pair_seconds(&exact))
            ));
            None
        }
        None => {
            lab.note(
                "only the model has confirmed the table, since no exact engine runs this setting",
            );
            None
        }
    };
    Ok(Attacked {
        tactic: found.table.to_string(),
        baseline,
        setting: plans[0].setting().clone(),
        criterion: plans[0].scenario.criterion,
        searched,
        confirmed,
        search_trials: arena.spent,
        half_leads: [found.half_lead, baseline_half_lead],
    })
}
