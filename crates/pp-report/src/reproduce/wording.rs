//! Counts of trials in words.
//!
//! Settings that differ only in their constants or their limit share their seeds, and unlike settings
//! have unlike chances. So an interval is only ever of one setting, and sums are bare counts.

use std::collections::BTreeSet;

use pp_lab::human::{self, row};
use pp_lab::{Outcome, Sample};

use super::evidence::those;
use crate::report::curves::exactness;
use crate::report::outcomes;
use crate::stats::wilson;

/// `hits` of one setting's `trials`, with the interval of their share.
pub fn share(hits: u64, trials: u64) -> String {
    let interval = wilson(hits, trials);
    let [low, high] = [interval.low, interval.high].map(human::percent);
    format!("{} ({low} to {high})", of(hits, trials))
}

pub fn of(hits: u64, trials: u64) -> String {
    format!("{} of {}", human::count(hits), human::count(trials))
}

/// `3 to 1e6`.
pub fn span(values: impl IntoIterator<Item = u64>) -> String {
    let values = BTreeSet::from_iter(values);
    let ends = [values.first(), values.last()].map(|it| it.map(|it| human::about(*it)));
    match ends {
        [Some(least), Some(most)] if least != most => format!("{least} to {most}"),
        [only, _] => only.unwrap_or_default(),
    }
}

/// Each word once, in alphabetical order.
pub fn listed<Word: Ord + std::borrow::Borrow<str>>(
    words: impl IntoIterator<Item = Word>,
) -> String {
    Vec::from_iter(BTreeSet::from_iter(words)).join(", ")
}

/// The correct trials of all, as in `3 of 4`.
pub fn correct(samples: &[&Sample]) -> String {
    let sum = |count: fn(&Sample) -> u64| samples.iter().map(|sample| count(sample)).sum();
    of(sum(|it| it.with(Outcome::Correct)), sum(Sample::trials))
}

/// How many trials were correct, exact and modelled ones apart.
pub fn tally(samples: &[&Sample]) -> String {
    apart(samples, correct)
}

/// What `count` says of the exact samples and of the modelled ones.
pub fn apart<'a>(samples: &[&'a Sample], count: impl Fn(&[&'a Sample]) -> String) -> String {
    let part = |is_exact: bool| {
        let part = those(samples, |it| it.is_exact() == is_exact);
        let sizes = span(part.iter().map(|sample| sample.setting().n));
        (!part.is_empty())
            .then(|| format!("{} {} trials at n = {sizes}", count(&part), exactness(is_exact)))
    };
    let parts = Vec::from_iter([true, false].into_iter().filter_map(part));
    if parts.is_empty() { "no trials".into() } else { parts.join(", and ") }
}

/// A row for each setting of each named arm.
pub fn table_of(arms: &[(&str, &[&Sample])]) -> Vec<Vec<String>> {
    let mut table = vec![row!["arm", "protocol", "n", "f", "d", "trials", "outcomes"]];
    for (name, samples) in arms {
        table.extend(samples.iter().map(|sample| {
            let setting = sample.setting();
            let [n, f, d] = [setting.n, setting.f, setting.d.unwrap_or(0)].map(human::about);
            let kind = exactness(sample.is_exact());
            row![name, setting.protocol, n, f, d, kind, outcomes(&sample.results)]
        }));
    }
    table
}
