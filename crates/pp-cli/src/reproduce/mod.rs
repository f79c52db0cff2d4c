//! The paper's claims: ordinary sweeps, a rule for each claim, and a report.

mod errors;
mod finding;
mod lower_bounds;
mod phase_lemmas;
mod sizes;
mod table;
#[cfg(test)]
mod tests;
mod theorems;
mod writeup;

use std::collections::BTreeSet;
use std::path::Path;

use crate::failure::{Result, tell};
use crate::files;
use crate::report::page::Page;
use crate::setting::stream::Stream;
use crate::sweep::results::{Results, Sample};
use crate::sweep::spec::Spec;
use crate::sweep::{Options, Sweep, origin};
use finding::Finding;

/// The specs. A line that ends in `# quick` or `# full` belongs to that size alone.
const SWEEPS: [(&str, &str); 9] = [
    ("lower-bounds", include_str!("../../claims/lower-bounds.toml")),
    ("drift", include_str!("../../claims/drift.toml")),
    ("resolution", include_str!("../../claims/resolution.toml")),
    ("one-phase", include_str!("../../claims/one-phase.toml")),
    ("coin", include_str!("../../claims/coin.toml")),
    ("errors", include_str!("../../claims/errors.toml")),
    ("tolerance", include_str!("../../claims/tolerance.toml")),
    ("thresholds", include_str!("../../claims/thresholds.toml")),
    ("theorems", include_str!("../../claims/theorems.toml")),
];

type Claims = fn(&Evidence) -> Result<Vec<Finding<'_>>>;

const SECTIONS: [(&str, Claims); 6] = [
    ("The theorems", theorems::claims),
    ("Table 1 and the tolerated faults", table::claims),
    ("The lower bounds", lower_bounds::claims),
    ("Clocks and single phases", phase_lemmas::claims),
    ("Memory and the coin", sizes::claims),
    ("Errors in the text", errors::claims),
];

/// The samples of each sweep.
#[derive(Default)]
struct Evidence(Vec<(&'static str, Sample)>);

impl Evidence {
    fn select(&self, sweep: &str, wanted: impl Fn(&Sample) -> bool) -> Vec<&Sample> {
        let of_sweep = self.0.iter().filter(|(name, _)| *name == sweep);
        of_sweep.map(|(_, sample)| sample).filter(|it| it.trials() > 0 && wanted(it)).collect()
    }

    /// The sweeps that `samples` come from.
    fn sources(&self, samples: &[&Sample]) -> BTreeSet<&'static str> {
        let is_used = |sample: &Sample| samples.iter().any(|used| std::ptr::eq(*used, sample));
        self.0.iter().filter(|(_, sample)| is_used(sample)).map(|(name, _)| *name).collect()
    }
}

pub struct Reproduction<'a> {
    pub directory: &'a Path,
    pub is_quick: bool,
    pub seed: u64,
}

impl Reproduction<'_> {
    /// The folder, inside the directory, for the specs and their sweeps.
    fn size(&self) -> &'static str {
        if self.is_quick { "quick" } else { "full" }
    }

    /// A reproduction that has begun goes on in its stream, in the sweeps yet to start as well.
    fn stream(&self, options: &Options) -> Result<Stream> {
        let stored = origin::stored(&self.directory.join(self.size()).join(SWEEPS[0].0))?;
        Ok(options.stream.or(stored.map(|(stream, _)| stream)).unwrap_or(Stream::NEWEST))
    }

    fn spec(&self, name: &str, template: &str, stream: Stream) -> Result<Spec> {
        let own_mark = format!(" # {}", self.size());
        let lines = template.lines().map(|line| line.strip_suffix(&own_mark).unwrap_or(line));
        let lines = lines.filter(|line| !line.ends_with("# quick") && !line.ends_with("# full"));
        let text = lines.map(|line| format!("{line}\n")).collect::<String>();
        Spec::parse(
            format!("{name}.toml"),
            text.replace(
                "seed = 1\n",
                &format!("seed = {}\nstream = {}\n", self.seed, stream.number()),
            ),
        )
    }

    /// Runs what is left, writes the report, and returns the table of verdicts.
    pub fn run(&self, options: &Options) -> Result<String> {
        let folder = self.directory.join(self.size());
        files::make_folder(&folder)?;
        Page::check_path(&self.directory.join("report.html"))?;
        let stream = self.stream(options)?;
        let (mut evidence, mut origins) = (Evidence::default(), BTreeSet::new());
        for (place, (name, template)) in (1..).zip(SWEEPS) {
            let (spec, out) = (self.spec(name, template, stream)?, folder.join(name));
            tell(format!("[{place}/{}] {name}", SWEEPS.len()));
            Sweep::new(&spec, &folder, Some(&out), options)?.run(&out)?;
            files::write(&folder.join(&spec.name), &spec.text)?;
            let results = Results::read(&[out])?;
            origins.extend(results.origins);
            evidence.0.extend(results.samples.into_iter().map(|sample| (name, sample)));
        }
        writeup::write(self, &evidence, &Vec::from_iter(origins).join("; "))
    }

    /// The size and the cost of each sweep.
    pub fn estimate(&self, options: &Options) -> Result<String> {
        let stream = self.stream(options)?;
        let line = |(name, template): (&str, &str)| {
            let out = self.directory.join(self.size()).join(name);
            let sweep = Sweep::new(
                &self.spec(name, template, stream)?,
                self.directory,
                Some(&out),
                options,
            )?;
            Ok(format!("{name}: {}\n", sweep.estimate(Some(&out))?))
        };
        SWEEPS.into_iter().map(line).collect()
    }
}
