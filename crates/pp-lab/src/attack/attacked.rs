//! What a search for a tactic found, and how that held up on fresh seeds.

use serde_json::json;

use crate::engines::Engine;
use crate::human::{self, row};
use crate::interval::wilson;
use crate::outcome::Criterion;
use crate::output::{Fields, fields};
use crate::setting::Setting;

/// The standard errors from which a difference is one, at 95%.
const SHOWN: f64 = 1.96;
/// Those from which the model is said to be off. It is higher, since this is asked of every search.
const OFF: f64 = 3.0;

/// The tactic that [`Lab::attack`](crate::Lab::attack) found.
#[derive(Clone, Debug)]
pub struct Attacked {
    /// The table, as a tactic file has it.
    pub tactic: String,
    /// The name of the strongest tactic in the registry.
    pub baseline: &'static str,
    pub(super) setting: Setting,
    pub(super) criterion: Criterion,
    /// On the engine of the search.
    pub(super) searched: Comparison,
    /// On an exact engine, if the search was on a model.
    pub(super) confirmed: Option<Comparison>,
    pub(super) search_trials: u64,
    /// Of the table and of the baseline, on the engine of the search.
    pub(super) half_leads: [u64; 2],
}

/// The successes against the table and against the baseline, in trials that the search never saw.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comparison {
    pub engine: Engine,
    pub trials: u64,
    pub successes: [u64; 2],
}

/// The standard errors by which the second of two shares, as hits and trials, exceeds the first.
fn excess(shares: [(u64, u64); 2]) -> f64 {
    let [(hits, trials), (other_hits, other_trials)] = shares.map(|(k, n)| (k as f64, n as f64));
    let pooled = (hits + other_hits) / (trials + other_trials);
    let variance = pooled * (1.0 - pooled) * (1.0 / trials + 1.0 / other_trials);
    if variance > 0.0 { (other_hits / other_trials - hits / trials) / variance.sqrt() } else { 0.0 }
}

/// Whether the second of two counts of successes is beyond doubt the larger, in `trials` each.
pub(super) fn is_clearly_more(successes: [u64; 2], trials: u64) -> bool {
    excess(successes.map(|it| (it, trials))) >= OFF
}

impl Comparison {
    fn rates(&self) -> [f64; 2] {
        self.successes.map(|it| it as f64 / self.trials as f64)
    }

    /// By how many standard errors the table is the stronger.
    fn gain(&self) -> f64 {
        excess(self.successes.map(|it| (it, self.trials)))
    }

    fn verdict(&self) -> &'static str {
        match self.gain() {
            gain if gain >= SHOWN => "stronger",
            gain if gain <= -SHOWN => "weaker",
            _ => "alike",
        }
    }

    /// Whether exact trials contradict what this model says of the table, alone or beside the baseline.
    fn is_belied_by(&self, exact: &Self) -> bool {
        let error = excess([self, exact].map(|it| (it.successes[0], it.trials)));
        let [(due, due_variance), (found, variance)] = [self, exact].map(|it| {
            let [own, baseline] = it.rates();
            (baseline - own, (own * (1.0 - own) + baseline * (1.0 - baseline)) / it.trials as f64)
        });
        error.abs() >= OFF || due > found && due - found >= OFF * (due_variance + variance).sqrt()
    }
}

impl Attacked {
    fn decisive(&self) -> &Comparison {
        self.confirmed.as_ref().unwrap_or(&self.searched)
    }

    fn model_disagrees(&self) -> Option<bool> {
        self.confirmed.map(|exact| self.searched.is_belied_by(&exact))
    }

    /// What limits the result.
    pub(super) fn caveat(&self) -> Option<String> {
        let both = |it: &Comparison| it.rates().map(human::percent).join(" and ");
        (self.model_disagrees() == Some(true)).then(|| {
            format!(
                "the model is off here: the table and the baseline leave {} of exact trials correct, \
                 and {} of modelled ones. The search may have used an error of `phases`; trust the \
                 exact figures, or search with an exact --engine",
                both(self.decisive()),
                both(&self.searched)
            )
        })
    }

    /// The flat record of `pp attack`.
    pub fn record(&self) -> Fields {
        let decisive @ &Comparison { engine, trials, successes } = self.decisive();
        let (rates, bounds) = (decisive.rates(), successes.map(|it| wilson(it, trials)));
        let modelled = Some(self.searched).filter(|it| !it.engine.is_exact()).map(|it| it.rates());
        let mut record = self.setting.fields();
        record.extend(fields(json!({
            "engine": engine,
            "exact": engine.is_exact(),
            "criterion": self.criterion,
            "trials": trials,
            "success_rate": rates[0],
            "success_low": bounds[0][0],
            "success_high": bounds[0][1],
            "baseline": self.baseline,
            "baseline_success_rate": rates[1],
            "baseline_success_low": bounds[1][0],
            "baseline_success_high": bounds[1][1],
            "verdict": decisive.verdict(),
            "search_engine": self.searched.engine,
            "search_trials": self.search_trials,
            "half_lead": self.half_leads[0],
            "baseline_half_lead": self.half_leads[1],
            "modelled_success_rate": modelled.map(|it| it[0]),
            "modelled_baseline_success_rate": modelled.map(|it| it[1]),
            "model_disagrees": self.model_disagrees(),
            "tactic": self.tactic,
        })));
        record
    }

    /// The same for people.
    pub fn table(&self) -> String {
        let mut rows = vec![row!["tactic", "engine", "trials", "success", "95% interval"]];
        for comparison in self.confirmed.iter().chain([&self.searched]) {
            let Comparison { engine, trials, successes } = *comparison;
            let kind = if engine.is_exact() { "exact" } else { "a model" };
            for (name, hits) in
                [self.setting.strategy.as_str(), self.baseline].iter().zip(successes)
            {
                let [low, high] = wilson(hits, trials).map(human::percent);
                rows.push(row![
                    name,
                    format!("{} ({kind})", engine.name()),
                    human::count(trials),
                    human::percent(hits as f64 / trials as f64),
                    format!("{low} to {high}")
                ]);
            }
        }
        let verdict = match self.decisive().verdict() {
            "alike" => "At this d the trials do not tell the table from".into(),
            word => format!("At this d the table is {word} than"),
        };
        let [own, baselines] = self.half_leads.map(|lead| match lead {
            _ if lead == self.setting.n => "d = n or never".into(),
            _ => format!("about d = {}", human::count(lead)),
        });
        format!(
            "{}\nsearched {} on {}, seed {}\n\n{}\n{}\n{verdict} `{baseline}`, the strongest built-in tactic.\n\
             On {search_engine}, half of the trials succeed at {own} against it, and at {baselines} against `{baseline}`.\n",
            self.setting.describe(),
            human::several(self.search_trials, "trial"),
            self.searched.engine.name(),
            self.setting.seed,
            self.tactic,
            human::table(&rows, 2),
            baseline = self.baseline,
            search_engine = self.searched.engine.name(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_that_only_the_model_shows_is_told() {
        let model = Comparison { engine: Engine::Phases, trials: 10_000, successes: [2000, 5000] };
        let exact = |successes| Comparison { engine: Engine::Serial, trials: 400, successes };
        assert_eq!(
            [[80, 200], [195, 200], [240, 200]].map(|it| exact(it).verdict()),
            ["stronger", "alike", "weaker"]
        );
        assert!(!model.is_belied_by(&exact([85, 195])));
        assert!(model.is_belied_by(&exact([195, 200])) && model.is_belied_by(&exact([80, 80])));
        let flat = Comparison { successes: [0, 0], ..model };
        assert!(!flat.is_belied_by(&exact([0, 0])) && flat.is_belied_by(&exact([400, 400])));
    }
}
