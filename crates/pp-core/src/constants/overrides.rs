use std::fmt;

use super::ConstantsError;

/// Whether a step runs as the paper prints it, or with our repair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    /// As the paper's proofs need it.
    #[default]
    Repaired,
    /// As the paper's text has it, with its unnamed constant at 1 unless a key sets that.
    Literal,
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Repaired => "repaired",
            Self::Literal => "literal",
        })
    }
}

/// Validated changes to a profile's constants: what `--set KEY=VALUE` gives.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    pub(super) gamma: Option<u64>,
    pub(super) cycles: Option<u64>,
    pub(super) c: Option<f64>,
    pub(super) c_psi: Option<f64>,
    pub(super) c_sigma1: Option<f64>,
    pub(super) c_sigma2: Option<f64>,
    pub(super) phase_rule: Option<Variant>,
    pub(super) resolve_first: Option<bool>,
    pub(super) c_bias: Option<f64>,
    pub(super) z0: Option<Variant>,
    pub(super) coin: Option<Variant>,
    pub(super) c_z0: Option<f64>,
    pub(super) c_coin: Option<f64>,
}

const KEYS: [&str; 13] = [
    "gamma",
    "cycles",
    "c",
    "c_psi",
    "c_sigma1",
    "c_sigma2",
    "phase_rule",
    "resolve_first",
    "c_bias",
    "z0",
    "coin",
    "c_z0",
    "c_coin",
];

impl Overrides {
    /// Sets one key, replacing any earlier value. Letter case does not matter.
    ///
    /// | key | value |
    /// | --- | --- |
    /// | `gamma`, `cycles` | a whole number, at least 1 |
    /// | `c`, `c_psi`, `c_bias`, `c_z0`, `c_coin` | a positive number |
    /// | `c_sigma1`, `c_sigma2` | a number, at least 0 |
    /// | `resolve_first` | `true` or `false` |
    /// | `phase_rule`, `z0`, `coin` | `repaired` or `literal` |
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self, ConstantsError> {
        let key = key.trim().to_lowercase().replace('-', "_");
        let value = value.trim().to_lowercase();
        let refuse = |wanted| ConstantsError(format!("{key} cannot be `{value}`; give {wanted}"));
        let number = value.parse::<f64>().ok().filter(|x| x.is_finite() && *x >= 0.0);
        let positive = || number.filter(|x| *x > 0.0).ok_or_else(|| refuse("a positive number"));
        let not_negative = || number.map(f64::abs).ok_or_else(|| refuse("a number of at least 0"));
        let whole = || {
            let whole = number.filter(|x| (1.0..=1e15).contains(x) && x.fract() == 0.0);
            whole.map(|x| x as u64).ok_or_else(|| refuse("a whole number from 1 to 1e15"))
        };
        let variant = || match value.as_str() {
            "repaired" => Ok(Variant::Repaired),
            "literal" => Ok(Variant::Literal),
            _ => Err(refuse("`repaired` or `literal`")),
        };
        match key.as_str() {
            "gamma" => self.gamma = Some(whole()?),
            "cycles" => self.cycles = Some(whole()?),
            "c" => self.c = Some(positive()?),
            "c_psi" => self.c_psi = Some(positive()?),
            "c_sigma1" => self.c_sigma1 = Some(not_negative()?),
            "c_sigma2" => self.c_sigma2 = Some(not_negative()?),
            "phase_rule" => self.phase_rule = Some(variant()?),
            "resolve_first" => {
                self.resolve_first = Some(value.parse().map_err(|_| refuse("`true` or `false`"))?);
            }
            "c_bias" => self.c_bias = Some(positive()?),
            "z0" => self.z0 = Some(variant()?),
            "coin" => self.coin = Some(variant()?),
            "c_z0" => self.c_z0 = Some(positive()?),
            "c_coin" => self.c_coin = Some(positive()?),
            _ => return Err(unknown_key(&key)),
        }
        Ok(self)
    }

    /// The keys that are set, with their values, in a fixed order and spelling.
    pub fn entries(&self) -> Vec<(&'static str, String)> {
        fn text(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let values = [
            text(self.gamma),
            text(self.cycles),
            text(self.c),
            text(self.c_psi),
            text(self.c_sigma1),
            text(self.c_sigma2),
            text(self.phase_rule),
            text(self.resolve_first),
            text(self.c_bias),
            text(self.z0),
            text(self.coin),
            text(self.c_z0),
            text(self.c_coin),
        ];
        KEYS.into_iter().zip(values).filter_map(|(key, value)| Some((key, value?))).collect()
    }

    /// Refuses a key that `protocol` would silently ignore.
    pub(super) fn check_keys(&self, protocol: &str) -> Result<(), ConstantsError> {
        for (key, _) in self.entries() {
            let owner = match key {
                "resolve_first" if protocol != "combined" => "scfd",
                "c_bias" | "z0" | "coin" | "c_z0" | "c_coin" => "combined",
                _ => protocol,
            };
            if owner != protocol {
                return Err(ConstantsError(format!(
                    "{key} is a constant of {owner}, not of {protocol}; leave it out, or run {owner}"
                )));
            }
        }
        for (step, c, variant) in [("z0", self.c_z0, self.z0), ("coin", self.c_coin, self.coin)] {
            if c.is_some() && variant != Some(Variant::Literal) {
                return Err(ConstantsError(format!(
                    "c_{step} is a constant of the paper's text, not of the repair; set {step}=literal too, or leave it out"
                )));
            }
        }
        Ok(())
    }
}

fn unknown_key(key: &str) -> ConstantsError {
    let letters = |name: &str| name.replace('_', "");
    let distance = |known: &&str| strsim::damerau_levenshtein(&letters(key), &letters(known));
    let nearest = KEYS.into_iter().min_by_key(distance);
    ConstantsError(format!(
        "there is no constant `{key}`; the nearest is `{}` (all: {})",
        nearest.unwrap_or_default(),
        KEYS.join(", ")
    ))
}
