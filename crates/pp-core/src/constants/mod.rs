//! The constants of the paper's protocols: two profiles, overrides, and what follows from them.
//!
//! With L = ln n: `ψ = ⌈c_psi·L⌉`, `σ₁ = c_sigma1·L`, `σ₂ = c_sigma2·L`, and the phase length is
//! `D = max(6⌈√(12c)·L²⌉, 6⌈ψ/2⌉)`. Logarithms come from `libm`, so that every platform agrees.

mod combined;
mod overrides;

pub use combined::CombinedConstants;
pub use overrides::{Overrides, Variant};

/// A named set of constants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The paper's orders of growth with small constants. Its correctness is measured, not proved.
    #[default]
    Practical,
    /// The constants of the paper's proofs.
    Paper,
}

impl Profile {
    /// The name on the command line and in records.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Practical => "practical",
            Self::Paper => "paper",
        }
    }
}

/// Why constants were refused. The text names the cause and the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConstantsError(pub(crate) String);

/// The kind of a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PhaseKind {
    /// Opposite values cancel.
    Cancellation,
    /// Nodes sample values, and may decide.
    Resolution,
    /// Values spread to empty nodes.
    Duplication,
}

/// The resolved constants of Asymmetric-C-Partial-D or Symmetric-C-Full-D at one n.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constants {
    /// γ, the cancellation phases in a cycle.
    pub gamma: u64,
    /// The cycles that a node runs before it freezes.
    pub cycles: u64,
    /// Whether one resolution phase comes before the first cycle.
    pub resolve_first: bool,
    /// The c of Lemma 5, which sets the phase length.
    pub c: f64,
    /// ψ / ln n, before rounding.
    pub c_psi: f64,
    /// σ₁ / ln n.
    pub c_sigma1: f64,
    /// σ₂ / ln n.
    pub c_sigma2: f64,
    /// Whether D is raised so that ψ samples fit in the middle subphase.
    pub phase_rule: Variant,
    /// D, a node's exchanges in one phase. It is a multiple of 6.
    pub phase_length: u64,
    /// ψ, the samples in a resolution phase.
    pub psi: u64,
    /// σ₁: a node decides only if it sampled the other value at most this often.
    pub sigma1: f64,
    /// σ₂: a node decides only a value that it sampled at least this often.
    pub sigma2: f64,
    /// The phases that a node runs before it freezes.
    pub max_phases: u64,
}

/// What a profile says about one protocol.
struct Defaults {
    gamma: u64,
    cycles: u64,
    c_psi: f64,
    c_sigma1: f64,
    c_sigma2: f64,
}

impl Defaults {
    fn practical(n: u64, gamma: u64) -> Self {
        let cycles = u64::from((n - 1).ilog2()) + 1 + 4;
        Self { gamma, cycles, c_psi: 32.0, c_sigma1: 2.0, c_sigma2: 8.0 }
    }

    /// Enough cycles for a difference that grows by `growth` a cycle to reach `target`.
    fn paper(gamma: u64, growth: f64, target: f64, c_psi: f64) -> Self {
        let cycles = (libm::log(target) / libm::log(growth)).ceil().max(0.0) as u64 + 1;
        Self { gamma, cycles, c_psi, c_sigma1: 12.0, c_sigma2: 96.0 }
    }

    fn acpd(n: u64, profile: Profile) -> Self {
        match profile {
            Profile::Practical => Self::practical(n, 4),
            Profile::Paper => Self::paper(1024, 7.0 / 6.0, n as f64 / 4.0, 768.0),
        }
    }

    fn scfd(n: u64, profile: Profile) -> Self {
        match profile {
            Profile::Practical => Self::practical(n, 1),
            Profile::Paper => Self::paper(1, 1.5, n as f64 / 8.0, 1536.0),
        }
    }
}

/// No derived constant may pass this, so that a clock's reading times n fits in 128 bits.
const LARGEST: f64 = 1e18;

impl Constants {
    /// The constants of Asymmetric-C-Partial-D.
    pub fn acpd(n: u64, profile: Profile, overrides: &Overrides) -> Result<Self, ConstantsError> {
        overrides.check_keys("acpd")?;
        let ln_n = ln(n)?;
        Self::resolve(ln_n, profile, Defaults::acpd(n, profile), overrides)
    }

    /// The constants of Symmetric-C-Full-D.
    pub fn scfd(n: u64, profile: Profile, overrides: &Overrides) -> Result<Self, ConstantsError> {
        overrides.check_keys("scfd")?;
        let ln_n = ln(n)?;
        Self::resolve(ln_n, profile, Defaults::scfd(n, profile), overrides)
    }

    /// The bits in a node's state, also for constants that are too large to run on an array.
    pub fn state_bits(&self) -> u32 {
        self.clock_bits(self.max_phases) + self.register_bits()
    }

    fn clock_bits(&self, phases: u64) -> u32 {
        width(self.phase_length - 1) + width(phases + 1)
    }

    /// Three values, a flag and two probes.
    pub(crate) fn register_bits(&self) -> u32 {
        7 + 2 * width(self.probe_ceiling())
    }

    /// The count at which a probe has passed both thresholds, and stops.
    pub(crate) fn probe_ceiling(&self) -> u64 {
        (self.sigma2.ceil() as u64).max(self.sigma1 as u64 + 1).min(self.psi)
    }

    /// The kind of phase number `phase`, counted from 1.
    #[inline]
    pub fn phase_kind(&self, phase: u64) -> PhaseKind {
        match phase.checked_sub(1 + u64::from(self.resolve_first)) {
            None => PhaseKind::Resolution,
            Some(index) => PhaseKind::in_cycle(index % (self.gamma + 2), self.gamma),
        }
    }

    fn resolve(
        ln_n: f64,
        profile: Profile,
        defaults: Defaults,
        overrides: &Overrides,
    ) -> Result<Self, ConstantsError> {
        let gamma = overrides.gamma.unwrap_or(defaults.gamma);
        let cycles = overrides.cycles.unwrap_or(defaults.cycles);
        let resolve_first = overrides.resolve_first.unwrap_or(false);
        let c_psi = overrides.c_psi.unwrap_or(defaults.c_psi);
        let c_sigma1 = overrides.c_sigma1.unwrap_or(defaults.c_sigma1);
        let c_sigma2 = overrides.c_sigma2.unwrap_or(defaults.c_sigma2);
        bounded(cycles as f64 * (gamma as f64 + 2.0), "the number of phases", "gamma or cycles")?;
        bounded(c_sigma1.max(c_sigma2) * ln_n, "a threshold", "c_sigma1 or c_sigma2")?;
        let mut constants = Self {
            gamma,
            cycles,
            resolve_first,
            c: 0.0,
            c_psi,
            c_sigma1,
            c_sigma2,
            phase_rule: overrides.phase_rule.unwrap_or_default(),
            phase_length: 0,
            psi: bounded((c_psi * ln_n).ceil().max(1.0), "psi", "c_psi")?,
            sigma1: c_sigma1 * ln_n,
            sigma2: c_sigma2 * ln_n,
            max_phases: cycles * (gamma + 2) + u64::from(resolve_first),
        };
        let c = overrides.c.unwrap_or(match profile {
            Profile::Practical => 1.0,
            Profile::Paper => least_proved_c(constants.max_phases, ln_n),
        });
        constants.set_clock(c, ln_n, constants.psi, constants.max_phases)?;
        Ok(constants)
    }

    /// Sets c and D for a run of `phases` phases that takes `psi` samples in a resolution.
    fn set_clock(
        &mut self,
        c: f64,
        ln_n: f64,
        psi: u64,
        phases: u64,
    ) -> Result<(), ConstantsError> {
        let zeta = ((12.0 * c).sqrt() * ln_n * ln_n).ceil().max(1.0);
        let sixth = match self.phase_rule {
            Variant::Repaired => zeta.max(psi.div_ceil(2) as f64),
            Variant::Literal => zeta,
        };
        bounded(6.0 * sixth * phases as f64, "a node's number of exchanges", "c, gamma or cycles")?;
        self.c = c;
        self.phase_length = 6 * sixth as u64;
        Ok(())
    }
}

impl PhaseKind {
    #[inline]
    pub(crate) fn in_cycle(position: u64, gamma: u64) -> Self {
        match position.cmp(&gamma) {
            std::cmp::Ordering::Less => Self::Cancellation,
            std::cmp::Ordering::Equal => Self::Resolution,
            std::cmp::Ordering::Greater => Self::Duplication,
        }
    }
}

/// The least c for which a run of `phases` phases fits in Lemma 5's c·n·ln³ n exchanges.
fn least_proved_c(phases: u64, ln_n: f64) -> f64 {
    let ratio = phases as f64 / ln_n;
    108.0 * ratio * ratio
}

/// The bits that hold every number from 0 to `largest`.
pub(crate) fn width(largest: u64) -> u32 {
    u64::BITS - largest.leading_zeros()
}

fn ln(n: u64) -> Result<f64, ConstantsError> {
    if n < 2 {
        return Err(ConstantsError(format!("n = {n} leaves no pair to meet; use n of at least 2")));
    }
    Ok(libm::log(n as f64))
}

fn bounded(value: f64, what: &str, keys: &str) -> Result<u64, ConstantsError> {
    if value > LARGEST {
        return Err(ConstantsError(format!(
            "{what} would be {value:.1e}, above the limit of {LARGEST:e}; lower {keys}"
        )));
    }
    Ok(value as u64)
}
