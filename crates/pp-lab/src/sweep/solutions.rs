//! A sweep's solved settings. Each has a file of its own, which is written whole or not at all.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::manifest::{Entry, SOLVED_FORMAT};
use super::seal::{self, Seal};
use super::shard::Shard;
use crate::failure::{Failure, Result, refuse};
use crate::lab::Lab;
use crate::observer::Progress;
use crate::plan::Plan;
use crate::solve::Solution;
use crate::{files, human};

const FOLDER: &str = "solutions";

/// A setting that is still to be solved.
pub type Pending<'a> = (&'a Entry, &'a Plan);

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u32,
    /// Of the program that solved it.
    version: String,
    solution: Solution,
}

fn path(directory: &Path, entry: &Entry) -> PathBuf {
    directory.join(FOLDER).join(format!("{}.json", entry.id))
}

/// `None` if there is none, or with a note if it is damaged.
pub fn read(lab: &Lab, directory: &Path, entry: &Entry) -> Option<Solution> {
    let path = path(directory, entry);
    let cause = match std::fs::read(&path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return None,
        Err(cause) => cause.to_string(),
        Ok(json) if seal::check(&entry.id, &json) != Seal::Intact => {
            "it does not match its checksum".into()
        }
        Ok(json) => match serde_json::from_slice::<Stored>(&json) {
            // The spec may have come to name its files otherwise.
            Ok(stored) => {
                return Some(Solution { setting: entry.setting.clone(), ..stored.solution });
            }
            Err(cause) => cause.to_string(),
        },
    };
    lab.note(format!("{} is left out ({cause}); the sweep solves it again", path.display()));
    None
}

/// This shard's settings that have no solution in `directory`.
pub fn pending<'a>(
    lab: &Lab,
    directory: Option<&Path>,
    entries: &'a [Entry],
    plans: &'a [Plan],
    shard: Shard,
) -> Vec<Pending<'a>> {
    // In turn and not by cost, since the method, and so the cost, may depend on a shard's machine.
    let own = entries.iter().zip(plans).skip(shard.index as usize).step_by(shard.count as usize);
    own.filter(|(entry, _)| directory.is_none_or(|it| read(lab, it, entry).is_none())).collect()
}

/// Refuses a spec that has lost a setting whose solution is stored.
pub fn check_kept(directory: &Path, stored: &[Entry], asked: &[Entry]) -> Result<()> {
    let asked: HashSet<_> = asked.iter().map(|entry| &entry.id).collect();
    match stored.iter().find(|it| !asked.contains(&it.id) && path(directory, it).exists()) {
        Some(entry) => refuse!(
            "{} holds the solution of a setting that this spec lacks, or whose file has changed ({}); put it back, or use another --out",
            directory.display(),
            entry.setting.describe()
        ),
        None => Ok(()),
    }
}

pub fn describe(lab: &Lab, settings: usize, pending: &[Pending]) -> String {
    let all = human::several(settings as u64, "solved setting");
    match pending.len() as u64 {
        0 => format!("{all}: nothing is left to solve"),
        left => format!(
            "{all}: {} to solve, estimated at {} on {}",
            human::count(left),
            human::duration(seconds(pending) / lab.machine.threads as f64),
            human::several(lab.machine.threads as u64, "thread")
        ),
    }
}

fn seconds(pending: &[Pending]) -> f64 {
    pending.iter().map(|(_, plan)| plan.cost.seconds).sum()
}

/// Solves one setting after another on all threads, and stores each at once.
pub fn solve(lab: &Lab, directory: &Path, pending: &[Pending]) -> Result<()> {
    if pending.is_empty() {
        return Ok(());
    }
    files::make_folder(&directory.join(FOLDER))?;
    let (started, expected, trials) = (Instant::now(), seconds(pending), pending.len() as u64);
    let (mut finished, mut done, mut refusal) = (0, 0.0, None);
    lab.observer.trials_begin();
    let ended = pending.iter().try_for_each(|(entry, plan)| {
        let progress = |own: Option<f64>| {
            let share = Some((done + own.unwrap_or(0.0) * plan.cost.seconds) / expected);
            let (share, seconds) = (share.filter(|it| *it > 0.0), started.elapsed().as_secs_f64());
            Progress { finished, trials, share, parallel_time: 0.0, seconds }
        };
        lab.observer.solving(&progress(None));
        match lab.solve_one(&plan.scenario, progress) {
            // Some refusals show only in the work, and must not keep the later settings from theirs.
            Err(cause @ Failure::Input(_)) => {
                refusal.get_or_insert(cause.at(entry.setting.describe()));
            }
            solution => {
                write(directory, entry, solution?)?;
                finished += 1;
            }
        }
        done += plan.cost.seconds;
        Ok(())
    });
    lab.observer.trials_end();
    let ended = ended.and(lab.cancel.check()).and(refusal.map_or(Ok(()), Err));
    if ended.is_err() {
        let stored = human::several(finished, "new solution");
        lab.note(format!("{stored} stored; the same command resumes"));
    }
    ended
}

fn write(directory: &Path, entry: &Entry, solution: Solution) -> Result<()> {
    let path = path(directory, entry);
    let stored = Stored { format: SOLVED_FORMAT, version: crate::VERSION.into(), solution };
    files::replace(&path, |out| {
        out.write_all(&seal::close(&entry.id, &serde_json::to_vec_pretty(&stored)?))
    })
    .map_err(Failure::writing(&path))
}
