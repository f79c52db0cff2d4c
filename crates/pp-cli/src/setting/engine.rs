//! Which engine runs a plan, and how its trials are started.

use pp_core::adversary::{Forgeable, Tactic};
use pp_core::lull::Leapable;
use pp_core::protocols::{Acpd, Combined, FourState, Scfd, ThreeState};
use pp_core::{Protocol, TrialKey};
use pp_engine::{Counts, Engine, EngineError, Experiment, Leaps, Phases, Simulation};
use serde::{Deserialize, Serialize};

use super::Plan;
use super::cost::Cost;
use super::model::Model;
use crate::failure::{Failure, Result, refuse};

/// The most clock drift, by [`Phases::drift`], at which `phases` was compared with exact runs.
const VALIDATED_DRIFT: f64 = 0.45;
/// The sizes at which it was compared. Only while clocks are in step does the size not matter.
const VALIDATED_SIZES: std::ops::RangeInclusive<u64> = 300..=10_001;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EngineChoice {
    Auto,
    Array(Engine),
    Leaps,
    Counts,
    Phases,
}

impl EngineChoice {
    pub const ALL: [(&str, Self); 7] = [
        ("auto", Self::Auto),
        ("reference", Self::Array(Engine::Reference)),
        ("serial", Self::Array(Engine::Serial)),
        ("blocks", Self::Array(Engine::Blocks)),
        ("leaps", Self::Leaps),
        ("counts", Self::Counts),
        ("phases", Self::Phases),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, choice)| *choice == self).map_or("", |(name, _)| name)
    }
}

/// Engines that give the same bits for a seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Array,
    Leaps,
    Counts,
    Phases,
}

impl Family {
    pub fn name(self) -> &'static str {
        match self {
            Self::Array => "array",
            Self::Leaps => "leaps",
            Self::Counts => "counts",
            Self::Phases => "phases",
        }
    }

    /// The engine that runs a trial, if an array's trial would go to `array`.
    pub fn engine(self, array: Engine) -> EngineChoice {
        match self {
            Self::Array => EngineChoice::Array(array),
            Self::Leaps => EngineChoice::Leaps,
            Self::Counts => EngineChoice::Counts,
            Self::Phases => EngineChoice::Phases,
        }
    }
}

/// An experiment of any protocol and family. Only arrays read the `engine`, and `leaps`, to which
/// [`Engine::Blocks`] means that the trial has a pool of threads to itself.
pub trait Launcher: Send + Sync {
    fn launch(&self, engine: Engine, key: TrialKey) -> Result<Box<dyn Simulation>>;

    fn bytes_per_node(&self, _engine: Engine) -> u64 {
        0
    }
}

impl<P: Protocol> Launcher for Experiment<P> {
    fn launch(&self, engine: Engine, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(Box::new(self.start(engine, key)?))
    }

    fn bytes_per_node(&self, engine: Engine) -> u64 {
        Self::bytes_per_node(self, engine)
    }
}

impl<P: Leapable> Launcher for Leaps<P> {
    fn launch(&self, engine: Engine, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(match engine {
            Engine::Blocks => Box::new(self.start_shared(key)?),
            _ => Box::new(self.start(key)?),
        })
    }

    fn bytes_per_node(&self, _: Engine) -> u64 {
        Self::bytes_per_node(self)
    }
}

impl Launcher for Counts {
    fn launch(&self, _: Engine, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(Box::new(self.start(key)))
    }
}

impl Launcher for Phases {
    fn launch(&self, _: Engine, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(Box::new(self.start(key)))
    }
}

impl From<EngineError> for Failure {
    fn from(cause: EngineError) -> Self {
        Self::input(cause)
    }
}

/// A plan's experiment on `counts`, kept since a large rules file takes long to tabulate.
#[derive(Clone, Default)]
pub(super) struct KeptCounts(Option<Counts>);

impl std::fmt::Debug for KeptCounts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("KeptCounts").field(&self.0.is_some()).finish()
    }
}

impl Plan {
    /// Settles `family` and `cost`. Under `auto` the family depends on the setting alone, so that
    /// a seed gives the same trials on every machine.
    pub(super) fn choose_family(&mut self) -> Result<()> {
        if matches!(self.choice, EngineChoice::Auto | EngineChoice::Counts) {
            // If `counts` was asked for and cannot run, the match below says why.
            self.counts = KeptCounts(self.counts().ok());
        }
        let array = || Cost::of_array(self);
        (self.family, self.cost) = match self.choice {
            EngineChoice::Array(_) => (Family::Array, array()),
            EngineChoice::Leaps if self.model.clock().is_none() => refuse!(
                "only acpd, scfd and combined have ticks for `leaps` to skip; use --engine auto"
            ),
            EngineChoice::Leaps => (Family::Leaps, Cost::of_leaps(self)),
            EngineChoice::Auto if self.stream.may_leap() && super::cost::leaping_pays(self) => {
                (Family::Leaps, Cost::of_leaps(self))
            }
            EngineChoice::Counts => (Family::Counts, Cost::of_counts(self, &self.counts()?)),
            EngineChoice::Phases => {
                self.doubt = self.find_doubt(&self.phases()?);
                (Family::Phases, Cost::of_phases(self))
            }
            EngineChoice::Auto => {
                match self.counts().map(|counts| Cost::of_counts(self, &counts)) {
                    Ok(cost)
                        if self.stream.adapts_counts()
                            || cost.seconds < array().seconds
                            || self.population.n > u32::MAX.into() =>
                    {
                        (Family::Counts, cost)
                    }
                    _ => (Family::Array, array()),
                }
            }
        };
        if self.family == Family::Leaps {
            let bytes = self.bytes_per_node() + super::cost::LIST_BYTES;
            self.cost.bytes = self.population.n as f64 * bytes as f64;
        }
        let is_rules = matches!(self.model, Model::Rules { .. });
        // The answer refuses a run without a limit, and tells how long an array's run takes.
        if is_rules
            && self.until.is_none()
            && (self.limit == u128::MAX || self.family == Family::Array)
        {
            // Only an adaptive experiment knows that a swap changes no count.
            self.never_ends = self.counts().is_ok_and(|counts| counts.adaptive().never_ends());
        }
        if let Some(time) = self.setting.max_time.filter(|_| self.runs_array_to_limit()) {
            self.cost = Cost::of_array_for(self, time);
        }
        self.cost.is_guess = self.until.is_some() || is_rules && !self.runs_array_to_limit();
        Ok(())
    }

    /// Only then is a rules file's work known: how soon it falls silent, and how much of it
    /// `counts` can skip, shows only in a run.
    fn runs_array_to_limit(&self) -> bool {
        self.family == Family::Array && self.never_ends && self.limit < u128::MAX
    }

    /// Frees the table of `counts` until the plan runs, for those who hold many plans.
    pub fn forget_counts(&mut self) {
        self.counts = KeptCounts::default();
    }

    /// Why `phases` may be off, if the setting is outside the range in which it was validated.
    fn find_doubt(&self, phases: &Phases) -> Option<String> {
        let (n, drift) = (self.population.n, phases.drift());
        let cause = if n < *VALIDATED_SIZES.start() {
            format!("n is below {}", VALIDATED_SIZES.start())
        } else if drift > VALIDATED_DRIFT {
            format!(
                "over {:.0}% of partners are in another phase by the end",
                100.0 * VALIDATED_DRIFT
            )
        } else if n > *VALIDATED_SIZES.end() && drift * n as f64 > 1.0 {
            "n is above 10,000, and some clocks drift by a subphase or more".into()
        } else {
            return None;
        };
        Some(format!("`phases` is outside the range validated against exact runs: {cause}"))
    }

    pub fn launcher(&self) -> Result<Box<dyn Launcher>> {
        Ok(match self.family {
            Family::Array | Family::Leaps => self.array(self.population.inputs)?,
            Family::Counts => Box::new(self.counts()?),
            Family::Phases => Box::new(self.phases()?),
        })
    }

    /// What a node takes on an array engine or, if its state is too wide for one, when packed.
    pub fn bytes_per_node(&self) -> u64 {
        self.array_bytes_per_node().unwrap_or(self.model.state_bits().div_ceil(8).into())
    }

    /// What an array engine keeps for each node, unless the state is too wide for one.
    pub(super) fn array_bytes_per_node(&self) -> Result<u64> {
        let engine = match self.choice {
            EngineChoice::Array(engine) => engine,
            _ => Engine::Serial,
        };
        Ok(match &self.model {
            Model::Rules { rules, .. } => {
                Experiment::majority(rules.clone(), 1, 1)?.bytes_per_node(engine)
            }
            _ => self.array([1, 1])?.bytes_per_node(engine),
        })
    }

    fn array(&self, inputs: [u64; 2]) -> Result<Box<dyn Launcher>> {
        match &self.model {
            Model::Acpd(constants) => {
                self.clocked(Acpd::new(constants).map_err(Failure::input)?, inputs)
            }
            Model::Scfd(constants) => {
                self.clocked(Scfd::new(constants).map_err(Failure::input)?, inputs)
            }
            Model::Combined(constants) => {
                self.clocked(Combined::new(constants).map_err(Failure::input)?, inputs)
            }
            Model::ThreeState => Ok(Box::new(self.attacked(ThreeState, inputs)?)),
            Model::FourState => Ok(Box::new(self.attacked(FourState, inputs)?)),
            Model::Rules { rules, honest, faulty } => {
                let stubborn = faulty.map(|state| (state, self.population.f));
                let experiment =
                    Experiment::with_stubborn(rules.clone(), honest.clone(), stubborn)?;
                Ok(Box::new(self.ending(experiment)?))
            }
        }
    }

    fn ending<P: Protocol>(&self, experiment: Experiment<P>) -> Result<Experiment<P>> {
        let experiment = experiment.limit(self.limit);
        Ok(match &self.until {
            Some(goal) => experiment.until(goal.for_engine()?),
            None => experiment,
        })
    }

    fn clocked(
        &self,
        protocol: impl Forgeable + Leapable,
        inputs: [u64; 2],
    ) -> Result<Box<dyn Launcher>> {
        let experiment = self.attacked(protocol, inputs)?;
        Ok(match self.family {
            Family::Leaps => Box::new(Leaps::new(experiment)?),
            _ => Box::new(experiment),
        })
    }

    fn attacked<P: Forgeable>(&self, protocol: P, [a, b]: [u64; 2]) -> Result<Experiment<P>> {
        let mut experiment = self.ending(Experiment::majority(protocol, a, b)?)?;
        if let Some(attack) = self.attack {
            let (majority, f) = (self.population.majority, self.population.f);
            let adversary = attack.adversary(self.model.target(), majority, f);
            experiment = experiment.adversary(adversary.map_err(Failure::input)?);
        }
        Ok(experiment)
    }

    fn tactic(&self, engine: &str) -> Result<Option<std::sync::Arc<dyn Tactic>>> {
        let Some(attack) = self.attack else { return Ok(None) };
        match attack.tactic(self.population.majority) {
            Some(tactic) => Ok(Some(tactic)),
            None => refuse!(
                "`{}` picks single nodes by watching the run, and `{engine}` keeps only counts; \
                 use --engine auto, or a static strategy such as minority",
                attack.name()
            ),
        }
    }

    pub(super) fn counts(&self) -> Result<Counts> {
        if let Some(kept) = &self.counts.0 {
            return Ok(kept.clone());
        }
        let mut counts = match &self.model {
            Model::ThreeState => self.baseline_counts(&ThreeState)?,
            Model::FourState => self.baseline_counts(&FourState)?,
            Model::Rules { rules, honest, faulty } => {
                let stubborn = faulty.map(|state| (state, self.population.f));
                Counts::with_stubborn(rules, honest.clone(), stubborn)?
            }
            model => refuse!(
                "{} has too many states for `counts`; use --engine auto, or --engine phases for huge n",
                model.name()
            ),
        };
        if self.stream.adapts_counts() {
            counts = counts.adaptive();
        }
        if let Some(goal) = &self.until {
            counts = counts.until(goal.for_engine()?);
        }
        Ok(counts.limit(self.limit))
    }

    fn baseline_counts(&self, protocol: &impl Forgeable) -> Result<Counts> {
        let [a, b] = self.population.inputs;
        Ok(match self.tactic("counts")? {
            Some(tactic) => Counts::attacked(protocol, a, b, &*tactic, self.population.f)?,
            None => Counts::majority(protocol, a, b)?,
        })
    }

    fn phases(&self) -> Result<Phases> {
        let [a, b] = self.population.inputs;
        let mut phases = match &self.model {
            Model::Acpd(constants) => Phases::acpd(constants, a, b)?,
            Model::Scfd(constants) => Phases::scfd(constants, a, b)?,
            Model::Combined(constants) => Phases::combined(constants, a, b)?,
            _ => {
                refuse!("only acpd, scfd and combined have phases; use --engine counts for huge n")
            }
        };
        if let Some(tactic) = self.tactic("phases")? {
            phases = phases.attacked(&*tactic, self.population.f)?;
        }
        Ok(phases.limit(self.limit))
    }
}
