//! State reduction without subtraction (Grassmann, Taksar and Heyman 1985), front by front.
//!
//! Taking a configuration out sends whatever led to it on to where it leads. Its pivot is the sum of
//! its ways out, and never 1 less its chance of staying. So every number is a sum of products of
//! positive ones, and keeps its relative precision. The start goes last, and its row is then the
//! answer, so no factor is stored.

use rayon::prelude::*;

use super::absorbing::Absorbing;
use super::answer::{Method, Solved, Unsolved};
use super::dissection::{Dissection, Front};
use super::meter::Meter;
use super::size::{DISSECTING, ELIMINATING, LEAST_CHANCE};

/// The pivots that pass over a row while it is in the cache.
const PANEL: usize = 32;
/// The entries of a front that are worth a task of their own.
const TASK: usize = 1 << 14;
/// A smaller pivot may have lost its digits to underflow.
const LEAST_PIVOT: f64 = 1e-290;

pub(super) fn solve(
    chain: &Absorbing,
    dissection: &Dissection,
    meter: &Meter,
) -> Result<Solved, Unsolved> {
    let elimination = Elimination { chain, dissection, meter };
    let row = elimination.reduced(&dissection.root)?;
    let (chances, exchanges) = (&row[1..row.len() - 1], row[row.len() - 1]);
    if !exchanges.is_finite() {
        return Err(Unsolved::OutOfRange);
    }
    // What underflows in a row is lost at each visit to it, and no visit takes under an exchange.
    let bound = LEAST_CHANCE.max(f64::MIN_POSITIVE * exchanges);
    Ok(chain.solved(chances, exchanges, bound, Method::Elimination))
}

struct Elimination<'a> {
    chain: &'a Absorbing,
    dissection: &'a Dissection,
    meter: &'a Meter,
}

impl Elimination<'_> {
    /// A front's dense matrix, with its own configurations taken out. The rows are those and then
    /// its boundary, and the columns are the same, the verdicts, and the time.
    fn reduced(&self, front: &Front) -> Result<Vec<f64>, Unsolved> {
        let width = front.own.len() + front.boundary.len() + self.dissection.extra;
        let mut matrix = self.assembled(front, width)?;
        for first in (0..front.own.len()).step_by(PANEL) {
            let pivots = PANEL.min(front.own.len() - first);
            let (panel, below) = matrix[first * width..].split_at_mut(pivots * width);
            for pivot in 0..pivots {
                let (earlier, rest) = panel.split_at_mut(pivot * width);
                pass_on(&mut rest[..width], earlier, first);
                normalise(&mut rest[first + pivot + 1..width])?;
            }
            let rows = below.par_chunks_mut(width).with_min_len(1 + TASK / width);
            rows.for_each(|row| pass_on(row, panel, first));
            self.meter.count(ELIMINATING * (pivots * (width - first).pow(2)) as f64)?;
        }
        Ok(matrix)
    }

    /// What a front leaves to its parent: the boundary's rows, without the columns that are gone.
    fn update(&self, front: &Front) -> Result<Vec<f64>, Unsolved> {
        let (mut matrix, own) = (self.reduced(front)?, front.own.len());
        let kept = front.boundary.len() + self.dissection.extra;
        for row in 0..front.boundary.len() {
            let from = (own + row) * (own + kept) + own;
            matrix.copy_within(from..from + kept, row * kept);
        }
        matrix.truncate(front.boundary.len() * kept);
        matrix.shrink_to_fit();
        Ok(matrix)
    }

    fn assembled(&self, front: &Front, width: usize) -> Result<Vec<f64>, Unsolved> {
        let Dissection { places, sources, extra, .. } = self.dissection;
        let updates = front.children.par_iter().map(|child| self.update(child));
        let updates: Vec<_> = updates.collect::<Result<_, _>>()?;
        let (own, height, first) = (front.own.len(), width - extra, places[front.own[0] as usize]);
        let local = |place: u32| match (place - first) as usize {
            among_own if among_own < own => among_own,
            _ => own + front.boundary.partition_point(|earlier| *earlier < place),
        };
        let (mut matrix, mut entries) = (vec![0.0; height * width], 0.0);
        // A move belongs to the front of whichever of its ends goes first.
        for (row, configuration) in front.own.iter().map(|it| *it as usize).enumerate() {
            for (to, chance) in self.chain.rows.row(configuration) {
                match places.get(to) {
                    Some(&place) if place < first => {}
                    Some(&place) => matrix[row * width + local(place)] = chance,
                    None => matrix[row * width + height + to - places.len()] = chance,
                }
            }
            for (from, chance) in sources.row(configuration) {
                entries += 1.0;
                if places[from] >= first + own as u32 {
                    matrix[local(places[from]) * width + row] = chance;
                }
            }
            // Divided by the ways out, this one exchange becomes the mean stay.
            matrix[(row + 1) * width - 1] = 1.0;
        }
        for (child, update) in front.children.iter().zip(updates) {
            let rows = child.boundary.iter().map(|place| local(*place));
            let columns = Vec::from_iter(rows.chain(height..width));
            for (row, values) in columns.iter().zip(update.chunks(columns.len())) {
                let row = &mut matrix[row * width..][..width];
                columns.iter().zip(values).for_each(|(column, value)| row[*column] += value);
            }
        }
        self.meter.count(DISSECTING * entries)?;
        Ok(matrix)
    }
}

/// Makes a pivot's ways out add up to 1. The last entry is its time.
fn normalise(ways: &mut [f64]) -> Result<(), Unsolved> {
    let leaving: f64 = ways[..ways.len() - 1].iter().sum();
    if leaving < LEAST_PIVOT {
        return Err(Unsolved::OutOfRange);
    }
    ways.iter_mut().for_each(|way| *way /= leaving);
    Ok(())
}

/// Sends a row's moves to some pivots on to where those lead. The pivots' columns start at `first`.
fn pass_on(row: &mut [f64], pivots: &[f64], mut first: usize) {
    let width = row.len();
    // Four at a time, so that the row is read and written a quarter as often.
    let mut fours = pivots.chunks_exact(4 * width);
    for four in &mut fours {
        let ways: [&[f64]; 4] = std::array::from_fn(|it| &four[it * width..][first..width]);
        let row = &mut row[first..];
        let a = row[0];
        let b = row[1] + a * ways[0][1];
        let c = row[2] + a * ways[0][2] + b * ways[1][2];
        let d = row[3] + a * ways[0][3] + b * ways[1][3] + c * ways[2][3];
        if a + b + c + d > 0.0 {
            let [w, x, y, z] = ways.map(|way| &way[4..]);
            for ((((entry, w), x), y), z) in row[4..].iter_mut().zip(w).zip(x).zip(y).zip(z) {
                *entry += (a * w + b * x) + (c * y + d * z);
            }
        }
        first += 4;
    }
    for (column, pivot) in (first..).zip(fours.remainder().chunks_exact(width)) {
        let chance = row[column];
        let later = row[column + 1..].iter_mut().zip(&pivot[column + 1..]);
        later.for_each(|(entry, way)| *entry += chance * way);
    }
}
