//! The lengths that a leap can have: the powers of two, each with what follows from it.
//!
//! All of this is part of the random stream's definition.

/// ln 2⁶⁴, rounded up.
const LN_ODDS: f64 = 44.362;

/// The powers of two of the shortest and the longest leap. The shortest only serves to come near a
/// limit, and the longest keeps a node's ticks within 32 bits.
const POWERS: std::ops::RangeInclusive<i32> = -6..=30;

/// What dealing costs, in nanoseconds as measured: a chunk, an exchange within it, a node that is a
/// chunk by itself, and one in a chunk whose mean is beyond the tables.
const CHUNK_COST: f64 = 250.0;
const INNER_COST: f64 = 2.0;
const LONE_COST: f64 = 80.0;
const UNTABLED_COST: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub struct Rung {
    /// The leap's length, which is each node's mean number of ticks.
    pub time: f64,
    /// A node ticks more often than this with a chance below 2⁻⁶⁴.
    pub margin: u64,
    /// The same bound for the exchanges of all nodes.
    pub most_exchanges: u128,
    /// How many nodes are dealt their ticks together.
    pub chunk: usize,
}

/// The rungs, shortest first.
pub struct Ladder(Vec<Rung>);

impl Ladder {
    pub fn new(n: u32) -> Self {
        let rung = |power| {
            let (time, n) = (libm::scalbn(1.0, power), f64::from(n));
            let most_exchanges = bernstein(time * n / 2.0) as u128;
            Rung { time, margin: margin(time), most_exchanges, chunk: chunk(time, n) }
        };
        Self(POWERS.map(rung).collect())
    }

    /// The level of the leap that lasts 2 to this power.
    pub const fn level(power: i32) -> usize {
        (power - *POWERS.start()) as usize
    }

    /// The highest level whose rung `fits`. All lower ones must fit too.
    pub fn highest(&self, fits: impl Fn(&Rung) -> bool) -> Option<usize> {
        self.0.partition_point(fits).checked_sub(1)
    }
}

impl std::ops::Deref for Ladder {
    type Target = [Rung];

    #[inline(always)]
    fn deref(&self) -> &[Rung] {
        &self.0
    }
}

/// A bound that a Poisson number passes with a chance below 2⁻⁶⁴, by Bernstein's inequality.
fn bernstein(mean: f64) -> f64 {
    (mean + LN_ODDS / 3.0 + (LN_ODDS * LN_ODDS / 9.0 + 2.0 * LN_ODDS * mean).sqrt()).ceil()
}

/// The same, but tight for a small mean, where each tick of margin costs time.
fn margin(mean: f64) -> u64 {
    let mut margin = bernstein(mean);
    // The tail from k on is below the chance of k over 1 − mean/(k + 1), as a geometric series.
    let ln_tail = |k: f64| {
        k * libm::log(mean) - mean - libm::lgamma(k + 1.0) - libm::log1p(-mean / (k + 1.0))
    };
    while mean <= 1024.0 && ln_tail(margin) < -LN_ODDS {
        margin -= 1.0;
    }
    margin as u64
}

/// The power of two with the least cost for each node.
fn chunk(time: f64, n: f64) -> usize {
    let cost = |size: usize| match size as f64 {
        1.0 => LONE_COST,
        size => {
            let draw = if time > 4096.0 { UNTABLED_COST } else { 0.0 };
            draw + CHUNK_COST / size + INNER_COST * time * size / (2.0 * n)
        }
    };
    (0..=12).map(|power| 1 << power).min_by(|x, y| cost(*x).total_cmp(&cost(*y))).unwrap_or(1)
}
