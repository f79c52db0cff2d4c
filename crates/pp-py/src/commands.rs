//! The commands of `pp`, from their flags' words to their records.

use std::path::PathBuf;

use pp_lab::expression::{share, whole};
use pp_lab::live::{Trouble, check_room};
use pp_lab::machine::seconds;
use pp_lab::output::fields;
use pp_lab::text::choose;
use pp_lab::{
    Criterion, Failure, Fields, Lab, MOST_TRIALS, Plan, Question, Request, Result, Shard, Spec,
    Stream, Sweep, SweepOptions, Vary, draw_seed, human,
};
use pyo3::prelude::*;
use serde_json::Value;

use crate::columns::{Columns, RECORD_BYTES};
use crate::work::Context;

/// Flags with their values. Those that a command does not take out are the setting.
#[derive(FromPyObject)]
pub struct Words(Vec<(String, String)>);

impl Words {
    fn take<T>(&mut self, key: &str, read: impl Fn(&str, &str) -> Result<T>) -> Result<Option<T>> {
        let value = self.0.extract_if(.., |(name, _)| name == key).last();
        value.map(|(_, text)| read(&format!("--{}", key.replace('_', "-")), &text)).transpose()
    }

    fn trials(&mut self) -> Result<Option<u64>> {
        self.take("trials", |flag, text| whole(flag, text, 1..=MOST_TRIALS))
    }

    fn seed(&mut self) -> Result<Option<u64>> {
        self.take("seed", |flag, text| whole(flag, text, 0..=u64::MAX))
    }

    fn plan(mut self, lab: &Lab) -> Result<Plan> {
        let seed = self.seed()?.unwrap_or_else(draw_seed);
        lab.plan(&Request::new(self.0)?, seed)
    }
}

fn json(record: Fields) -> String {
    Value::Object(record).to_string()
}

/// The records come with the exception that stopped the run, if one did.
#[pyfunction]
pub fn run(mut words: Words, context: Context) -> (String, Option<PyErr>) {
    let mut columns = Columns::default();
    let ended = context.work(|lab| {
        let trials = words.trials()?.unwrap_or(1);
        let first = |flag: &str, text: &str| whole(flag, text, 0..=pp_engine::MAX_NODES);
        let first = words.take("first_trial", first)?.unwrap_or(0);
        let plan = words.plan(lab)?;
        check_room(RECORD_BYTES * trials as f64, "the records", "ask for fewer trials")?;
        let setting = plan.setting().fields();
        Ok(lab.run(&plan, first..first + trials, |result| {
            columns.push(&[&setting, &fields(result)]);
            Ok(())
        })?)
    });
    (columns.json(), ended.err())
}

#[pyfunction]
pub fn params(mut words: Words, context: Context) -> PyResult<String> {
    context.work(|lab| {
        let trials = words.trials()?.unwrap_or(1);
        let plan = words.plan(lab)?;
        plan.notes().iter().for_each(|note| lab.observer.note(note));
        let forecast = lab.forecast(&plan, trials);
        if let Some(cause) = forecast.refusal() {
            lab.observer.note(&format!("`run` refuses this setting: {cause}"));
        }
        Ok(json(forecast.record()))
    })
}

#[pyfunction]
pub fn threshold(mut words: Words, out: Option<PathBuf>, context: Context) -> PyResult<String> {
    const VARIED: [(&str, Vary); 2] = [("d", Vary::Lead), ("f", Vary::Faults)];
    const CRITERIA: [(&str, Criterion); 2] =
        [("all", Criterion::All), ("plurality", Criterion::Plurality)];
    context.work(|lab| {
        let mut question = Question::default();
        let vary = words.take("vary", |_, text| choose("quantity to vary", text, &VARIED))?;
        let criterion = words.take("criterion", |_, text| choose("criterion", text, &CRITERIA))?;
        question.vary = vary.unwrap_or(question.vary);
        question.criterion = criterion.unwrap_or(question.criterion);
        question.target = words.take("target", share)?.unwrap_or(question.target);
        question.tolerance = words.take("tolerance", share)?.unwrap_or(question.tolerance);
        (question.most_trials, question.seed) = (words.trials()?, words.seed()?);
        let searched = lab.threshold(&Request::new(words.0)?, question, out.as_deref())?;
        if searched.unfinished > 0 {
            let cut = human::several(searched.unfinished, "trial");
            lab.observer.note(&format!("max_time cut {cut}, and each counts as a failure"));
        }
        if !searched.found.as_ref().is_ok_and(|found| found.estimate.is_some()) {
            lab.observer.note(&searched.conclusion());
        }
        let record = searched.record();
        searched.found?;
        Ok(json(record.unwrap_or_default()))
    })
}

#[pyfunction]
pub fn solve(words: Words, context: Context) -> PyResult<String> {
    context.work(|lab| Ok(json(lab.solve(&Request::new(words.0)?)?.record())))
}

/// `spec` is a file, unless its `text` is given.
#[pyfunction]
pub fn sweep(
    spec: PathBuf,
    text: Option<String>,
    out: PathBuf,
    mut words: Words,
    context: Context,
) -> PyResult<String> {
    context.work(|lab| {
        let mut options = SweepOptions::default();
        options.shard = words.take("shard", |_, text| Shard::parse(text))?.unwrap_or(options.shard);
        options.wall_limit = words.take("wall_limit", seconds)?;
        options.checkpoint_every =
            words.take("checkpoint_every", seconds)?.unwrap_or(options.checkpoint_every);
        options.stream = words.take("stream", |_, text| Stream::parse(text))?;
        let spec = match text {
            Some(text) => Spec::parse(spec.display().to_string(), text)?,
            None => Spec::read(&spec)?,
        };
        let swept = Sweep::new(lab, &spec, Some(&out), options)?.run(&out)?;
        if swept.timed_out > 0 {
            let cut = human::several(swept.timed_out, "trial");
            lab.observer.note(&format!("{cut} hit wall_limit; a higher limit resumes them"));
        }
        stored(lab, &[out])
    })
}

#[pyfunction]
pub fn load(directories: Vec<PathBuf>, context: Context) -> PyResult<String> {
    context.work(|lab| stored(lab, &directories))
}

fn stored(lab: &Lab, directories: &[PathBuf]) -> std::result::Result<String, Trouble> {
    if directories.is_empty() {
        return Err(Failure::input("no directory is named; name one that a sweep wrote").into());
    }
    let results = lab.load(directories)?;
    if results.missing() > 0 {
        let missing = human::several(results.missing(), "trial");
        lab.observer.note(&format!("the sweep is incomplete by {missing}"));
    }
    let trials: u64 = results.samples.iter().map(|sample| sample.trials()).sum();
    check_room(RECORD_BYTES * trials as f64, "the records", "use `pp export`, and read a part")?;
    let mut columns = Columns::named(&results.columns());
    for sample in &results.samples {
        let setting = sample.setting().fields();
        for result in &sample.results {
            lab.cancel.check()?;
            columns.push(&[&setting, &fields(result)]);
        }
    }
    results.solutions.iter().for_each(|solution| columns.push(&[&solution.record()]));
    Ok(columns.json())
}
