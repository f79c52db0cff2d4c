//! From a [`Request`] in the user's words to a validated [`Plan`].

pub mod cost;
pub mod engine;
pub mod expression;
pub mod model;
pub mod number;
pub mod population;
pub mod stream;

mod notes;
mod request;
mod until;

use pp_adversary::Attack;
use pp_core::adversary::class::Power;
use pp_core::{Protocol, TrialKey};

pub use request::{NONE, PROFILES, Request};

use crate::failure::{Failure, Result, refuse};
use crate::record::{RIGHT_OUTPUT, SCHEMA, Setting, UNTIL};
use crate::text::choose;
use cost::Cost;
use engine::{EngineChoice, Family, KeptCounts};
use model::{Builtin, Model, RulesFiles};
use number::Number;
use population::Population;
use stream::Stream;
use until::Goal;

/// A setting that has a meaning. [`check_feasible`](Self::check_feasible) says if it can be run.
#[derive(Clone, Debug)]
pub struct Plan {
    pub setting: Setting,
    pub model: Model,
    pub population: Population,
    pub attack: Option<Attack>,
    /// The exchanges after which a trial is cut.
    pub limit: u128,
    pub stream: Stream,
    pub choice: EngineChoice,
    pub family: Family,
    pub cost: Cost,
    /// Why a model's results may be off here.
    pub doubt: Option<String>,
    /// See [`Stream::seed_label`].
    label: String,
    until: Option<Goal>,
    counts: KeptCounts,
    /// Whether it is plain that only its limit ends a trial of a rules file.
    never_ends: bool,
}

impl Plan {
    pub fn new(request: &Request, seed: u64, files: &mut RulesFiles) -> Result<Self> {
        let stream = request.stream.as_deref().map_or(Ok(Stream::NEWEST), Stream::parse)?;
        let profile = request.profile.as_deref().unwrap_or("practical");
        let profile = choose("profile", profile, &request::PROFILES)?;
        let (model, population) = match &request.rules {
            Some(name) => with_rules(request, name, files.get(name)?)?,
            None if request.init.is_some() || request.faulty_state.is_some() => {
                refuse!(
                    "--init and --faulty-state belong to a rules file; add --rules FILE, or use -n and -d"
                )
            }
            None => {
                let name = request.protocol.as_deref().unwrap_or("acpd");
                let kind = Builtin::named(name)?;
                let population = Population::with_lead(request)?;
                let changes = model::overrides(&request.set, population.n)?;
                (Model::builtin(kind, population.n, profile, &changes)?, population)
            }
        };
        if model.clock().is_none() && !request.set.is_empty() {
            refuse!("only acpd, scfd and combined have constants; leave out --set");
        }
        let Population { n, f, inputs: [a, b], majority, .. } = population;
        let (attack, class) = adversary(request, &model, f)?;
        let (max_time, limit) = time_limit(request, &model, &population)?;
        let has_majority = !matches!(&model, Model::Rules { rules, .. } if !rules.has_outputs());
        let is_stubborn = matches!(model, Model::Rules { faulty: Some(_), .. });
        let strategy = attack.map_or(if is_stubborn { "stubborn" } else { NONE }, Attack::name);
        let until = request.until.as_ref().map(|text| Goal::read(text, &model, &population));
        let until = until.transpose()?;
        // Each is left out where it is not used, so that other settings keep their ids.
        let mut details = model.details();
        details
            .extend(population.by_predicate.map(|it| (RIGHT_OUTPUT.into(), it.to_string().into())));
        details.extend(until.as_ref().map(|goal| (UNTIL.into(), goal.text().into())));
        let setting = Setting {
            schema: SCHEMA,
            stream: stream.number(),
            protocol: model.name().into(),
            rules: request.rules.clone(),
            n,
            a: has_majority.then_some(a),
            b: has_majority.then_some(b),
            d: has_majority.then(|| population.lead()),
            f,
            majority: has_majority.then(|| majority.to_string()),
            adversary: class.map_or(NONE, Power::name).into(),
            strategy: strategy.into(),
            profile: profile.name().into(),
            details,
            max_time,
            seed,
        };
        let label = stream.seed_label(&model, &population, strategy);
        let engine = request.engine.as_deref().unwrap_or("auto");
        let mut plan = Self {
            setting,
            model,
            population,
            attack: attack.filter(|_| f > 0),
            limit,
            stream,
            choice: choose("engine", engine, &EngineChoice::ALL)?,
            family: Family::Array,
            cost: Cost::default(),
            doubt: None,
            label,
            until,
            counts: KeptCounts::default(),
            never_ends: false,
        };
        plan.choose_family()?;
        Ok(plan)
    }

    /// See [`Setting::id`].
    pub fn id(&self) -> String {
        self.setting.id(self.family)
    }

    pub fn key(&self, trial: u64) -> TrialKey {
        TrialKey::new(self.setting.seed, &self.label, trial)
    }

    /// Whether the nodes never settle, so that a trial is judged by their states at its limit.
    pub fn is_judged_at_limit(&self) -> bool {
        self.setting.is_judged_at_limit()
    }
}

fn with_rules(
    request: &Request,
    file: &str,
    rules: pp_core::rules::RuleSet,
) -> Result<(Model, Population)> {
    if request.protocol.is_some() {
        refuse!("--protocol and --rules both name a protocol; keep one");
    }
    let judged = |population: Population| population.judged_by(&rules).map_err(|it| it.at(file));
    let (population, honest) = match &request.init {
        Some(init) => {
            let (population, honest) = Population::listed(request, init, &rules)?;
            (judged(population)?, honest)
        }
        None if rules.has_outputs() => {
            let population = judged(Population::with_lead(request)?)?;
            let honest = population.in_states(&rules);
            (population, honest)
        }
        None => refuse!(
            "the rules name no outputs, so -n and -d cannot place the nodes; add `--init {}=100,...`, or `output A:` and `output B:` lines to the file",
            rules.names()[0]
        ),
    };
    let faulty = match &request.faulty_state {
        Some(name) => {
            Some(rules.state(name).map_err(|why| Failure::input(why).at("--faulty-state"))?)
        }
        None if rules.has_outputs() => Some(rules.initial(population.right_output().opposite())),
        None if population.f > 0 => {
            refuse!("the faulty nodes need a state to show; add --faulty-state STATE")
        }
        None => None,
    };
    Ok((Model::Rules { rules, honest, faulty: faulty.filter(|_| population.f > 0) }, population))
}

fn adversary(request: &Request, model: &Model, f: u64) -> Result<(Option<Attack>, Option<Power>)> {
    let is_rules = matches!(model, Model::Rules { .. });
    let default = if f > 0 && !is_rules { "minority" } else { NONE };
    let attack =
        choose("strategy", request.strategy.as_deref().unwrap_or(default), &request::strategies())?;
    let class = choose("class", request.adversary.as_deref().unwrap_or(NONE), &request::classes())?;
    if is_rules && (attack.is_some() || class.is_some()) {
        refuse!(
            "under --rules faulty nodes always show one state; use --faulty-state in place of --strategy and --adversary"
        );
    }
    let Some(attack) = attack else {
        if f > 0 && !is_rules {
            refuse!("f = {f} needs a strategy; name one, or use f = 0");
        }
        return Ok((None, class));
    };
    attack.check(model.target()).map_err(Failure::input)?;
    let (needed, class) = (attack.needs(), class.unwrap_or(attack.needs()));
    if let Some(lack) = class.lacks(needed) {
        refuse!(
            "`{}` needs the class {needed}, and {class} {lack}; use --adversary {needed}, or another strategy",
            attack.name()
        );
    }
    Ok((Some(attack), Some(class)))
}

/// The parallel time at which a trial is cut, and the same in exchanges.
fn time_limit(
    request: &Request,
    model: &Model,
    population: &Population,
) -> Result<(Option<f64>, u128)> {
    let Population { n, f, .. } = *population;
    let horizon = 8.0 * libm::log(n as f64);
    let time = match (&request.max_time, model) {
        (Some(text), _) => expression::evaluate("--max-time", text, &[("n", n)])?.real(),
        _ if f == 0 || model.clock().is_some() => return Ok((None, u128::MAX)),
        // It converges in (n/d) ln n, and corruption moves the lead by up to 2f.
        (None, Model::FourState) => {
            let d = population.lead();
            horizon * n as f64 / d.min(d.abs_diff(2 * f)).max(1) as f64
        }
        (None, _) => horizon,
    };
    // Going through the decimal form makes the record's `max_time` give the same limit again.
    let exchanges = Number::parse(&format!("{:e}", time.abs()))
        .and_then(|time| time.combine('*', n.into()).floor().whole());
    Ok((Some(time.abs()), exchanges.unwrap_or(u128::MAX)))
}

/// A seed that every JSON reader and spreadsheet keeps exact.
pub fn draw_seed() -> u64 {
    use std::hash::BuildHasher;
    std::hash::RandomState::new().hash_one(std::time::SystemTime::now()) % 1_000_000_000_000
}
