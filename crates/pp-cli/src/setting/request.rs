//! A setting in the user's words, from flags or from a spec.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use pp_adversary::Attack;
use pp_core::adversary::class::Power;
use pp_core::constants::Profile;

use super::engine::EngineChoice;
use super::model::Builtin;
use super::stream::Stream;

pub const PROFILES: [(&str, Profile); 2] =
    [(Profile::Practical.name(), Profile::Practical), (Profile::Paper.name(), Profile::Paper)];

/// The strategy and the class of a setting without faults.
pub const NONE: &str = "none";

pub fn strategies() -> Vec<(&'static str, Option<Attack>)> {
    Attack::ALL.iter().map(|attack| (attack.name(), Some(*attack))).chain([(NONE, None)]).collect()
}

pub fn classes() -> Vec<(&'static str, Option<Power>)> {
    Power::ALL.iter().map(|class| (class.name(), Some(*class))).chain([(NONE, None)]).collect()
}

/// Lists names in the help and for completion, but lets any word through, so that a flag is read
/// by the same code as a spec's key.
#[derive(Clone)]
struct Listed(Vec<&'static str>);

impl TypedValueParser for Listed {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        word: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, flag, word)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

fn names<T>(options: &[(&'static str, T)]) -> Listed {
    Listed(options.iter().map(|(name, _)| *name).collect())
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Setting")]
pub struct Request {
    /// A built-in protocol [default: acpd]
    #[arg(long, value_name = "NAME", value_parser = names(&Builtin::ALL))]
    pub protocol: Option<String>,
    /// Nodes, as 1000000, 1M, 1e6, 10^6 or 2^20
    #[arg(short, alias = "n", allow_hyphen_values = true)]
    pub n: Option<String>,
    /// The majority's lead, rounded up, as 100, 5% or 2 sqrt n; may use n and f [default: n/10]
    #[arg(short, alias = "d", allow_hyphen_values = true)]
    pub d: Option<String>,
    /// Nodes that the adversary may corrupt, rounded down, as 10, 1% or n/256 [default: 0]
    #[arg(short, alias = "f", allow_hyphen_values = true)]
    pub f: Option<String>,
    /// The input that has the majority [default: A]
    #[arg(long, value_name = "INPUT", value_parser = Listed(vec!["A", "B"]))]
    pub majority: Option<String>,
    /// What the faulty nodes do [default: minority, if there are any]
    #[arg(long, value_name = "NAME", value_parser = names(&strategies()))]
    pub strategy: Option<String>,
    /// What the adversary sees and when it corrupts [default: the least that the strategy needs]
    #[arg(long, value_name = "CLASS", value_parser = names(&classes()))]
    pub adversary: Option<String>,
    /// The set of constants [default: practical]
    #[arg(long, value_name = "NAME", value_parser = names(&PROFILES))]
    pub profile: Option<String>,
    /// Change a constant; repeatable. Keys: gamma, cycles, c, c_psi, c_sigma1, c_sigma2,
    /// phase_rule, resolve_first, c_bias, z0, coin
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// `phases` is a model, and the others are exact [default: auto, the fastest exact one]
    #[arg(long, value_name = "NAME", value_parser = names(&EngineChoice::ALL))]
    pub engine: Option<String>,
    /// The version of what a seed gives; 1 repeats the results of earlier releases [default: 2]
    #[arg(long, value_name = "VERSION", value_parser = names(&Stream::ALL))]
    pub stream: Option<String>,
    /// Cut each trial at this parallel time (exchanges / n); may use n
    #[arg(long, value_name = "PARALLEL_TIME", allow_hyphen_values = true)]
    pub max_time: Option<String>,
    /// End each trial once this holds of the honest nodes, as 'L <= 1'; may use n, f and the
    /// states' counts. Write #0 for a state whose name is a numeral
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// A file of rules, in place of --protocol
    #[arg(long, value_name = "FILE", help_heading = "Your own protocol")]
    pub rules: Option<String>,
    /// The honest nodes in each state, as A=600,B=400; may use n and f
    #[arg(
        long,
        value_name = "STATE=COUNT,...",
        help_heading = "Your own protocol",
        allow_hyphen_values = true
    )]
    pub init: Option<String>,
    /// The state that the f faulty nodes always show [default: the input of the wrong output]
    #[arg(long, value_name = "STATE", help_heading = "Your own protocol")]
    pub faulty_state: Option<String>,
}

/// Where a request keeps one flag's text.
pub type Field = fn(&mut Request) -> &mut Option<String>;

impl Request {
    /// Every flag but `--set`, by its name in a spec.
    pub const FIELDS: [(&str, Field); 15] = [
        ("protocol", |request| &mut request.protocol),
        ("n", |request| &mut request.n),
        ("d", |request| &mut request.d),
        ("f", |request| &mut request.f),
        ("majority", |request| &mut request.majority),
        ("strategy", |request| &mut request.strategy),
        ("adversary", |request| &mut request.adversary),
        ("profile", |request| &mut request.profile),
        ("engine", |request| &mut request.engine),
        ("stream", |request| &mut request.stream),
        ("max-time", |request| &mut request.max_time),
        ("until", |request| &mut request.until),
        ("rules", |request| &mut request.rules),
        ("init", |request| &mut request.init),
        ("faulty-state", |request| &mut request.faulty_state),
    ];
}
