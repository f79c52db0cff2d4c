//! The paper's claims: ordinary sweeps, a rule and a control for each claim, and a report.

mod combined_errors;
mod counting_lemmas;
mod drift;
mod earlier;
mod errors;
mod evidence;
mod finding;
mod leads;
mod limits;
mod lower_bounds;
mod model;
mod phase_lemmas;
mod resolution;
mod sizes;
mod specs;
mod steps;
mod tails;
#[cfg(test)]
mod tests;
mod theorems;
mod times;
mod tolerance;
mod wording;
mod writeup;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use pp_lab::{Lab, Result, Stream, Sweep, SweepOptions, files, origin_of};

use crate::plot::FigureOptions;
use crate::report::page::Page;
use evidence::Evidence;
use specs::Arm;
use writeup::Run;

pub use specs::Size;

const SPEC_HEADING: &str = "# `pp reproduce` writes this file anew each time, so change a copy.\n";

/// What `pp reproduce` does: it tests the paper's claims, and writes `report.html` and `claims.json`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reproduction<'a> {
    /// For the report, the specs and their trials.
    pub directory: &'a Path,
    /// The default is the full run.
    pub size: Size,
    /// The default is 1. A spec holds it, so it is below 2⁶³.
    pub seed: u64,
    /// The default is that of the stored trials, or the newest.
    pub stream: Option<Stream>,
    /// How the figures are written.
    pub figures: FigureOptions,
}

impl<'a> Reproduction<'a> {
    /// The full run, into `directory`.
    pub fn new(directory: &'a Path) -> Self {
        let figures = FigureOptions::default();
        Self { directory, size: Size::Full, seed: 1, stream: None, figures }
    }

    fn path_of(&self, name: &str) -> PathBuf {
        self.directory.join(self.size.name()).join(name)
    }

    /// A reproduction that has begun goes on in its stream, in the sweeps yet to start as well.
    fn stream(&self) -> Result<Stream> {
        let stored = origin_of(&self.path_of(specs::FIRST))?;
        Ok(self.stream.or(stored.map(|(stream, _)| stream)).unwrap_or(Stream::NEWEST))
    }

    fn sweep<'l>(&self, lab: &'l Lab, arm: &Arm) -> Result<Sweep<'l>> {
        let out = self.path_of(&arm.name);
        Sweep::without_notes(lab, &arm.spec()?, Some(&out), SweepOptions::default())
    }

    /// Runs what is left, writes the report, and returns the table of verdicts.
    pub fn run(&self, lab: &Lab) -> Result<String> {
        let Self { directory, size, seed, ref figures, .. } = *self;
        files::make_folder(&directory.join(size.name()))?;
        Page::check_path(&directory.join("report.html"))?;
        files::write(&self.path_of(specs::TACTIC.0), specs::TACTIC.1)?;
        let (evidence, origins) = self.gather(lab)?;
        earlier::set_aside(lab, directory)?;
        writeup::write(lab, &Run { directory, size, seed, figures, origins }, &evidence)
    }

    /// Runs the sweeps and the searches. It also returns the programs and machines that ran them.
    fn gather(&self, lab: &Lab) -> Result<(Evidence, String)> {
        let stream = self.stream()?;
        let (arms, searches) = (self.size.arms(self.seed, stream), limits::searches(self.size));
        let (mut evidence, mut origins) = (Evidence::default(), BTreeSet::new());
        let (mut places, all) = (1.., arms.len() + searches.len());
        let mut announce = |name: &str| {
            lab.observer.status(&format!("[{}/{all}] {name}", places.next().unwrap_or(all)));
        };
        let mut collect = |name: &str| -> Result<_> {
            let results = lab.load(&[self.path_of(name)])?;
            let spec = SPEC_HEADING.to_owned() + &results.specs.concat();
            files::write(&self.path_of(&format!("{name}.toml")), spec)?;
            origins.extend(results.origins);
            Ok(results.samples)
        };
        for arm in &arms {
            announce(&arm.name);
            self.sweep(lab, arm)?.run(&self.path_of(&arm.name))?;
            evidence.add(&arm.name, collect(&arm.name)?);
        }
        for search in searches {
            let name = search.name();
            announce(&name);
            let found = search.run(lab, self.seed, stream, &self.path_of(&name))?;
            evidence.add(&name, collect(&name)?);
            evidence.limits.push((search, found));
        }
        Ok((evidence, Vec::from_iter(origins).join("; ")))
    }

    /// The size and the cost of each sweep.
    pub fn estimate(&self, lab: &Lab) -> Result<String> {
        let line = |arm: &Arm| {
            let cost = self.sweep(lab, arm)?.estimate(Some(&self.path_of(&arm.name)))?;
            Ok(format!("{}: {cost}\n", arm.name))
        };
        let arms = self.size.arms(self.seed, self.stream()?);
        let sweeps: String = arms.iter().map(line).collect::<Result<_>>()?;
        let searches = limits::searches(self.size).len();
        Ok(format!(
            "{sweeps}and {searches} searches for the most faults, which are not estimated\n"
        ))
    }
}
