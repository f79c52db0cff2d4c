use super::{
    Constants, ConstantsError, Defaults, Overrides, Profile, Variant, bounded, least_proved_c, ln,
};

/// The resolved constants of Combined-C-D at one n. Its parts share one phase length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CombinedConstants {
    /// Asymmetric-C-Partial-D's constants. A round lasts its `max_phases`.
    pub acpd: Constants,
    /// Symmetric-C-Full-D's constants. It runs in the first round only, always with γ = 1.
    pub scfd: Constants,
    /// m = ⌈ln³ n⌉, the samples of the poll.
    pub poll_samples: u64,
    /// ⌈m/D⌉, the phases before the first round.
    pub poll_phases: u64,
    /// Whether the poll's threshold is the paper's or the repaired one.
    pub z0: Variant,
    /// Z₀ = 1 if the poll's absolute sum is at least this: 2 ln² n, or `c_z0`·ln n if `z0` is
    /// literal.
    pub z0_threshold: f64,
    /// The c of the literal poll.
    pub c_z0: f64,
    /// Whether the coin is the paper's or the repaired one.
    pub coin: Variant,
    /// The repaired coin shows 1 with at least `c_bias`·√(ln n / n) chance, and less than twice it.
    pub c_bias: f64,
    /// The c of the literal coin, which has ⌈log₂(√(n ln n) / c)⌉ bits.
    pub c_coin: f64,
    /// The coin shows 1 if this many fair bits are all 1.
    pub coin_bits: u32,
    /// The phases of the whole run: the poll and three rounds.
    pub max_phases: u64,
}

impl CombinedConstants {
    /// The bits in a node's state, also for constants that are too large to run on an array.
    pub fn state_bits(&self) -> u32 {
        let input_and_decisions = 5;
        self.acpd.clock_bits(self.max_phases)
            + self.acpd.register_bits()
            + self.scfd.register_bits()
            + super::width(2 * self.poll_samples)
            + input_and_decisions
    }

    /// Resolves the constants. `gamma` reaches acpd alone, `resolve_first` scfd alone, and other
    /// overrides both parts.
    pub fn new(n: u64, profile: Profile, overrides: &Overrides) -> Result<Self, ConstantsError> {
        overrides.check_keys("combined")?;
        let ln_n = ln(n)?;
        let for_acpd = Overrides { resolve_first: None, ..overrides.clone() };
        let mut acpd = Constants::resolve(ln_n, profile, Defaults::acpd(n, profile), &for_acpd)?;
        let for_scfd = Overrides { gamma: None, ..overrides.clone() };
        let mut scfd = Constants::resolve(ln_n, profile, Defaults::scfd(n, profile), &for_scfd)?;

        // Under `paper` a phase is always longer than the poll, which therefore takes one.
        let phases = 3 * acpd.max_phases + 1;
        let c = overrides.c.unwrap_or(match profile {
            Profile::Practical => 3.0,
            Profile::Paper => least_proved_c(phases, ln_n),
        });
        let psi = acpd.psi.max(scfd.psi);
        acpd.set_clock(c, ln_n, psi, phases)?;
        scfd.set_clock(c, ln_n, psi, phases)?;
        scfd.max_phases = scfd.max_phases.min(acpd.max_phases);

        let poll_samples = (ln_n * ln_n * ln_n).ceil() as u64;
        let poll_phases = poll_samples.div_ceil(acpd.phase_length);
        let z0 = overrides.z0.unwrap_or_default();
        let coin = overrides.coin.unwrap_or_default();
        let c_bias = overrides.c_bias.unwrap_or(2.0);
        let [c_z0, c_coin] = [overrides.c_z0, overrides.c_coin].map(|c| c.unwrap_or(1.0));
        let (coin_bits, key, value) = match coin {
            Variant::Repaired => {
                (libm::log2((n as f64 / ln_n).sqrt() / c_bias).floor(), "c_bias", c_bias)
            }
            Variant::Literal => {
                (libm::log2((n as f64 * ln_n).sqrt() / c_coin).ceil(), "c_coin", c_coin)
            }
        };
        if coin_bits > 64.0 {
            return Err(ConstantsError(format!(
                "{key} = {value:e} needs a coin of more than 64 bits; raise {key}"
            )));
        }
        bounded(c_z0 * ln_n, "the poll's threshold", "c_z0")?;
        Ok(Self {
            poll_samples,
            poll_phases,
            z0,
            z0_threshold: match z0 {
                Variant::Repaired => 2.0 * ln_n * ln_n,
                Variant::Literal => c_z0 * ln_n,
            },
            c_z0,
            coin,
            c_bias,
            c_coin,
            coin_bits: coin_bits.max(1.0) as u32,
            max_phases: poll_phases + 3 * acpd.max_phases,
            acpd,
            scfd,
        })
    }
}
