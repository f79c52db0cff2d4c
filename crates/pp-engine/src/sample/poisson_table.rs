//! Many Poisson draws of one mean, at five for each random word.
//!
//! Twelve bits pick a cell. Each value has as many whole cells as its chance covers. The few cells
//! left over *escape* to a second draw, by inversion, from what the whole cells did not cover.

use std::sync::OnceLock;

use rand::Rng;

use super::uniform;

const BITS: usize = 12;
const CELLS: usize = 1 << BITS;
const DRAWS_PER_WORD: usize = 64 / BITS;
const ESCAPE: u16 = u16::MAX;

/// There is a table wherever the mean's square root is a multiple of 1/`STEPS`, up to `STEPS`.
const STEPS: usize = 64;
/// Values whose chance is below this share of the mode's are left out. It is under 2⁻⁷⁹.
const NEGLIGIBLE: f64 = 1e-24;

pub(super) struct PoissonTable {
    pub mean: f64,
    cells: [u16; CELLS],
    least: u32,
    /// From `least` on: the running sum of the chances that the cells leave over.
    leftovers: Vec<f64>,
}

impl PoissonTable {
    /// The table with the greatest mean that is at most `mean`, unless that is beyond the tables.
    #[inline]
    pub fn at_most(mean: f64) -> Option<&'static Self> {
        static TABLES: [OnceLock<Box<PoissonTable>>; STEPS * STEPS + 1] =
            [const { OnceLock::new() }; _];
        let mean_at = |step: usize| (step * step) as f64 / (STEPS * STEPS) as f64;
        let step = (mean.sqrt() * STEPS as f64) as usize;
        // The square root may have been rounded up.
        let step = step - usize::from(step < TABLES.len() && mean_at(step) > mean);
        Some(TABLES.get(step)?.get_or_init(|| Box::new(Self::new(mean_at(step)))))
    }

    fn new(mean: f64) -> Self {
        let mode = mean as u32;
        let side = |ratios: &mut dyn Iterator<Item = f64>| -> Vec<f64> {
            let weights = ratios.scan(1.0, |weight, ratio| {
                *weight *= ratio;
                Some(*weight)
            });
            weights.take_while(|weight| *weight > NEGLIGIBLE).collect()
        };
        let lower = side(&mut (1..=mode).rev().map(|k| f64::from(k) / mean));
        let upper = side(&mut (mode + 1..).map(|k| mean / f64::from(k)));
        let least = mode - lower.len() as u32;
        let weights = || lower.iter().rev().chain(&[1.0]).chain(&upper);
        let scale = CELLS as f64 / weights().sum::<f64>();

        let (mut cells, mut filled) = ([ESCAPE; CELLS], 0);
        let (mut leftovers, mut sum) = (Vec::new(), 0.0);
        for (value, weight) in (least..).zip(weights()) {
            let whole = (weight * scale) as usize;
            cells[filled..filled + whole].fill(value as u16);
            filled += whole;
            sum += weight * scale - whole as f64;
            leftovers.push(sum);
        }
        Self { mean, cells, least, leftovers }
    }

    /// Fills `out` with independent draws, and returns their sum.
    pub fn fill(&self, rng: &mut (impl Rng + Clone), out: &mut [u32]) -> u64 {
        // A copy of the generator can stay in registers.
        let mut own = rng.clone();
        let mut fill_from_word = |slots: &mut [u32]| {
            let word = own.next_u64();
            for (place, slot) in slots.iter_mut().enumerate() {
                *slot = match self.cells[(word >> (BITS * place)) as usize % CELLS] {
                    ESCAPE => self.leftover(uniform(&mut own)),
                    value => value.into(),
                };
            }
        };
        let (groups, rest) = out.as_chunks_mut::<DRAWS_PER_WORD>();
        for group in groups {
            fill_from_word(group);
        }
        fill_from_word(rest);
        *rng = own;
        out.iter().map(|draw| u64::from(*draw)).sum()
    }

    #[cold]
    fn leftover(&self, uniform: f64) -> u32 {
        let level = uniform * self.leftovers[self.leftovers.len() - 1];
        self.least + self.leftovers.partition_point(|sum| *sum < level) as u32
    }
}
