//! A setting in the user's words, from flags, keywords or a spec.

use crate::failure::Result;
use crate::text::choose;

/// A setting in the user's words. Each field is the flag of `pp run` of the same name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// A name in the registry. The default is `acpd`.
    pub protocol: Option<String>,
    /// The nodes.
    pub n: Option<String>,
    /// The majority's lead. The default is `n/10`.
    pub d: Option<String>,
    /// The nodes that the adversary may corrupt.
    pub f: Option<String>,
    /// `A` or `B`.
    pub majority: Option<String>,
    /// A name in the registry. With faults, the default is `minority`.
    pub strategy: Option<String>,
    /// The adversary's class.
    pub adversary: Option<String>,
    /// `practical` or `paper`.
    pub profile: Option<String>,
    /// Changes to constants, each as `KEY=VALUE`.
    pub set: Vec<String>,
    /// An engine's name, or `auto`.
    pub engine: Option<String>,
    /// The version of what a seed gives.
    pub stream: Option<String>,
    /// The parallel time at which a trial is cut.
    pub max_time: Option<String>,
    /// The condition that ends a trial.
    pub until: Option<String>,
    /// A rules file, in place of `protocol`.
    pub rules: Option<String>,
    /// The honest nodes in each of the rules' states.
    pub init: Option<String>,
    /// The rules' state that faulty nodes show.
    pub faulty_state: Option<String>,
    /// `all` or `plurality`: what a solution counts as a success, and what `optimal` works against.
    pub criterion: Option<String>,
}

/// Where a request keeps one flag's text.
pub type Field = fn(&mut Request) -> &mut Option<String>;

impl Request {
    /// From the keys of a spec, each with its value. `set` may come several times.
    pub fn new(pairs: impl IntoIterator<Item = (impl AsRef<str>, impl ToString)>) -> Result<Self> {
        let fields = Self::FIELDS.into_iter().map(|(key, field)| (key, Some(field)));
        let keys = Vec::from_iter(fields.chain([("set", None)]));
        let mut request = Self::default();
        for (key, value) in pairs {
            match choose("key", key.as_ref(), &keys)? {
                Some(field) => *field(&mut request) = Some(value.to_string()),
                None => request.set.push(value.to_string()),
            }
        }
        Ok(request)
    }

    /// Every flag but `--set`, by its name in a spec.
    pub(crate) const FIELDS: [(&str, Field); 16] = [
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
        ("criterion", |request| &mut request.criterion),
    ];
}

/// A seed that every JSON reader and spreadsheet keeps exact.
pub fn draw_seed() -> u64 {
    use std::hash::BuildHasher;
    std::hash::RandomState::new().hash_one(std::time::SystemTime::now()) % 1_000_000_000_000
}
