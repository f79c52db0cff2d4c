//! The paper's claims: ordinary sweeps, a rule for each claim, and a report.

mod errors;
mod evidence;
mod finding;
mod lower_bounds;
mod phase_lemmas;
mod sizes;
mod specs;
mod table;
#[cfg(test)]
mod tests;
mod theorems;
mod writeup;

use std::collections::BTreeSet;
use std::path::Path;

use pp_lab::{Lab, Result, Spec, Stream, Sweep, SweepOptions, files, origin_of};

use crate::report::page::Page;
use evidence::Evidence;
use specs::SWEEPS;
use writeup::Run;

pub use specs::Size;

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
}

impl<'a> Reproduction<'a> {
    /// The full run, into `directory`.
    pub fn new(directory: &'a Path) -> Self {
        Self { directory, size: Size::Full, seed: 1, stream: None }
    }

    /// A reproduction that has begun goes on in its stream, in the sweeps yet to start as well.
    fn stream(&self) -> Result<Stream> {
        let stored = origin_of(&self.directory.join(self.size.name()).join(SWEEPS[0].0))?;
        Ok(self.stream.or(stored.map(|(stream, _)| stream)).unwrap_or(Stream::NEWEST))
    }

    fn sweep<'l>(&self, lab: &'l Lab, name: &str, text: &str) -> Result<Sweep<'l>> {
        let out = self.directory.join(self.size.name()).join(name);
        let spec = Spec::parse(format!("{name}.toml"), text)?;
        Sweep::without_notes(lab, &spec, Some(&out), SweepOptions::default())
    }

    /// Runs what is left, writes the report, and returns the table of verdicts.
    pub fn run(&self, lab: &Lab) -> Result<String> {
        let Self { directory, size, seed, .. } = *self;
        let folder = directory.join(size.name());
        files::make_folder(&folder)?;
        Page::check_path(&directory.join("report.html"))?;
        let stream = self.stream()?;
        let (mut evidence, mut origins) = (Evidence::default(), BTreeSet::new());
        for (place, (name, template)) in (1..).zip(SWEEPS) {
            let (text, out) = (size.spec(template, seed, stream), folder.join(name));
            lab.observer.status(&format!("[{place}/{}] {name}", SWEEPS.len()));
            self.sweep(lab, name, &text)?.run(&out)?;
            files::write(&folder.join(format!("{name}.toml")), &text)?;
            let results = lab.load(&[out])?;
            origins.extend(results.origins);
            evidence.0.extend(results.samples.into_iter().map(|sample| (name, sample)));
        }
        writeup::write(
            lab,
            &Run { directory, size, seed },
            &evidence,
            &Vec::from_iter(origins).join("; "),
        )
    }

    /// The size and the cost of each sweep.
    pub fn estimate(&self, lab: &Lab) -> Result<String> {
        let stream = self.stream()?;
        let line = |(name, template): (&str, &str)| {
            let out = self.directory.join(self.size.name()).join(name);
            let sweep = self.sweep(lab, name, &self.size.spec(template, self.seed, stream))?;
            Ok(format!("{name}: {}\n", sweep.estimate(Some(&out))?))
        };
        SWEEPS.into_iter().map(line).collect()
    }
}
