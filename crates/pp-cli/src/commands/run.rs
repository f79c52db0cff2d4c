//! `pp run`: one setting, one or many trials.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use pp_lab::destination::{self, Destination, PLOT, TRACE};
use pp_lab::expression::{evaluate, whole};
use pp_lab::failure::refuse;
use pp_lab::output::fields;
use pp_lab::trace::Trace;
use pp_lab::{Failure, MOST_TRIALS, Machine, Plan, Result, files, human};
use pp_report::{FigureFormat, Summary, Titles};

use super::criterion::CriterionArgs;
use super::figures::TitleArgs;
use super::setting::SettingArgs;
use crate::terminal::{Terminal, note};

/// A run that is expected to take longer than this many seconds says so first.
const LONG: f64 = 120.0;

/// Run one setting, for one or many trials
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp run --protocol acpd -n 2000 -f n/256 -d '8*f + 2*sqrt(n*ln(n))' --trials 10
  pp run --protocol scfd -n 1001 -d 1 --seed 1 --plot trial.svg
  pp run --protocol scfd --profile paper --engine phases -n '1e18 - 1' -d 1
  pp run --protocol three-state -n 1e9 -d 1e6 --format jsonl")]
pub struct Run {
    /// Independent trials
    #[arg(long, value_name = "K", default_value = "1", allow_hyphen_values = true)]
    trials: String,
    /// The number of the first trial, to run one of a sweep again
    #[arg(
        long,
        visible_alias = "trial",
        value_name = "K",
        default_value = "0",
        allow_hyphen_values = true
    )]
    first_trial: String,
    /// Write the first trial's counts over parallel time
    #[arg(long, value_name = "FILE.csv")]
    trace: Option<PathBuf>,
    /// Draw the first trial's counts over parallel time, as .svg, .pdf or .png
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    titles: TitleArgs,
    /// The parallel time between two samples of a trace [default: 12 samples a phase]
    #[arg(long, value_name = "PARALLEL_TIME", allow_hyphen_values = true)]
    trace_every: Option<String>,
    #[command(flatten)]
    criterion: CriterionArgs,
    #[command(flatten)]
    common: SettingArgs,
}

impl Run {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let trials = whole("--trials", &self.trials, 1..=MOST_TRIALS)?;
        let first = whole("--first-trial", &self.first_trial, 0..=pp_engine::MAX_NODES)?;
        let request = self.criterion.added_to(self.common.request.request());
        let (plan, lab) = self.common.plan_of(&request, terminal)?;
        if request.criterion.is_some() && plan.setting().strategy != "optimal" {
            note("--criterion changes the trials only under --strategy optimal");
        }
        plan.check_feasible(&lab.machine)?;
        let trace = self.prepare_trace(&plan, first, &lab.machine)?;
        plan.notes().iter().for_each(note);
        let rounds = trials as f64 / trials.min(lab.machine.threads() as u64) as f64;
        if let Some(expected) =
            plan.expected_seconds().map(|it| it * rounds).filter(|it| *it > LONG)
        {
            note(format!(
                "this may take {}; `pp sweep` can stop and resume",
                human::estimate(expected)
            ));
        }

        let mut summary = Summary::new(&plan);
        let mut rows = self.common.format.rows(BufWriter::new(io::stdout()));
        if rows.is_some() {
            self.common.tell_drawn_seed(plan.setting().seed);
        }
        let (setting, started) = (plan.setting().fields(), Instant::now());
        let ended = lab.run_checked(&plan, first..first + trials, trace.as_ref(), |result| {
            match &mut rows {
                Some(rows) => terminal.aside(|| {
                    rows.write(&[&setting, &fields(result)]).and_then(|()| rows.flush())
                })?,
                None => summary.add(&result),
            }
            Ok(())
        });
        let seconds = started.elapsed().as_secs_f64();
        if let Some(trace) = &trace {
            if ended.is_err() {
                note("the run stopped early, so the trace may end before its trial does");
            }
            self.write_trace(&plan, trace)?;
        }
        io::stdout().write_all(summary.table(seconds).as_bytes())?;
        ended
    }

    fn prepare_trace(&self, plan: &Plan, trial: u64, machine: &Machine) -> Result<Option<Trace>> {
        let read = |text: &String| evaluate("--trace-every", text, &[("n", plan.setting().n)]);
        let every = self.trace_every.as_ref().map(read).transpose()?.map(|every| every.real());
        match (&self.trace, &self.plot) {
            (None, None) if every.is_some() => {
                refuse!("--trace-every needs a trace; add --trace FILE.csv or --plot FILE.svg")
            }
            (_, None) if self.titles.titles() == Titles::Omitted => {
                refuse!("--no-titles needs a figure; add --plot FILE.svg")
            }
            (None, None) => return Ok(None),
            (_, Some(plot)) => _ = FigureFormat::of_plot(plot)?,
            (Some(_), None) => {}
        }
        let trace = Trace::new(plan, trial, every, self.plot.is_some(), machine)?;
        let outputs = [("--trace", &self.trace, TRACE), ("--plot", &self.plot, PLOT)].into_iter();
        let outputs = outputs.filter_map(|(flag, path, kind)| {
            Some(Destination { flag, path: path.as_ref()?, kind })
        });
        let inputs = Vec::from_iter(plan.setting().file().map(Path::new));
        destination::reserve(&Vec::from_iter(outputs), &inputs)?;
        Ok(Some(trace))
    }

    fn write_trace(&self, plan: &Plan, trace: &Trace) -> Result<()> {
        if let Some(interval) = trace.forced_interval(plan) {
            note(format!(
                "to fit in memory, the trace keeps one sample every {} of parallel time",
                human::number(interval)
            ));
        }
        if let Some(mean) = self.trace_every.as_ref().and(trace.stretched_interval(plan)) {
            note(format!(
                "this engine can be sampled only between its steps, here about every {} of parallel \
                 time; --engine serial keeps to --trace-every",
                human::number(mean)
            ));
        }
        if let Some(path) = &self.trace {
            let written = std::fs::File::create(path).and_then(|file| trace.csv(plan, file));
            written.map_err(Failure::writing(path))?;
        }
        let Some(path) = &self.plot else { return Ok(()) };
        let format = FigureFormat::of_plot(path)?;
        let picture = pp_report::trace::picture(plan, &trace.take(plan), self.titles.titles());
        picture.warning(format).into_iter().for_each(note);
        files::write(path, picture.bytes(format)?)
    }
}
