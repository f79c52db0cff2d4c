//! The test of fit that the statistical tests share.

use statrs::distribution::{ChiSquared, ContinuousCDF};

/// Pearson's test of `draws`, each a cell, against `weights`. Rare cells are pooled, and a draw in
/// a cell without weight fails. It raises a false alarm once in 10⁶.
pub fn fits(weights: &[f64], draws: impl Iterator<Item = usize>) -> bool {
    let mut seen = vec![0.0; weights.len()];
    draws.for_each(|cell| seen[cell] += 1.0);
    if weights.iter().zip(&seen).any(|(weight, seen)| *weight == 0.0 && *seen > 0.0) {
        return false;
    }
    let scale = seen.iter().sum::<f64>() / weights.iter().sum::<f64>();
    let mut cells = vec![(0.0, 0.0)];
    let mut open = (0.0, 0.0);
    for (weight, seen) in weights.iter().zip(seen) {
        open = (open.0 + weight * scale, open.1 + seen);
        if open.0 >= 50.0 {
            cells.push(std::mem::take(&mut open));
        }
    }
    let last = cells.last_mut().unwrap();
    *last = (last.0 + open.0, last.1 + open.1);
    let statistic: f64 = cells[1..].iter().map(|(due, seen)| (seen - due).powi(2) / due).sum();
    ChiSquared::new((cells.len() - 2).max(1) as f64).unwrap().sf(statistic) > 1e-6
}
