//! `pp threshold`: the least d, or the most faults, at which a setting succeeds.

use std::path::PathBuf;
use std::time::Instant;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::SettingArgs;
use crate::failure::{Result, note, refuse, tell};
use crate::machine::Machine;
use crate::output::{self, Format};
use crate::runner::MOST_TRIALS;
use crate::setting::draw_seed;
use crate::setting::expression::{share, whole};
use crate::sweep::{Options, origin};
use crate::threshold::search::{Probes, Search, Vary};
use crate::threshold::{self, Criterion, Searched, wording};
use crate::{human, interrupt};

/// A search that takes fewer seconds than this tells no progress.
const BRIEF: f64 = 1.0;

/// Search for the least d, or the most faults, at which a setting succeeds
#[derive(Debug, clap::Args)]
#[command(
    mut_arg("d", |arg| arg.help("With --vary f: the majority's lead; may use n [default: n/10]")),
    mut_arg("init", |arg| arg.hide(true)),
    after_help = "\
Examples:
  pp threshold --protocol scfd -n 300 -f 5 --strategy impostor
  pp threshold --protocol acpd --engine phases -n 1e12 -f n/1000 --target 0.9
  pp threshold --protocol three-state -n 1e6 -f 1e4 --criterion plurality
  pp threshold --protocol acpd --engine phases -n 1M -d 5% --vary f --out search")]
pub struct Threshold {
    /// What to search for
    #[arg(long, value_name = "WHAT", default_value = "d", ignore_case = true, value_parser = one_of(&VARIED))]
    vary: Vary,
    /// Keep the trials here as a sweep; running it again resumes
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The probability of success to reach
    #[arg(long, value_name = "P", default_value = "0.5", allow_hyphen_values = true)]
    target: String,
    /// What counts as a success
    #[arg(long, default_value = "all", ignore_case = true, value_parser = one_of(&CRITERIA))]
    criterion: Criterion,
    /// The most trials at one value [default: 128, or more for a target near 0 or 1]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    trials: Option<String>,
    /// Stop narrowing at this relative width
    #[arg(long, value_name = "SHARE", default_value = "0.01", allow_hyphen_values = true)]
    tolerance: String,
    #[command(flatten)]
    common: SettingArgs,
}

/// A name, its help and its meaning.
type Choice<T> = (&'static str, &'static str, T);

const VARIED: [Choice<Vary>; 2] = [
    ("d", "The least lead that is enough", Vary::Lead),
    ("f", "The most faults that are survived", Vary::Faults),
];
const CRITERIA: [Choice<Criterion>; 2] = [
    ("all", "Every honest node has the right output", Criterion::All),
    ("plurality", "More honest nodes have the right output than the other", Criterion::Plurality),
];

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [Choice<T>],
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|(name, help, _)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(|word| {
        let choice = choices.iter().find(|(name, ..)| name.eq_ignore_ascii_case(&word));
        choice.map(|(.., meaning)| *meaning).ok_or("it is none of the possible values")
    })
}

impl Threshold {
    pub fn execute(&self) -> Result<()> {
        let (search, options) =
            (self.search()?, Options::whole(Machine::new(&self.common.machine)?));
        let stored = self.out.as_deref().map(origin::stored).transpose()?.flatten();
        let (stored_stream, stored_seed) = stored.unzip();
        let seed = self.common.given_seed()?.or(stored_seed).unwrap_or_else(draw_seed);
        let mut request = self.common.request.clone();
        request.stream = request.stream.or(stored_stream.map(|it| it.number().to_string()));

        let mut threshold =
            threshold::Threshold::new(search, self.criterion, request, seed, &options)?;
        let seconds = threshold.expected_seconds()?;
        threshold.plan.tell_notes_of_search();
        self.common.tell_drawn_seed(&threshold.plan);
        let started = Instant::now();
        let observe = |search: &Search, value, probes: &Probes| {
            if seconds.map_or(0.0, |[least, _]| least).max(started.elapsed().as_secs_f64()) > BRIEF
            {
                tell(wording::progress(search, value, probes));
            }
        };
        // A signal between two looks must leave the bracket too.
        let searched = interrupt::deferred(|| {
            tell(wording::cost(&threshold, seconds));
            threshold.run(self.out.as_deref(), observe)
        })?;
        self.print(&threshold, searched)
    }

    fn print(&self, threshold: &threshold::Threshold, searched: Searched) -> Result<()> {
        let (Searched { found, probes, unfinished }, format) = (searched, self.common.format);
        if unfinished > 0 {
            note(format!(
                "--max-time cut {}, so the threshold may be too {}",
                human::several(unfinished, "trial"),
                if self.vary == Vary::Lead { "high" } else { "low" }
            ));
        }
        let (whole, search) = (found.as_ref().ok().copied(), &threshold.search);
        match whole {
            _ if format == Format::Table => {}
            Some(found) if found.estimate.is_none() => note(wording::conclusion(search, found)),
            Some(_) => {}
            // A record without a threshold would read as "there is none", so none is printed.
            None => note(wording::bracket(search, &probes)),
        }
        let records = Vec::from_iter(whole.map(|found| threshold.record(found, &probes)));
        let printed = output::print(format, &records, || wording::table(threshold, whole, &probes));
        if whole.is_none() {
            note(match self.out {
                Some(_) => "the trials are stored; the same command resumes",
                None => "with --out DIR, a search keeps its trials and resumes",
            });
        }
        found.and(printed.map_err(Into::into))
    }

    fn search(&self) -> Result<Search> {
        let most = threshold::largest(&self.common.request, self.vary)?;
        let target = share("--target", &self.target)?;
        if !(1e-6..=1.0 - 1e-6).contains(&target) {
            refuse!(
                "trials cannot show a probability of {target}; give --target from 0.000001 to 0.999999"
            );
        }
        let most_trials = match &self.trials {
            Some(text) => whole("--trials", text, 1..=MOST_TRIALS)?,
            None => ((16.0 / target.min(1.0 - target)).round() as u64).max(128),
        };
        let tolerance = share("--tolerance", &self.tolerance)?;
        Ok(Search { vary: self.vary, most, target, most_trials, tolerance })
    }
}
