//! A sparse matrix as runs along its diagonals.
//!
//! In lexicographic order, one move takes long runs of configurations to runs just as long. So a
//! product with a vector needs no index for each entry, and the compiler vectorises it.

use super::rows::Rows;
use super::size::{LEAST_CHANCE, RUN};

/// The rows of a band. Its part of a vector stays in the first cache.
pub(super) const ROWS: usize = 1024;
/// The bands that are worth a task of their own.
pub(super) const TASK: usize = 4;

struct Run {
    /// Within the band.
    row: u32,
    column: u32,
    length: u32,
}

/// Up to [`ROWS`] consecutive rows.
pub(super) struct Band {
    runs: Vec<Run>,
    chances: Vec<f64>,
}

impl Band {
    pub fn all(rows: &Rows) -> Vec<Self> {
        (0..rows.len()).step_by(ROWS).map(|first| Self::new(rows, first)).collect()
    }

    fn new(rows: &Rows, first: usize) -> Self {
        let mut entries = Vec::new();
        for row in 0..ROWS.min(rows.len() - first) {
            let diagonal = |(column, chance)| (column as i64 - row as i64, row as u32, chance);
            entries.extend(rows.row(first + row).map(diagonal));
        }
        entries.sort_unstable_by_key(|&(diagonal, row, _)| (diagonal, row));
        let runs =
            entries.chunk_by(|one, next| (one.0, one.1 + 1) == (next.0, next.1)).map(|run| {
                let (diagonal, row, _) = run[0];
                Run { row, column: (diagonal + i64::from(row)) as u32, length: run.len() as u32 }
            });
        Self { runs: runs.collect(), chances: entries.iter().map(|entry| entry.2).collect() }
    }

    /// The cost of a product, in entries.
    pub fn work(&self) -> f64 {
        self.chances.len() as f64 + RUN * self.runs.len() as f64
    }

    fn runs(&self) -> impl Iterator<Item = (usize, usize, &[f64])> {
        let mut rest = &self.chances[..];
        self.runs.iter().map(move |run| {
            let chances;
            (chances, rest) = rest.split_at(run.length as usize);
            (run.row as usize, run.column as usize, chances)
        })
    }

    /// Sets the band's `part` of the product with a whole vector.
    pub fn pull(&self, whole: &[f64], part: &mut [f64]) {
        part.fill(0.0);
        for (row, column, chances) in self.runs() {
            add_products(&mut part[row..], chances, &whole[column..]);
        }
    }

    /// Adds what the band's `part` of a vector gives to the whole product with the transpose.
    pub fn push(&self, part: &[f64], whole: &mut [f64]) {
        for (row, column, chances) in self.runs() {
            add_products(&mut whole[column..], chances, &part[row..]);
        }
    }
}

#[inline]
fn add_products(sums: &mut [f64], chances: &[f64], values: &[f64]) {
    for ((sum, chance), value) in sums.iter_mut().zip(chances).zip(values) {
        *sum += chance * value;
    }
}

/// Zeroes what is below [`LEAST_CHANCE`].
pub(super) fn drop_least(values: &mut [f64]) {
    values.iter_mut().for_each(|it| *it = if it.abs() < LEAST_CHANCE { 0.0 } else { *it });
}

/// In eight lanes, since one running sum would wait for each addition.
pub(super) fn sum(values: &[f64]) -> f64 {
    let (eights, rest) = values.as_chunks::<8>();
    let lanes = eights.iter().fold([0.0; 8], |sums, it| std::array::from_fn(|i| sums[i] + it[i]));
    lanes.iter().chain(rest).sum()
}
