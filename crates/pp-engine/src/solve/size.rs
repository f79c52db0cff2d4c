//! How large a problem is, and a fixed model of what that costs.

// Nanoseconds on one core, fitted to the cases of the benchmark `solve`.
/// A move is looked up twice: in the search, and for the matrix.
pub(super) const FINDING: f64 = 250.0;
/// For each entry of the matrix: ordering it, and assembling it into a front.
pub(super) const DISSECTING: f64 = 800.0;
/// One multiplication and addition in a front.
pub(super) const ELIMINATING: f64 = 0.25;
/// One entry of the matrix in one sweep.
pub(super) const SWEEPING: f64 = 2.0;
/// One entry of a band in one exchange.
pub(super) const STEPPING: f64 = 0.5;
/// What starting a run of a band, or an exchange, costs in entries.
pub(super) const RUN: f64 = 8.0;
pub(super) const EXCHANGE: f64 = 200.0;

/// Chances below this are dropped, since subnormal numbers are slow. The error bound counts them.
pub(super) const LEAST_CHANCE: f64 = 1e-300;
/// Trials that still run are left out once they are this share of the rarest result.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub bytes: f64,
    /// Of one core.
    pub seconds: f64,
}

/// Each figure grows about as a power of n.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub configurations: f64,
    /// The occupied kinds of all configurations.
    pub groups: f64,
    pub moves: f64,
    /// Of the dense fronts, if elimination is the method.
    pub front_bytes: f64,
    /// Of the method itself.
    pub nanoseconds: f64,
}

impl Size {
    /// The configurations are held twice while they are sorted, and the matrix up to three times.
    /// Two moves mostly share an entry, as the two orders of a pair do.
    pub fn bytes(&self) -> f64 {
        80.0 * self.configurations + 32.0 * self.groups + 24.0 * self.moves + self.front_bytes
    }

    pub fn seconds(&self) -> f64 {
        1e-9 * (FINDING * (self.configurations + self.moves) + self.nanoseconds)
    }

    /// The largest share that it takes of a limit.
    pub fn load(&self, budget: Budget) -> f64 {
        (self.bytes() / budget.bytes).max(self.seconds() / budget.seconds)
    }

    /// Along the powers of n that lead from `self` at 0 to `other` at 1.
    pub fn towards(&self, other: &Self, way: f64) -> Self {
        let along = |from: f64, to: f64| {
            let (from, to) = (from.max(1.0), to.max(1.0));
            to * libm::pow((to / from).max(1.0), way - 1.0)
        };
        Self {
            configurations: along(self.configurations, other.configurations),
            groups: along(self.groups, other.groups),
            moves: along(self.moves, other.moves),
            front_bytes: along(self.front_bytes, other.front_bytes),
            nanoseconds: along(self.nanoseconds, other.nanoseconds),
        }
    }
}

/// Watches the chance that a trial still runs, to give up on one that falls too slowly.
pub(super) struct Patience {
    /// The most rounds that can be afforded.
    rounds: f64,
    next_look: f64,
    /// The round and the chance at the last look.
    last: (f64, f64),
}

impl Patience {
    /// It lets `usual` rounds pass, and a few seconds' worth, before it judges.
    pub fn new(seconds: f64, round_nanoseconds: f64, usual: f64) -> Self {
        let rounds = 1e9 * seconds / round_nanoseconds;
        Self { rounds, next_look: usual.max(2e9 / round_nanoseconds).min(rounds), last: (0.0, 1.0) }
    }

    /// Whether `left` may yet become negligible in time, at the rate at which it has been falling.
    pub fn lasts(&mut self, round: u64, left: f64) -> bool {
        let round = round as f64;
        if round < self.next_look {
            return true;
        }
        let (then, before) = std::mem::replace(&mut self.last, (round, left));
        let rate = libm::log(before / left).max(0.0) / (round - then);
        self.next_look = (2.0 * round).min(self.rounds);
        round < self.rounds && rate * (self.rounds - round) > libm::log(left / NEGLIGIBLE)
    }
}
