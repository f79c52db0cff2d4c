//! One trial, from its start or its checkpoint to its result.

use std::sync::Once;
use std::time::Instant;

use pp_engine::Status;

use super::Runner;
use super::progress::Progress;
use super::queue::Ticket;
use crate::failure::{Result, note};
use crate::record::TrialResult;

/// The seconds after which a run that has no bound says so.
const PATIENCE: f64 = 10.0;

/// Returns `None` if the trial was asked to stop.
pub fn run(runner: &Runner, ticket: &Ticket, progress: &Progress) -> Result<Option<TrialResult>> {
    let Ticket { plan, trial, engine, threads, .. } = *ticket;
    let launch = || ticket.launcher()?.launch(engine, plan.key(trial));
    let started = Instant::now();
    let (mut simulation, earlier_seconds) = match runner.checkpoints {
        Some(checkpoints) => checkpoints.resume(plan, trial, launch)?,
        None => (launch()?, 0.0),
    };
    let seconds = || earlier_seconds + started.elapsed().as_secs_f64();
    let mut next_save = earlier_seconds + runner.checkpoints.map_or(f64::INFINITY, |it| it.every);
    let trace = runner.trace.filter(|trace| trace.trial == trial);
    let mut share = progress.share(plan);

    let status = loop {
        let until = trace.map_or(u128::MAX, |trace| trace.observe(&*simulation));
        let status = simulation.advance_briefly(until);
        if status != Status::Running {
            break status;
        }
        share.reach(simulation.interactions());
        let now = seconds();
        let is_late = runner.wall_limit.is_some_and(|limit| now >= limit);
        let is_revoked = ticket.is_revoked();
        let is_due = is_late || is_revoked || now >= next_save;
        if let Some(checkpoints) = runner.checkpoints.filter(|_| is_due && simulation.can_save()) {
            checkpoints.save(plan, trial, &*simulation, now);
            // However large the state, saving takes at most a tenth of the time.
            next_save = seconds() + checkpoints.every.max(9.0 * (seconds() - now));
        }
        if is_late {
            break status;
        } else if is_revoked {
            return Ok(None);
        } else if now > PATIENCE && plan.setting.rules.is_some() && plan.limit == u128::MAX {
            static SAID: Once = Once::new();
            SAID.call_once(|| {
                note("a trial runs until no rule can fire; if some always can, give --max-time")
            });
        }
    };
    if let Some(trace) = trace {
        trace.finish(&*simulation);
    }
    let result = TrialResult::read(plan, trial, plan.family.engine(engine), &*simulation, status);
    Ok(Some(TrialResult { threads, wall_seconds: seconds(), ..result }))
}
