//! `pp threshold`: the least d, or the most faults, at which a setting succeeds.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use pp_lab::expression::{share, whole};
use pp_lab::{Criterion, MOST_TRIALS, Question, Result, Searched, Vary, human};

use super::setting::SettingArgs;
use crate::format::Format;
use crate::interrupt;
use crate::terminal::{Terminal, note};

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
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let (question, lab) = (self.question()?, self.common.machine.lab(terminal)?);
        let request = self.common.request.request();
        let threshold = pp_lab::Threshold::new(&lab, &request, question, self.out.as_deref())?;
        self.common.tell_drawn_seed(threshold.seed());
        // A signal between two looks must leave the bracket too.
        interrupt::defer();
        let searched = threshold.run();
        interrupt::stop_deferring();
        self.print(searched?)
    }

    fn print(&self, searched: Searched) -> Result<()> {
        if searched.unfinished > 0 {
            note(format!(
                "--max-time cut {}, so the threshold may be too {}",
                human::several(searched.unfinished, "trial"),
                if self.vary == Vary::Lead { "high" } else { "low" }
            ));
        }
        let format = self.common.format;
        if format != Format::Table && !searched.found.as_ref().is_ok_and(|it| it.estimate.is_some())
        {
            note(searched.conclusion());
        }
        let printed = format.print(searched.record().as_slice(), || searched.table());
        if searched.found.is_err() {
            note(match self.out {
                Some(_) => "the trials are stored; the same command resumes",
                None => "with --out DIR, a search keeps its trials and resumes",
            });
        }
        searched.found.and(printed.map_err(Into::into))
    }

    fn question(&self) -> Result<Question> {
        let mut question = Question::default();
        (question.vary, question.criterion) = (self.vary, self.criterion);
        question.target = share("--target", &self.target)?;
        let trials = self.trials.as_ref().map(|text| whole("--trials", text, 1..=MOST_TRIALS));
        question.most_trials = trials.transpose()?;
        question.tolerance = share("--tolerance", &self.tolerance)?;
        question.seed = self.common.given_seed()?;
        Ok(question)
    }
}
