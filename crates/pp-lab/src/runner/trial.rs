//! One trial, from its start or its checkpoint to its result.

use std::time::Instant;

use pp_engine::{Simulation, Status};

use super::meter::Meter;
use super::queue::Ticket;
use super::terms::Runner;
use crate::failure::{Failure, Result};
use crate::record::TrialResult;

/// The seconds after which a run that has no bound says so.
const PATIENCE: f64 = 10.0;

/// Returns `None` if the trial was asked to stop.
pub fn run(runner: &Runner, ticket: &Ticket, meter: &Meter) -> Result<Option<TrialResult>> {
    let Ticket { plan, trial, placement, .. } = *ticket;
    let launch = || ticket.launcher(runner.lab)?.launch(placement.threads, plan.key(trial));
    let started = Instant::now();
    let (mut simulation, earlier_seconds) = match runner.checkpoints {
        Some(checkpoints) => checkpoints.resume(plan, trial, launch)?,
        None => (launch()?, 0.0),
    };
    let seconds = || earlier_seconds + started.elapsed().as_secs_f64();
    drive(runner, ticket, meter, &mut *simulation, seconds)
}

/// `seconds` is the wall-clock time that the trial has taken in all.
fn drive(
    runner: &Runner,
    ticket: &Ticket,
    meter: &Meter,
    simulation: &mut dyn Simulation,
    seconds: impl Fn() -> f64,
) -> Result<Option<TrialResult>> {
    let Ticket { plan, trial, placement, .. } = *ticket;
    let mut next_save = seconds() + runner.checkpoints.map_or(f64::INFINITY, |it| it.every);
    let trace = runner.trace.filter(|trace| trace.trial == trial);
    let mut share = meter.share(plan);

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
            // Only now, since a halted trial no longer goes on as it would have.
            simulation.halt();
            // The step that it cut short may have been the last.
            break simulation.advance_briefly(0);
        } else if is_revoked {
            return Ok(None);
        } else if now > PATIENCE
            && plan.setting().rules.is_some()
            && plan.scenario.limit == u128::MAX
        {
            runner.lab.endless_note.call_once(|| {
                runner.lab.note(match plan.setting().until() {
                    Some(_) => "a trial runs until its condition holds or no rule can fire; if neither may come, give --max-time",
                    None => "a trial runs until no rule can fire; if some always can, give --max-time or --until",
                });
            });
        }
    };
    let failure = simulation.failure();
    if status == Status::Failed || failure.is_some() {
        let cause = failure.map_or("the engine gave no reason".into(), |cause| cause.to_string());
        let (setting, seed) = (plan.setting().describe(), plan.setting().seed);
        return Err(Failure::Other(format!(
            "trial {trial} of {setting}, seed {seed}, has no result: {cause}"
        )));
    }
    if let Some(trace) = trace {
        trace.finish(&*simulation);
    }
    let result = TrialResult::read(plan, trial, placement.engine, &*simulation, status);
    Ok(Some(TrialResult { threads: placement.thread_count, wall_seconds: seconds(), ..result }))
}

#[cfg(test)]
mod tests {
    use std::io::{self, Read, Write};
    use std::sync::Mutex;

    use pp_core::rules::RuleSet;
    use pp_engine::Census;

    use super::super::checkpoint::Checkpoints;
    use super::super::{Job, Queue};
    use super::*;
    use crate::lab::Lab;
    use crate::machine::Machine;
    use crate::registry::Registry;
    use crate::request::Request;
    use crate::trace::Trace;

    /// Always has one status, and notes what is asked of it.
    struct Scripted(Status, Mutex<Vec<&'static str>>);

    impl Scripted {
        fn log(&self, call: &'static str) {
            self.1.lock().unwrap().push(call);
        }
    }

    impl Simulation for Scripted {
        fn advance_briefly(&mut self, _: u128) -> Status {
            self.log("advance");
            self.0
        }

        fn interactions(&self) -> u128 {
            0
        }

        fn halt(&mut self) {
            self.log("halt");
        }

        fn census(&self) -> Census {
            self.log("census");
            Census::default()
        }

        fn digest(&self) -> u64 {
            0
        }

        fn save(&self, _: &mut dyn Write) -> io::Result<()> {
            self.log("save");
            Ok(())
        }

        fn restore(&mut self, _: &mut dyn Read) -> io::Result<()> {
            unreachable!()
        }
    }

    /// Drives a traced trial that is past its wall limit.
    fn late(status: Status) -> (Result<Option<TrialResult>>, String) {
        // The built-in protocols would double the time that these tests take to compile.
        let mut lab = Lab::of(Registry::of(Vec::new()));
        lab.registry.add_rules("duel", RuleSet::parse("L + L -> L + F").unwrap());
        let request = Request::new([("rules", "duel"), ("init", "L=10")]).unwrap();
        let plan = lab.plan(&request, 1).unwrap();
        let (machine, folder) = (Machine { threads: 1, memory: 1e9 }, tempfile::tempdir().unwrap());
        let checkpoints = Checkpoints::new(folder.path().into(), 60.0, &lab);
        let trace = Trace::new(&plan, 0, None, false, &machine).unwrap();
        let (checkpoints, trace) = (Some(&checkpoints), Some(&trace));
        let runner = Runner { checkpoints, trace, wall_limit: Some(1.0), ..Runner::new(&lab) };
        let jobs = vec![Job::new(&plan, 0..1)];
        let (meter, queue) = (Meter::new(&jobs), Queue::new(jobs, machine));
        let mut simulation = Scripted(status, Mutex::default());
        let result = drive(&runner, &queue.take().unwrap(), &meter, &mut simulation, || 2.0);
        (result, simulation.1.into_inner().unwrap().join(" "))
    }

    #[test]
    fn a_late_trial_is_saved_and_then_halted_and_then_read() {
        let (result, calls) = late(Status::Running);
        assert!(result.unwrap().unwrap().timed_out);
        assert_eq!(calls, "census advance save halt advance census census");
    }

    #[test]
    fn a_failed_trial_is_an_error_and_no_record() {
        let (result, calls) = late(Status::Failed);
        assert!(matches!(result, Err(Failure::Other(cause)) if cause.contains("trial 0 of duel")));
        assert_eq!(calls, "census advance");
    }
}
