//! A setting in the user's words, from flags.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use pp_lab::names::{self, PROFILES};
use pp_lab::{Engine, Registry, Request, Stream};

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
pub struct RequestArgs {
    /// A built-in protocol [default: acpd]
    #[arg(long, value_name = "NAME", value_parser = Listed(Registry::default().protocol_names()))]
    protocol: Option<String>,
    /// Nodes, as 1000000, 1M, 1e6, 10^6 or 2^20
    #[arg(short, alias = "n", allow_hyphen_values = true)]
    n: Option<String>,
    /// The majority's lead, rounded up, as 100, 5% or 2 sqrt n; may use n and f [default: n/10]
    #[arg(short, alias = "d", allow_hyphen_values = true)]
    d: Option<String>,
    /// Nodes that the adversary may corrupt, rounded down, as 10, 1% or n/256 [default: 0]
    #[arg(short, alias = "f", allow_hyphen_values = true)]
    f: Option<String>,
    /// The input that has the majority [default: A]
    #[arg(long, value_name = "INPUT", value_parser = Listed(vec!["A", "B"]))]
    majority: Option<String>,
    /// What the faulty nodes do: a name, or FILE.tactic [default: minority, if there are any]
    #[arg(long, value_name = "NAME", value_parser = Listed(Registry::default().strategy_names()))]
    strategy: Option<String>,
    /// What the adversary sees and when it corrupts [default: the least that the strategy needs]
    #[arg(long, value_name = "CLASS", value_parser = names(&names::classes()))]
    adversary: Option<String>,
    /// The set of constants [default: practical]
    #[arg(long, value_name = "NAME", value_parser = names(&PROFILES))]
    profile: Option<String>,
    /// Change a constant; repeatable. Keys: gamma, cycles, c, c_psi, c_sigma1, c_sigma2,
    /// phase_rule, resolve_first, c_bias, z0, coin, c_z0, c_coin
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// `phases` is a model, and the others are exact [default: auto, the fastest exact one]
    #[arg(long, value_name = "NAME", value_parser = names(&Engine::choices()))]
    engine: Option<String>,
    /// The version of what a seed gives; 1 repeats the results of earlier releases [default: 2]
    #[arg(long, value_name = "VERSION", value_parser = names(&Stream::ALL))]
    stream: Option<String>,
    /// Cut each trial at this parallel time (exchanges / n); may use n
    #[arg(long, value_name = "PARALLEL_TIME", allow_hyphen_values = true)]
    max_time: Option<String>,
    /// End each trial once this holds of the honest nodes, as 'L <= 1'; may use n, f and the
    /// states' counts. Write #0 for a state whose name is a numeral
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    until: Option<String>,
    /// A file of rules, in place of --protocol
    #[arg(long, value_name = "FILE", help_heading = "Your own protocol")]
    rules: Option<String>,
    /// The honest nodes in each state, as A=600,B=400; may use n and f
    #[arg(
        long,
        value_name = "STATE=COUNT,...",
        help_heading = "Your own protocol",
        allow_hyphen_values = true
    )]
    init: Option<String>,
    /// The state that the f faulty nodes always show [default: the input of the wrong output]
    #[arg(long, value_name = "STATE", help_heading = "Your own protocol")]
    faulty_state: Option<String>,
}

impl RequestArgs {
    pub fn request(&self) -> Request {
        let (args, mut request) = (self.clone(), Request::default());
        request.protocol = args.protocol;
        request.n = args.n;
        request.d = args.d;
        request.f = args.f;
        request.majority = args.majority;
        request.strategy = args.strategy;
        request.adversary = args.adversary;
        request.profile = args.profile;
        request.set = args.set;
        request.engine = args.engine;
        request.stream = args.stream;
        request.max_time = args.max_time;
        request.until = args.until;
        request.rules = args.rules;
        request.init = args.init;
        request.faulty_state = args.faulty_state;
        request
    }
}
